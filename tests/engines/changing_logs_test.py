"""Native code keeps up with a log that changes or has many kinds of record, and --stats says how much it matches."""
import json
import os
import re
import subprocess
import tempfile
import unittest

from support.build import EMULATOR, JQJ


def line(kind, n):
    return json.dumps({"n": n, f"text{kind}": "x" * 150, f"tags{kind}": ["a", "b"][:n % 3],
                       f"labels{kind}": {f"id-{n}": "on"}, f"share{kind}": n / 8}, separators=(",", ":")) + "\n"


class ChangingLogs(unittest.TestCase):
    def stats(self, lines, whole=False, **env):
        """Runs with every compilation forced, and checks the results."""
        with tempfile.NamedTemporaryFile("w") as log:
            log.writelines(lines)
            log.flush()
            done = subprocess.run([*EMULATOR, JQJ, "--engine", "jit", "--threads", "1", "--stats", "-c",
                                   "select(.n >= 0)" if whole else ".n", log.name],
                                  env={**os.environ, **env}, capture_output=True, text=True, check=True)
        self.assertTrue(done.stdout == "".join(lines if whole else (f"{n}\n" for n in range(len(lines)))))
        return {name: float(value) for name, value in re.findall(r"^(.+): ([\d.]+)%?$", done.stderr, re.MULTILINE)}

    def test_a_record_that_falls_back_is_not_native(self):
        lines = [line(0 if n < 100 or n % 4 else n, n) for n in range(4000)]
        stats = self.stats(lines, JQJ_LEARN_FROM="100")
        self.assertEqual(stats["matched a layout"], 100)
        self.assertAlmostEqual(stats["matched in native code"], 75.6, delta=0.1)

    def test_each_of_many_kinds_is_native(self):
        stats = self.stats([line(n % 12, n) for n in range(4000)], JQJ_LEARN_FROM="600")
        self.assertEqual(stats["matched in native code"], 100)

    def test_kinds_that_come_back_are_not_compiled_again(self):
        stats = self.stats([line(n // 12_000 % 2, n) for n in range(144_000)])
        self.assertEqual(stats["layouts compiled"], 2)
        self.assertGreater(stats["matched in native code"], 80)

    def test_a_log_that_changes_many_times_stays_native(self):
        stats = self.stats([line(n // 40_000, n) for n in range(400_000)])
        self.assertEqual(stats["layouts compiled"], 10)
        self.assertGreater(stats["matched in native code"], 70)

    def test_records_are_copied_right_across_changes(self):
        lines = [f'{{"n":{n},"text{n // 40_000}":"{"x" * 150}"}}\n' for n in range(120_000)]
        self.assertEqual(self.stats(lines, whole=True)["layouts compiled"], 3)
