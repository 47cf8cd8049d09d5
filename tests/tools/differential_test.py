"""The engines agree on a seeded run of random programs, and tools/differential notices when they do not."""
import json
import re
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path

from support.build import JQJ, SOURCE


def differential(*args):
    return subprocess.run([sys.executable, "-B", SOURCE / "tools/differential", "--jqj", JQJ, *args], text=True,
                          capture_output=True)


class Differential(unittest.TestCase):
    def assert_agreement(self, *args):
        done = differential("--seconds", "300", *args)
        self.assertEqual((done.returncode, done.stdout), (0, ""), done.stderr)
        self.assertIn("0 findings, 0 skipped", done.stderr)
        return done.stderr

    def test_the_interpreters_agree(self):
        self.assert_agreement("--count", "2000", "--engines", "unoptimized", "interpreter")

    def test_native_code_agrees(self):
        self.assert_agreement("--count", "300", "--seed", "2", "--engines", "unoptimized", "jit")

    def stats_of_agreeing_runs(self, *args):
        """What --stats says of the runs, whose other messages are not compared."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        spy = folder / "spy"
        spy.write_text(f'#!/bin/sh\nexec "{JQJ}" --stats "$@" 2>>"{folder}/stats"\n')
        spy.chmod(0o755)
        self.assert_agreement("--jqj", spy, *args)
        return (folder / "stats").read_text(errors="replace")

    def test_warm_regular_expressions_agree(self):
        stats = self.stats_of_agreeing_runs("--start", "regex", "--count", "1000", "--jq", JQJ, "--engines", "warm")
        self.assertGreater(sum(map(int, re.findall(r"patterns compiled: (\d+)", stats))), 600)

    def test_programs_see_no_difference_in_matched_records(self):
        runs = (("report", 1500, "matched"), ("any", 500, "matched"), ("report", 100, "matched-jit"))
        for start, count, engine in runs:
            self.assert_agreement("--bare", "--start", start, "--size", "4", "--count", str(count),
                                  "--engines", "unoptimized", engine)

    def test_the_matching_engines_match(self):
        stats = self.stats_of_agreeing_runs("--bare", "--start", "report", "--count", "20",
                                            "--engines", "matched", "matched-jit")
        self.assertGreater(len(re.findall(r"matched a layout: [1-9]", stats)), 35)
        self.assertGreater(len(re.findall(r"layouts compiled: [1-9]", stats)), 17)
        # In the other runs every record has some part that falls back.
        self.assertGreater(len(re.findall(r"matched in native code: [1-9]", stats)), 9)

    def coverage_of_plans(self, start, count):
        """In how many runs each operator ran, or something was staged, streamed or spilled."""
        common = ("--start", start, "--size", "4", "--in-turn", "--engines", "unoptimized")
        self.assert_agreement(*common, "staged-jit", "staged-switching", "--count", str(count // 40), "--seed", "2")
        report = self.assert_agreement(*common, "staged", "staged-threads", "--count", str(count))
        coverage = Counter({name: int(runs) for runs, name in re.findall(r"^ +(\d+) (.*)", report, re.MULTILINE)})
        self.assertGreater(coverage["on several threads"], count / 8)
        self.assertGreater(coverage["staged"], count / 5)
        return coverage

    def test_folds_and_slurped_logs_are_staged_alike(self):
        for start in ("fold", "slurp"):
            self.coverage_of_plans(start, 400)

    def test_questions_run_every_operator_and_spill(self):
        coverage = self.coverage_of_plans("question", 1500)
        table = (SOURCE / "runtime/core/program/operators.def").read_text()
        operators = set(re.findall(r'^JQ_OPERATOR\(\w+, +"(.*?)"', table, re.MULTILINE))
        self.assertGreater(len(operators), 20)
        # A Document only leads to a Scan, and --stats counts it as streamed.
        for name in operators - {"Document"}:
            self.assertGreater(coverage[name], 8, name)
        self.assertGreater(coverage["streamed"], 100)
        self.assertGreater(coverage["spilled"], 200)

    def test_documents_are_streamed_alike(self):
        coverage = self.coverage_of_plans("document", 800)
        self.assertGreater(coverage["streamed"], 300)
        self.assertGreater(coverage["spilled"], 50)

    def test_notices_a_fault_that_needs_a_memory_limit(self):
        faulty = Path(self.enterContext(tempfile.TemporaryDirectory())) / "faulty"
        faulty.write_text(f'#!/bin/sh\ncase "$*" in *--memory-limit*) echo lost >&2;; esac\nexec "{JQJ}" "$@"\n')
        faulty.chmod(0o755)
        done = differential("--jqj", faulty, "--start", "question", "--engines", "unoptimized", "staged",
                            "--stop-after", "1")
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertEqual(json.loads(done.stdout)["args"][0], "--memory-limit")

    def test_programs_see_no_difference_in_reused_work(self):
        stats = self.stats_of_agreeing_runs("--start", "reuse", "--size", "5", "--count", "1000",
                                            "--engines", "unoptimized", "indexed")
        for name in ("values shared", "search indexes"):
            self.assertGreater(sum(map(int, re.findall(rf"{name}: (\d+)", stats))), 200, name)
        self.assert_agreement("--start", "reuse", "--count", "100", "--seed", "2", "--engines", "unoptimized", "jit")

    def test_the_programs_reach_the_passes_for_reuse(self):
        programs = differential("--list", "--start", "reuse", "--count", "200").stdout.splitlines()
        code = "".join(subprocess.run([JQJ, "--emit", "ir", program], text=True, capture_output=True, check=True).stdout
                       for program in programs)
        for primitive in ("recall", "recall_shared", "next_candidate", "detach"):
            self.assertGreater(code.count(f"= {primitive} "), 5, primitive)

    def test_a_seed_decides_the_programs(self):
        first, again, other = (differential("--list", "--count", "20", "--seed", seed).stdout for seed in "112")
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)

    def test_shrinks_a_planted_fault_to_a_case(self):
        faulty = Path(self.enterClassContext(tempfile.TemporaryDirectory())) / "faulty"
        faulty.write_text(f'#!/bin/sh\n"{JQJ}" "$@" | sed s/true/false/\n')
        faulty.chmod(0o755)
        done = differential("--jq", faulty, "--engines", "interpreter", "--count", "50", "--batch", "1",
                            "--stop-after", "1")
        self.assertEqual(done.returncode, 1, done.stderr)
        case = json.loads(done.stdout)
        self.assertLess(len(case["args"][-1]), 120)
        actual = subprocess.run([JQJ, *case["args"]], input=case["stdin"], text=True, capture_output=True)
        self.assertEqual(actual.stdout.replace("true", "false"), case["stdout"])
        self.assertNotEqual(actual.stdout, case["stdout"])
