"""The engines `matched` and `matched-jit` really match the records of the cases that they run."""
import re
import unittest

from support import cases
from support.build import ENGINES, SOURCE

CASES = [case for case in cases.load(SOURCE / "tests/cases/recipes.jsonl") if cases.may_have_records(case)][::5]


def share_of_cases(engine, name):
    runner = cases.command_runner([*ENGINES[engine], "--stats"])
    return sum(bool(re.search(f"{name}: [1-9]", cases.observe(runner, case).stderr)) for case in CASES) / len(CASES)


class Matching(unittest.TestCase):
    def test_most_recipes_match(self):
        """The others read raw text or events, or slurp."""
        self.assertGreater(share_of_cases("matched", "matched a layout"), 0.6)
        self.assertGreater(share_of_cases("matched-jit", "matched in native code"), 0.6)

    def test_a_small_input_is_not_matched_unless_that_is_forced(self):
        self.assertEqual(share_of_cases("interpreter", "matched a layout"), 0)
