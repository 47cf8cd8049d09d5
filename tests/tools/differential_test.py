"""The engines agree on a seeded run of random programs, and tools/differential notices when they do not."""
import json
import re
import subprocess
import sys
import tempfile
import unittest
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

    def test_the_interpreters_agree(self):
        self.assert_agreement("--count", "2000", "--engines", "unoptimized", "interpreter")

    def test_native_code_agrees(self):
        self.assert_agreement("--count", "300", "--seed", "2", "--engines", "unoptimized", "jit")

    def test_warm_regular_expressions_agree(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        spy = folder / "spy"
        spy.write_text(f'#!/bin/sh\nexec "{JQJ}" --stats "$@" 2>>"{folder}/stats"\n')
        spy.chmod(0o755)
        self.assert_agreement("--start", "regex", "--count", "1000", "--jq", JQJ, "--jqj", spy, "--engines", "warm")
        compiled = re.findall(r"patterns compiled: (\d+)", (folder / "stats").read_text())
        self.assertGreater(sum(map(int, compiled)), 600)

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
        self.assertLess(len(case["args"][1]), 120)
        actual = subprocess.run([JQJ, *case["args"]], input=case["stdin"], text=True, capture_output=True)
        self.assertEqual(actual.stdout.replace("true", "false"), case["stdout"])
        self.assertNotEqual(actual.stdout, case["stdout"])
