"""Invariant values and search indexes are really used, on every engine and on several threads."""
import json
import re
import unittest

from support import cases, compiled
from support.build import ENGINES, SOURCE

CASES = cases.load(SOURCE / "tests/cases/reuse.jsonl")
IDS = {"ids.json": json.dumps([f"id-{n}" for n in range(0, 3000, 3)])}
RECORDS = "".join(f'{{"id":"id-{n}"}}\n' for n in range(3000))
SELECTED = "".join(f"id-{n}\n" for n in range(0, 3000, 3))
SEARCHES = ["select(IN($ids[0][]))", ". as $x | select(any($ids[0][]; . == $x))",
            ". as $x | select($ids[0] | index($x))", "select([.] - $ids[0] == [])",
            ". as $x | $ids[0][] | select(ascii_downcase == $x)"]
INVARIANT = "INDEX($ids[0][]; .) as $set | select($set[.])"


def selection(spelling):
    return cases.Case(spelling, ["-r", "--slurpfile", "ids", "ids.json", f".id | {spelling}"], 0, RECORDS, IDS,
                      {"JQJ_CHUNK_SIZE": "2000"})


def observe(engine, case):
    return cases.observe(cases.command_runner([*ENGINES[engine], "--threads", "3", "--stats"]), case)


def statistic(name, outcome):
    found = re.search(rf"(?m)^{name}: (\d+)$", outcome.stderr)
    return int(found[1]) if found else 0


class Reuse(unittest.TestCase):
    def test_threads_share_one_value(self):
        for engine in ("interpreter", "jit"):
            seen = observe(engine, selection(INVARIANT))
            self.assertEqual((seen.stdout, statistic("values shared", seen)), (SELECTED, 1))
            self.assertGreater(statistic("threads", seen), 1)

    def test_each_thread_indexes_a_large_array_once(self):
        for engine in ("interpreter", "jit"):
            for spelling in SEARCHES:
                with self.subTest(engine=engine, spelling=spelling):
                    seen = observe(engine, selection(spelling))
                    self.assertEqual(seen.stdout, SELECTED)
                    self.assertIn(statistic("search indexes", seen), (1, 2, 3))

    def test_executables_agree(self):
        for spelling in (INVARIANT, *SEARCHES[:2]):
            self.assertEqual(cases.observe(compiled.run, selection(spelling)).stdout, SELECTED, spelling)

    def test_a_small_array_is_indexed_only_if_forced(self):
        case = cases.Case("small", ["-n", "[1, 2] as $a | range(100) | IN($a[])"], 0)
        self.assertEqual([statistic("search indexes", observe(engine, case)) for engine in ("interpreter", "indexed")],
                         [0, 1])

    def test_a_test_that_only_some_children_reach_gets_an_index(self):
        for period in (2, 32):
            join = f"[range(4000)] as $a | [range(1000) as $i | $a[] | select(. % {period} == 0 and . == $i)] | length"
            seen = observe("interpreter", cases.Case("some", ["-n", join], 0))
            self.assertEqual(statistic("search indexes", seen), 1)

    def test_the_cases_reach_the_indexes(self):
        scanning = [case.name.removeprefix("reuse/search-") for case in CASES
                    if "/search-" in case.name and not statistic("search indexes", observe("indexed", case))]
        self.assertEqual(scanning, ["with-a-filter-on-both", "with-a-key-that-varies", "may-raise-on-both",
                                    "with-an-effect", "with-an-else"])

    def test_a_join_on_a_repeated_key_is_linear(self):
        # If each match cost a walk over the earlier ones, this would take 10^12 steps, and so would time out.
        program = ("[range(600000) | {k: (. % 2)}] as $a | "
                   "reduce (range(24) | (. % 2) as $k | $a[] | select(.k == $k)) as $match (0; . + 1)")
        for engine in ("indexed", "indexed-jit"):
            seen = observe(engine, cases.Case("join", ["-n", program], 0))
            self.assertEqual((seen.stdout, statistic("search indexes", seen)), ("7200000\n", 1))
        forced = cases.Case("join", ["-n", program], 0, env={"JQJ_INDEX_ALWAYS": "1"})
        self.assertEqual(cases.observe(compiled.run, forced).stdout, "7200000\n")
