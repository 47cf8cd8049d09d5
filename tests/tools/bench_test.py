"""tools/bench tells right output from wrong, and its modes run. No time is judged here."""
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from support.build import BUILD, JQC, JQJ, SANITIZED, SOURCE


class Bench(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.bench("data", "--data", "data", "--scale", "0.001").check_returncode()

    @classmethod
    def bench(cls, *args):
        return subprocess.run([sys.executable, "-B", SOURCE / "tools/bench", *args], cwd=cls.folder, text=True,
                              capture_output=True)

    def compare(self, *args):
        done = self.bench("compare", "--data", "data", "--only", "scan/pipe", "--json", "results.json", *args)
        (row,) = json.loads((self.folder / "results.json").read_text())["rows"]
        return done.returncode, [result is not None for result in row["results"]]

    def test_charts_only_the_commands_that_agree_with_the_reference(self):
        self.assertEqual(self.compare(JQC, f"{JQJ} -S", "false", JQJ), (0, [True, False, False, True]))
        self.bench("chart", "results.json", "chart.svg").check_returncode()
        dots = ElementTree.parse(self.folder / "chart.svg").findall("{*}circle")
        dots_in_legend = 3
        self.assertEqual(len(dots), dots_in_legend + 1)

    def test_fails_when_the_first_command_is_wrong(self):
        self.assertEqual(self.compare(f"{JQJ} -S", JQJ), (1, [False, True]))

    def test_duckdb_is_given_the_sql_and_its_result_is_not_compared(self):
        duckdb = self.folder / "duckdb"
        duckdb.write_text('#!/bin/sh\necho "$2" | tee query\n')
        duckdb.chmod(0o755)
        done = self.bench("compare", "--data", "data", "--suite", "questions", "--only", "count-by-group|last-five",
                          "--json", "results.json", JQJ, str(duckdb))
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        rows = json.loads((self.folder / "results.json").read_text())["rows"]
        self.assertEqual([[result is not None for result in row["results"]] for row in rows],
                         [[True, True], [True, False]])
        self.assertIn(f"from read_json('{self.folder.resolve()}/data/spans.ndjson',",
                      (self.folder / "query").read_text())

    @unittest.skipIf(SANITIZED, "traps cap the address space")
    def test_a_trap_fails_if_optimising_changes_the_output(self):
        self.assertRegex(self.bench("traps", "--runs", "1", "--only", "on-one-record").stdout, r"\| (ok|slow) \|\n$")
        done = self.bench("traps", "--runs", "1", "--only", "on-one-record", "echo")
        self.assertEqual((done.returncode, done.stdout.splitlines()[-1].split()[-2]), (1, "differs"))

    def test_says_how_to_make_missing_data(self):
        self.assertIn("tools/bench data", self.bench("compare", "--data", "nowhere", JQJ).stderr)

    def test_studies_succeed(self):
        for study, only in (("ceiling", "scan/field"), ("serial", "scan/field"), ("dirty", "scan/field"),
                            ("memory", "slurp"), ("lookups", "join")):
            with self.subTest(study):
                done = self.bench(study, "--data", "data", "--only", only)
                self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
                self.assertIn(only, done.stdout)

    def test_the_dask_study_succeeds(self):
        done = self.bench("dask", "--data", "data", "--runs", "1", "--only", "to-parts|through-dask")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertEqual(done.stdout.count("| rewrite-"), 2)

    def test_the_ceiling_reads_every_byte(self):
        (self.folder / "bytes").write_text("x" * 700_001)
        self.assertEqual(subprocess.check_output([BUILD / "bench/reading", "3", self.folder / "bytes"]), b"700001\n")
