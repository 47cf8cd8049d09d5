"""jqj-dask gives the bytes of one jqj process."""
import gzip
import pty
import re
import subprocess
import zipfile

import distributed

from cluster.running import (COMMAND, PROJECT, ClusterTest, numbered_lines, on_cluster, run, setUpModule,  # noqa: F401
                             write)
from support.build import JQJ

COUNT = "reduce inputs as $r ({}; .[$r.service] += 1)"
ADD_COUNTS = "reduce (.[] | to_entries[]) as $e ({}; .[$e.key] += $e.value)"


class Results(ClusterTest):
    def test_plain_files(self):
        self.assert_same_as_jqj(*PROJECT, "logs.ndjson", write("empty", b""), "spaced.ndjson")

    def test_compressed_and_utf16_files_are_not_split(self):
        logs = (self.folder / "logs.ndjson").read_bytes()
        files = [write("log.1", gzip.compress(logs)), write("log.2", run("zstd", "-c", "logs.ndjson").stdout),
                 write("log.3", logs.decode().encode("utf-16")), write("log.4", logs.decode().encode("utf-16le")),
                 write("log.5", logs.decode().encode("utf-16be"))]
        self.assert_same_as_jqj(*PROJECT, *files, block_size="20kB")

    def test_no_other_archive_is_split(self):
        files = [write(f"log.{tool}.1", run(tool, "-c", "logs.ndjson").stdout) for tool in ("xz", "bzip2", "lz4")]
        self.assert_same_as_jqj(*PROJECT, *files, block_size="20kB")

    def test_records_are_salvaged(self):
        lines = (self.folder / "logs.ndjson").read_bytes().splitlines(keepends=True)
        path = write("prefixed", b"".join(b"web-%d | %b" % (n, line) for n, line in enumerate(lines)) + b'{"cut":')
        self.assert_same_as_jqj("--on-invalid", "salvage", "-c", "[input_prefix, .ts]", path)

    def test_salvage_keeps_count_of_lines_across_nuls(self):
        path = write("nuls", numbered_lines({9: b'{"n":9}' + b"\0" * 5000 + b'\x1e{"n":9}', 77: b'x {"n":"a"}'}))
        for url in (path, f"objects://{path}"):
            args = ["--on-invalid", "salvage", ".n + 1"]
            self.assert_same(run(*on_cluster(*args, url, block_size="300")), *args, path)

    def test_files_in_a_store_are_streamed(self):
        files = [self.folder / name for name in ("logs.ndjson", "logs.ndjson.gz", "one.ndjson")]
        self.assert_same(run(*on_cluster(*PROJECT, *(f"objects://{file}" for file in files))), *PROJECT, *files)

    def test_the_first_file_is_sampled(self):
        for path in ("logs.ndjson", "logs.ndjson.gz", f"objects://{self.folder}/logs.ndjson"):
            with self.subTest(path):
                self.assertGreater(self.least_native_share(path), 90)

    def test_a_sample_is_passed_on(self):
        files = [write("no-layout", b"null"), "logs.ndjson"]
        self.assertEqual(self.least_native_share(*files, skipped=1), 0)
        self.assertGreater(self.least_native_share("--sample", "logs.ndjson", *files, skipped=1), 90)
        missing = run(*on_cluster("--sample", "absent", ".", "one.ndjson"))
        self.assertEqual((missing.returncode, missing.stdout), (2, b""))
        self.assertIn(b"--sample: Could not open file absent", missing.stderr)

    def least_native_share(self, *args, skipped=0):
        stats = run(*on_cluster("--stats", *PROJECT, *args, block_size="500kB"), check=True).stderr
        return min(map(float, re.findall(rb"matched in native code: ([\d.]+)%", stats)[skipped:]))

    def test_small_files_share_a_process_unless_jq_would_join_them(self):
        files = [write(f"{n:03}.small", b'{"n":%d}\n' % n) for n in range(80)]
        spread = run(*on_cluster("--stats", ".n", *files, block_size=None))
        self.assertEqual(spread.stdout, run(JQJ, ".n", *files).stdout)
        self.assertLess(spread.stderr.count(b"records:"), 10)
        unended = [write(f"{n:03}.unended", b'{"n":%d}' % n) for n in range(80)]
        self.assert_same(run(*on_cluster("-R", ".", *unended, block_size=None)), "-R", ".", *files)

    def test_tasks_are_joined_when_results_are_small(self):
        # A file that is given many times is a large input that takes no space. It has 40 blocks.
        path = write("raises", b"".join(b'{"n":%d,"pad":"%b"}\n' % (n, b"x" * 1000) for n in range(70_000)))
        args = ["select(.n % 10000 == 1) | .n, error(.n)", *[path] * 20]
        with distributed.Client(self.cluster) as client, distributed.get_task_stream(client) as stream:
            self.assert_same_as_jqj(*args, block_size=None)
        self.assertIn(len(stream.data), range(1, 35))

    def test_a_boundary_at_every_byte(self):
        path = write("awkward", '1\n\n"é"\r\n{"long":[2,3]} 4\n5'.encode())
        for url in (path, f"objects://{path}"):
            self.assert_same(run(*on_cluster("-c", ".", url, block_size="1")), "-c", ".", path)

    def test_only_the_start_of_a_file_announces_a_format(self):
        path = write("marks", b"1111111111111111111\n\xff\xfejunk!\n2\n3\n4\n5\n6\n7\nBZh91AY&SY\n8\n")
        for url in (path, f"objects://{path}"):
            spread = run(*on_cluster("--on-invalid", "skip", ".", url, block_size="20"))
            self.assertEqual((spread.returncode, spread.stdout), (0, b"1111111111111111111\n2\n3\n4\n5\n6\n7\n8\n"))

    def test_globs_and_urls(self):
        paths = [write(f"{day}.day", b"%d\n" % day) for day in range(3)]
        hidden = write(".3.day", b"3\n")
        (self.folder / "4.day").symlink_to("logs.ndjson")
        with zipfile.ZipFile(self.folder / "days.zip", "w") as archive:
            archive.write(paths[1], "days/1")
            archive.write(hidden, "days/.3")
        urls = ["*.day", f"file://{paths[0]}", ".*.day", f"zip://days/*::{self.folder}/days.zip"]
        spread = run(*on_cluster("-c", ".", *urls))
        self.assert_same(spread, "-c", ".", *paths, "4.day", paths[0], hidden, paths[1])

    def test_a_descent_finds_each_file_once(self):
        (self.folder / "tree/2025/03").mkdir(parents=True)
        (self.folder / "tree/current").symlink_to("2025/03")
        paths = [write("tree/2025/03/a.log", b"1\n"), write("tree/b.log", b"2\n")]
        self.assert_same(run(*on_cluster(".", "tree/**/*.log", "tree/**/**/*.log")), ".", *paths, *paths)

    def test_options_can_name_pipes(self):
        script = """echo 7 | "$@" -c --slurpfile a /dev/stdin --rawfile b <(echo 8) \\
                    --rawfile c /dev/fd/3 3<one.ndjson -f <(echo '[$a, $b, $c]') one.ndjson"""
        spread, direct = (run("bash", "-c", script, "-", *command) for command in (on_cluster(), [JQJ]))
        self.assertIn(b'[[7],"8\\n",', direct.stdout)
        self.assertEqual((spread.stderr, spread.stdout), (b"", direct.stdout))

    def test_jq_options_and_modules(self):
        write("shout.jq", b"def shout: ascii_upcase;")
        self.assert_same_as_jqj("-rj", "-L.", "--arg", "end", "-o", 'include "shout"; (.msg | shout), $end, $ARGS',
                                "logs.ndjson", "--args", "a", "b")

    def test_counting_with_combine(self):
        spread = run(*on_cluster("-S", "--combine", ADD_COUNTS, COUNT, "logs.ndjson", "logs.ndjson.gz"))
        self.assert_same(spread, "-Sn", COUNT, "logs.ndjson", "logs.ndjson.gz")

    def test_combine_on_a_cluster_of_its_own(self):
        spread = run(*COMMAND, "--block-size", "100kB", "-S", "--combine", ADD_COUNTS, COUNT, "logs.ndjson")
        self.assert_same(spread, "-Sn", COUNT, "logs.ndjson")

    def test_combine_reads_with_input_options_and_writes_with_output_options(self):
        spread = run(*on_cluster("-Rr", "--combine", "add", "inputs[:9]", "logs.ndjson"))
        self.assert_same(spread, "-Rrn", "[inputs[:9]] | add", "logs.ndjson")

    def test_rows_need_one_writer(self):
        rows, numbers = ["--output-format", "csv", "--columns", "n"], write("rows", b'{"n":1}\n{"n":"=2+2"}\n')
        self.assert_same(run(*on_cluster(*rows, "--combine", ".", "inputs", numbers)), *rows, ".", numbers)
        for options in (rows, ["--split-into", "pieces"], ["--columns", "n"]):
            refused = run(*on_cluster(*options, ".", numbers))
            self.assertEqual((refused.returncode, refused.stdout), (2, b""))
            self.assertIn(options[0].encode(), refused.stderr)

    def test_a_cluster_of_its_own(self):
        local = [*COMMAND, "--local", "2", "--block-size", "100kB", *PROJECT, "logs.ndjson"]
        self.assert_same(run(*local), *PROJECT, "logs.ndjson")
        # The kernel cannot copy results to such a file.
        with open(write("appended", b"1\n"), "ab") as appended:
            run(*local, stdout=appended, check=True)
        self.assertTrue((self.folder / "appended").read_bytes() == b"1\n" + run(JQJ, *PROJECT, "logs.ndjson").stdout)

    def test_exit_status_follows_the_last_output(self):
        self.assert_same_as_jqj("-e", "select(.n < 9) | .n < 8", write("e", numbered_lines({})), block_size="200")

    def test_progress_shows_on_a_terminal(self):
        reader, terminal = pty.openpty()
        with open(reader, "rb", buffering=0) as screen, open(terminal, "wb") as stderr:
            subprocess.run(on_cluster("empty", "logs.ndjson"), cwd=self.folder, stderr=stderr, check=True)
            stderr.write(b".")
            stderr.flush()
            self.assertIn(b"% Completed", screen.read(4096))
