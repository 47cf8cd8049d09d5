"""The cases give the same results when fragments run in advance and documents stream, as many really do."""
import re
import unittest
from dataclasses import replace

from support import cases
from support.build import ENGINES, SOURCE

CASES = [case for file in sorted((SOURCE / "tests/cases").glob("*.jsonl")) for case in cases.load(file)]
STRING_OR_BREAK = re.compile(r'"(?:[^"\\]|\\.)*"|([,\[])')


def spread(text):
    """Gives each element a line, since a short line is never cut into chunks."""
    return STRING_OR_BREAK.sub(lambda found: found[0] + (" " * 24 + "\n" if found[1] else ""), text)


def statistic(name, case):
    stats = cases.observe(cases.command_runner([*ENGINES["streamed"], "--stats"]), case).stderr
    found = re.search(rf"(?m)^{name}: (\d+)$", stats)
    return int(found[1]) if found else 0


class Streaming(unittest.TestCase):
    def test_the_cases_that_fold_are_run_in_advance(self):
        folds = [case for case in CASES if any(re.search(r"inputs *\|", word) for word in case.args)]
        self.assertGreater(sum(statistic("staged", case) > 0 for case in folds), len(folds) / 3)

    def test_arrays_give_the_same_as_documents(self):
        spread_cases = [replace(case, stdin=spread(case.stdin)) for case in CASES if "[" in case.stdin]
        documents = [case for case in spread_cases if statistic("documents streamed", case)]
        self.assertGreater(len(documents), 100)
        for case in documents:
            whole, streamed = (cases.observe(cases.command_runner(ENGINES[engine]), case)
                               for engine in ("interpreter", "streamed"))
            self.assertEqual(streamed, whole, case.name)
