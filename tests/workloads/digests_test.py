"""The benchmark's workloads give jq 1.7.1's bytes on every engine, and as executables.

To record the digests again: PYTHONPATH=tests:tools python3 tests/workloads/digests_test.py PATH_OF_JQ_1.7.1
"""
import hashlib
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from benchmark import data, workload
from support.build import ENGINES, JQC

DIGESTS = Path(__file__).with_name("digests.json")
SCALE = 0.02
WORKLOADS = {f"{suite}/{each.label}": each for suite in ("standard", "tickets") for each in workload.load(suite)}


def digest(words, each, folder):
    piped = b"".join(Path(file).read_bytes() for file in each.piped_files(folder))
    return hashlib.sha256(subprocess.check_output([*words, *each.files(folder)], input=piped)).hexdigest()


class Workloads(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        data.write_data(cls.folder, SCALE)

    def check(self, command_for):
        expected = json.loads(DIGESTS.read_text())
        self.assertEqual(list(expected), list(WORKLOADS))
        for name, each in WORKLOADS.items():
            with self.subTest(name):
                self.assertEqual(digest(command_for(each.args), each, self.folder), expected[name])

    def test_interpreter(self):
        self.check(lambda args: ENGINES["interpreter"] + args)

    def test_interpreter_without_optimization(self):
        self.check(lambda args: ENGINES["unoptimized"] + args)

    def test_jit(self):
        self.check(lambda args: ENGINES["jit"] + args)

    def test_default_engine(self):
        self.check(lambda args: ENGINES["auto"] + args)

    def test_executables(self):
        def compiled(args):
            subprocess.check_call([JQC, *args, "-o", self.folder / "filter"])
            return [self.folder / "filter"]

        self.check(compiled)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        data.write_data(Path(scratch), SCALE)
        recorded = {name: digest([sys.argv[1], *each.args], each, Path(scratch)) for name, each in WORKLOADS.items()}
    DIGESTS.write_text(json.dumps(recorded, indent=2) + "\n")
