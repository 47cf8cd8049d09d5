"""--byte-range gives the lines that start in a range, and adjoining ranges give each line once."""
import gzip
import os
import re
import subprocess

from driver.running import CommandTest, records, statistic
from support.build import JQC, SOURCE


def lines_starting_in(content, start, end):
    return b"".join(line[0] for line in re.finditer(rb"[^\n]*\n|[^\n]+", content) if start <= line.start() < end)


class Ranges(CommandTest):
    def text_of(self, bounds, **settings):
        done = self.jqj("-Rsj", "--byte-range", bounds, ".", "a", **settings)
        self.assertEqual((done.status, done.err), (0, b""))
        return done.out

    def test_every_range_of_an_awkward_file(self):
        content = '1\n\n"é"\r\n[2] 4\n5'.encode()
        self.write({"a": content})
        for end in range(len(content) + 3):
            for start in range(end + 1):
                self.assertEqual(self.text_of(f"{start}:{end}"), lines_starting_in(content, start, end), (start, end))

    def test_either_bound_may_be_left_out(self):
        self.write({"a": b"1\n2\n3\n"})
        self.assertEqual([self.text_of(bounds) for bounds in (":3", "3:", ":")], [b"1\n2\n", b"3\n", b"1\n2\n3\n"])

    def test_an_empty_file(self):
        self.write({"a": b""})
        self.assertEqual(self.text_of("0:10"), b"")

    def test_lines_that_are_longer_than_a_range(self):
        content = b"1\n" + b"x" * 100_000 + b"\n2\n" + b"y" * 50_000
        self.write({"a": content})
        for start in range(0, len(content), 16_384):
            self.assertEqual(self.text_of(f"{start}:{start + 16_384}", chunk=64),
                             lines_starting_in(content, start, start + 16_384))

    def test_threads_stop_at_the_end_of_the_range(self):
        content = records(3000)
        self.write({"a": content})
        for engine in ("interpreter", "jit"):
            for args in (["."], ["-n", "inputs"]):
                done = self.jqj("-c", "--engine", engine, "--threads", "3", "--stats", "--byte-range", "50001:200001",
                                *args, "a", chunk=1000)
                self.assertEqual(done.out, lines_starting_in(content, 50_001, 200_001))
                self.assertEqual(statistic("threads", done.err), 3)

    def test_only_the_start_of_a_file_announces_a_format(self):
        self.write({"a": b"\xef\xbb\xbf1\nBZh91AY&SY\n2\n"})
        self.assertEqual(self.jqj("--byte-range", ":5", ".", "a"), (0, b"1\n", b""))
        self.assertEqual(self.text_of("5:"), b"BZh91AY&SY\n2\n")

    def test_salvage_counts_only_line_feeds_as_ends_of_lines(self):
        self.write({"a": b'pod {"a":1}\0\0{"a":2}\npod {"a":3}\n'})
        results = [self.jqj("--on-invalid", "salvage", "--byte-range", bounds, ".a", "a") for bounds in (":12", "12:")]
        self.assertEqual(results, [(0, b"1\n2\n", b""), (0, b"3\n", b"")])

    def test_lines_count_from_the_start_of_the_range(self):
        self.write({"a": b"1\n2\n3\n"})
        self.assertEqual(self.jqj("-c", "--byte-range", "4:", "[., input_line_number]", "a").out, b"[3,1]\n")

    def test_a_file_on_standard_input(self):
        self.write({"a": b"1\n2\n3\n"})
        with open(self.folder / "a", "rb") as file:
            for bounds, expected in (("1:3", b"2\n"), ("0:1", b"1\n")):
                done = subprocess.run(**self.command(["--byte-range", bounds, "."]), stdin=file, capture_output=True)
                self.assertEqual((done.returncode, done.stdout), (0, expected))

    def test_refusals_come_before_the_program_runs(self):
        self.write({"a": b"1\n", "a.gz": gzip.compress(b"1\n"), "wide": "1\n".encode("utf-16"), "zip": b"PK\3\4\n"})
        os.mkfifo(self.folder / "fifo")
        for args, reason in [
            (["0:1"], "standard input is a pipe"), (["0:1", "fifo"], "fifo is a pipe"), (["0:1", "."], "a directory"),
            (["0:1", "a.gz"], "a.gz is gzip"), (["9:", "a.gz"], "a.gz is gzip"), (["2:", "wide"], "wide is UTF-16"),
            (["2:", "zip"], "zip is zip"), (["0:1", "/proc/version"], "unknown size"),
            (["0:1", "a", "a"], "takes one file"), (["0:1", "-i", "a"], "--in-place cannot"),
            (["2:1", "a"], "ends before it starts"),
            *(([bounds, "a"], "takes two offsets") for bounds in ("", "1", "1-2", "-1:2", "1:2M", "0:" + "9" * 20)),
        ]:
            with self.subTest(args):
                done = self.jqj("-n", "1", "--byte-range", *args)
                self.assertEqual((done.status, done.out), (2, b""))
                self.assertIn(reason, done.err.decode())

    def test_a_missing_file_is_reported_as_usual(self):
        self.assertEqual(self.jqj("--byte-range", "1:2", ".", "absent"), self.jqj(".", "absent"))

    def test_the_documented_commands_with_an_executable(self):
        content = records(3000)
        self.write({"app.ndjson": content})
        subprocess.run([JQC, "-c", ".", "-o", self.folder / "errors"], check=True)
        page = (SOURCE / "docs/scaling.md").read_text().replace("1000000000", "50000").replace("64M", "50k")
        scripts = re.findall(r"(?s)```sh\n(.*?)```", page)
        self.assertEqual(len(scripts), 4)
        for script in scripts:
            with self.subTest(script):
                if "SLURM" in script:
                    script = f"for SLURM_ARRAY_TASK_ID in 0 1 2 3 4 5 6; do\n{script}done"
                if "part-" in script:
                    script += "\ncat $(ls -v part-*); rm part-*"
                self.assertTrue(subprocess.check_output(["sh", "-ec", script], cwd=self.folder) == content)
