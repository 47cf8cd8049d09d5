"""What jqj-dask does with bad input, errors, lost workers and programs that it cannot run."""
import gzip
import json
import os
import re
import signal
import subprocess

import distributed

from cluster.running import COMMAND, ClusterTest, numbered_lines, on_cluster, run, setUpModule, write  # noqa: F401
from support.build import JQJ


class Failures(ClusterTest):
    def run_and_kill_a_worker(self, *args):
        """Returns the job's output. Its first block must give more than a pipe holds."""
        with distributed.Client(self.cluster) as client, subprocess.Popen(
                on_cluster(*args), cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as job:
            # The job waits here, with later results held by the workers.
            start = job.stdout.read(1)
            held = client.has_what()
            victim = max(held, key=lambda worker: len(held[worker]))
            self.assertTrue(held[victim])
            os.kill(client.run(os.getpid, workers=[victim])[victim], signal.SIGKILL)
            output, messages = job.communicate(timeout=300)
            client.wait_for_workers(2)
            self.assertNotIn(victim, client.nthreads())
        self.assertEqual(job.returncode, 0, messages[-1000:])
        return start + output

    def test_a_worker_killed_in_mid_job(self):
        args = ["-c", ".", "logs.ndjson", "events.ndjson"]
        self.assertTrue(self.run_and_kill_a_worker(*args) == run(JQJ, *args).stdout)

    def test_a_terminated_job_leaves_no_files(self):
        (temporary := self.folder / "temporary").mkdir()
        with subprocess.Popen([*COMMAND, "--local", "1", "--block-size", "100kB", ".", "logs.ndjson"], cwd=self.folder,
                              env={**os.environ, "TMPDIR": str(temporary)}, stdout=subprocess.PIPE, bufsize=0) as job:
            job.stdout.read(1)
            job.terminate()
            job.communicate(timeout=100)
        self.assertEqual([path for path in temporary.rglob("*") if path.is_file() and path.stat().st_size], [])
        self.assertEqual(job.returncode, 128 + signal.SIGTERM)

    def test_a_bad_record_stops_the_job_at_its_file_and_line(self):
        path = write("bad", numbered_lines({77: b'{"n":,}'}))
        spread, direct = run(*on_cluster(".n", path, "logs.ndjson", block_size="200")), run(JQJ, ".n", path)
        self.assertEqual((spread.returncode, spread.stdout), (5, direct.stdout))
        self.assertRegex(spread.stderr.decode(), f"(?s)at line 77, column 6.*stopped in {re.escape(path)}")

    def test_a_bad_record_in_a_store_is_placed_alike(self):
        path = write("bad", numbered_lines({33: b"[]", 77: b'{"n":,}'}))
        spread = run(*on_cluster("--strict", ".n", f"objects://{path}", block_size="200"))
        self.assertEqual(spread.returncode, 5)
        self.assertIn(run(JQJ, "--strict", ".n", path).stderr, spread.stderr)

    def test_a_bad_record_is_found_among_files_that_share_a_process(self):
        files = [write(f"{n:03}.small", b'{"n":%d}\n' % n + b'{"n":,}\n' * (n == 45)) for n in range(80)]
        spread = run(*on_cluster(".n", *files, block_size=None))
        self.assertEqual((spread.returncode, spread.stdout), (5, run(JQJ, ".n", *files).stdout))
        self.assertIn(f"at line 2, column 6\njqj-dask: stopped in {files[45]}", spread.stderr.decode())

    def test_halt_error_stops_the_job(self):
        args = ["if .n == 50 then halt_error else .n end", write("halts", numbered_lines({}))]
        spread, direct = run(*on_cluster(*args, block_size="200")), run(JQJ, *args)
        self.assertEqual((spread.returncode, spread.stdout), (5, direct.stdout))

    def test_a_fatal_error_stops_the_job(self):
        client = self.enterContext(distributed.Client(self.cluster))
        client.run(lambda: os.environ.update(SIMDJSON_FORCE_IMPLEMENTATION="none"))
        self.addCleanup(client.run, lambda: os.environ.pop("SIMDJSON_FORCE_IMPLEMENTATION"))
        spread = run(*on_cluster(".", "logs.ndjson"))
        self.assertEqual((spread.returncode, spread.stdout), (5, b""))
        self.assertRegex(spread.stderr.decode(), "^jq: error: .*\njqj-dask: stopped in")

    def test_a_bad_record_is_placed_alike_under_strict(self):
        args = ["--strict", ".n", write("bad", numbered_lines({77: b'{"n":,}'}))]
        direct = run(JQJ, *args).stderr
        self.assertIn(b"line 77", direct)
        self.assertIn(direct, run(*on_cluster(*args, block_size="200")).stderr)

    def test_a_bad_record_is_found_after_text_from_the_filter(self):
        path = write("bad", numbered_lines({77: b'{"n":,}'}))
        spread = run(*on_cluster('"jq: error (at " | stderr | empty', path, block_size="200"))
        self.assertEqual(spread.returncode, 5)
        self.assertRegex(spread.stderr.decode(), "at line 77, column 6\njqj-dask: stopped in")

    def test_a_bad_record_leaves_no_combined_result(self):
        path = write("bad", numbered_lines({77: b'{"n":,}'}))
        spread = run(*on_cluster("--combine", "add", "[inputs.n] | add", path, block_size="200"))
        self.assertEqual((spread.returncode, spread.stdout), (5, b""))
        self.assertIn(b"at line 77, column 6", spread.stderr)

    def test_a_damaged_archive_stops_the_job(self):
        path = write("cut.gz", gzip.compress(numbered_lines({}))[:-6])
        spread = run(*on_cluster(".n", path, "one.ndjson"))
        self.assertEqual(spread.returncode, 5)
        self.assertIn(f"stopped in {path}", spread.stderr.decode())

    def test_with_on_invalid_the_job_goes_on_after_a_damaged_archive(self):
        files = [write("cut.gz", gzip.compress(numbered_lines({}))[:-6]), write("good", numbered_lines({}))]
        self.assert_same_as_jqj("--on-invalid", "salvage", ".n", *files)
        spread = run(*on_cluster("--on-invalid", "skip", "--combine", "add", "[inputs.n] | add", *files))
        self.assertEqual(spread.returncode, 5)
        self.assert_same(spread, "--on-invalid", "skip", "-n", "[inputs.n] | add", *files)

    def test_bad_records_can_be_skipped(self):
        args = ["--on-invalid", "skip", ".n", write("skip", numbered_lines({77: b'{"n":'}))]
        self.assert_same_as_jqj(*args, block_size="200")

    def test_skipped_lines_are_counted_once(self):
        path = write("skip", numbered_lines({40: b"{", 77: b"{", 99: b"{"}))
        spread = run(*on_cluster("--on-invalid", "skip", ".n", path, block_size="200"))
        self.assertEqual(spread.returncode, 0)
        self.assertRegex(spread.stderr.decode(), r"^jq: skipped 1 .* line 40 .*\n.* 3 lines were skipped in all\n$")

    def test_bytes_that_are_not_utf8_get_one_warning(self):
        path = write("latin", numbered_lines({40: b'"\xe9"', 77: b'"\xe8"'}))
        self.assert_same_as_jqj(".", path, block_size="200")

    def test_an_error_in_the_filter_is_passed_over(self):
        # With so small a block, the record that raises is the last of its block.
        path = write("raises", b'1\n2\n"x"\n4\n')
        self.assert_same_as_jqj(". + 1", path, block_size="2")
        self.assert_same_as_jqj("--strict", ". + 1", path, block_size="2")

    def test_an_error_that_quotes_jq_is_passed_over_unchanged(self):
        quotes = ["upstream jq: error: 100%d boom", "failed:\njq: parse error: Bad at line 1, column 2",
                  "jq: error (at <stdin>:1)"]
        path = write("quotes", "".join(json.dumps(record) + "\n" for record in [1, *quotes, 2]).encode())
        # `stderr` makes each message start in mid-line.
        self.assert_same_as_jqj("numbers // (0 | stderr | empty) // error", path, block_size="20")

    def test_blocks_without_records_leave_the_exit_status(self):
        self.assert_same_as_jqj(". + 1", write("blank", b'1\n2\n"x"\n\n\n \n'), block_size="2")

    def test_exit_status_after_an_error_that_ends_a_block(self):
        self.assert_same_as_jqj("-e", "values + 1", write("late", b'1\n"x"\nnull\nnull\n'), block_size="6")

    def test_an_error_in_the_combine_filter_is_named(self):
        spread = run(*on_cluster("--combine", "error", "1", "one.ndjson"))
        self.assertEqual(spread.returncode, 5)
        self.assertIn(b"the --combine filter failed", spread.stderr)

    def test_refusals_give_the_reason(self):
        (self.folder / "gone.link").symlink_to("absent")
        for args, status, reason in [
            (["-cs", "--combine", ".", "."], 2, "--slurp needs the whole stream"),
            (["--stream-errors", "."], 2, "count from the start of a block"),
            (["def next: input; [., next]"], 2, "input or inputs needs the whole stream"),
            (["--combine", ".", "inputs, halt"], 2, "halt would end one block"),
            (["input_line_number"], 2, "not known inside a block"),
            (["--combine", ".", "inputs | input_filename"], 2, "a worker's name for the file"),
            ([".", "absent-*"], 2, "no file matches absent-*"),
            ([".", "*.link"], 2, "gone.link is a broken link"),
            ([".", "workers"], 2, "workers is a directory"),
            ([".", "/dev/stdin"], 2, "/dev/stdin is not a regular file"),
            (["--combine", ".a +", "."], 3, "the --combine filter does not compile"),
            ([".a +"], 3, "compile error"),
        ]:
            with self.subTest(args):
                done = run(*on_cluster(*args, "one.ndjson"))
                self.assertEqual((done.returncode, done.stdout), (status, b""))
                self.assertIn(reason, done.stderr.decode())

    def test_a_field_named_like_a_refused_builtin_is_allowed(self):
        path = write("names", json.dumps({"next_input": 1, "halt": 2}).encode())
        self.assert_same_as_jqj(".next_input, .halt", path)
