"""The cases that use regular expressions also pass when each pattern is native code from its first search."""
import re
import unittest
from dataclasses import replace

from support import cases
from support.build import ENGINES, SOURCE

WARM = {"JQJ_REGEX_NATIVE_AFTER": "0"}
USES_A_PATTERN = re.compile(r"\b(test|match|capture|scan|splits?|g?sub|_match_impl)\(")
CASES = [replace(case, env={**case.env, **WARM})
         for file in sorted((SOURCE / "tests/cases").glob("*.jsonl")) for case in cases.load(file)
         if USES_A_PATTERN.search(" ".join(case.args))]


def patterns_compiled(case):
    stats = cases.observe(cases.command_runner([*ENGINES["interpreter"], "--stats"]), case).stderr
    return sum(map(int, re.findall(r"^patterns compiled: (\d+)$", stats, re.MULTILINE)))


class WarmRegex(unittest.TestCase):
    def test_the_cases_pass(self):
        for engine in ("interpreter", "unoptimized", "jit"):
            for case in CASES:
                with self.subTest(engine=engine, case=case.name):
                    seen = cases.observe(cases.command_runner(ENGINES[engine]), case)
                    self.assertEqual(list(cases.differences(case, seen)), [])

    def test_the_cases_run_native_code(self):
        cold = [case.name for case in CASES if case.name.startswith("regex/") and not patterns_compiled(case)]
        never_search = [
            "regex/operand-errors",
            "regex/invalid-pattern",
            "regex/absent-literal-after-repeated-group",
            "regex/absent-alternatives-after-repeated-group",
        ]
        self.assertEqual(cold, never_search)

    def test_one_search_is_cold_unless_forced(self):
        case = cases.Case("one search", ["-n", '"a" | test("a")'], 0)
        self.assertEqual((patterns_compiled(case), patterns_compiled(replace(case, env=WARM))), (0, 1))
