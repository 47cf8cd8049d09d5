"""tools/jqj-dask gives the bytes of one jqj process, on a real scheduler with two worker processes on loopback."""
import gzip
import json
import logging
import os
import pty
import re
import signal
import subprocess
import tempfile
import unittest
import zipfile
from pathlib import Path

import distributed

from benchmark import data
from support.build import JQC, JQJ, SOURCE

COMMAND = SOURCE / "tools/jqj-dask"
PROJECT = ["-c", 'select(.level != "info") | {ts, trace_id}']
COUNT = "reduce inputs as $r ({}; .[$r.service] += 1)"
ADD_COUNTS = "reduce (.[] | to_entries[]) as $e ({}; .[$e.key] += $e.value)"


def setUpModule():
    global cluster, folder
    folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    data.write_data(folder, scale=0.01)
    os.environ["JQC"] = JQC
    cluster = unittest.enterModuleContext(distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False},
        local_directory=str(folder / "workers"), silence_logs=logging.CRITICAL))


def run(*words):
    return subprocess.run(words, cwd=folder, capture_output=True, timeout=300)


def on_cluster(*args, block_size="100kB"):
    return [COMMAND, "--scheduler", cluster.scheduler_address, "--block-size", block_size, *args]


def write(name, content):
    (folder / name).write_bytes(content)
    return str(folder / name)


def numbered_lines(changes):
    return b"".join(changes.get(n, b'{"n":%d}' % n) + b"\n" for n in range(1, 101))


class Dask(unittest.TestCase):
    def assert_same(self, spread, *jqj_args):
        direct = run(JQJ, *jqj_args)
        self.assertEqual((spread.stderr, spread.returncode), (direct.stderr, direct.returncode))
        self.assertTrue(spread.stdout == direct.stdout != b"")

    def assert_same_as_jqj(self, *args, **settings):
        self.assert_same(run(*on_cluster(*args, **settings)), *args)


class Results(Dask):
    def test_plain_files(self):
        self.assert_same_as_jqj(*PROJECT, "logs.ndjson", write("empty", b""), "spaced.ndjson")

    def test_compressed_and_utf16_files_are_not_split(self):
        logs = (folder / "logs.ndjson").read_bytes()
        files = [write("log.1", gzip.compress(logs)), write("log.2", run("zstd", "-c", "logs.ndjson").stdout),
                 write("log.3", logs.decode().encode("utf-16")), write("log.4", logs.decode().encode("utf-16le")),
                 write("log.5", logs.decode().encode("utf-16be"))]
        self.assert_same_as_jqj(*PROJECT, *files, block_size="20kB")

    def test_a_boundary_at_every_byte(self):
        path = write("awkward", '1\n\n"é"\r\n{"long":[2,3]} 4\n5'.encode())
        self.assert_same_as_jqj("-c", ".", path, block_size="1")

    def test_only_the_start_of_a_file_announces_a_format(self):
        path = write("marks", b"1111111111111111111\n\xff\xfejunk!\n2\n3\n4\n5\n6\n7\nBZh91AY&SY\n8\n")
        spread = run(*on_cluster("--on-invalid", "skip", ".", path, block_size="20"))
        self.assertEqual((spread.returncode, spread.stdout), (0, b"1111111111111111111\n2\n3\n4\n5\n6\n7\n8\n"))

    def test_globs_and_urls(self):
        paths = [write(f"{day}.day", b"%d\n" % day) for day in range(3)]
        hidden = write(".3.day", b"3\n")
        (folder / "4.day").symlink_to("logs.ndjson")
        with zipfile.ZipFile(folder / "days.zip", "w") as archive:
            archive.write(paths[1], "days/1")
            archive.write(hidden, "days/.3")
        urls = ["*.day", f"file://{paths[0]}", ".*.day", f"zip://days/*::{folder}/days.zip"]
        spread = run(*on_cluster("-c", ".", *urls))
        self.assert_same(spread, "-c", ".", *paths, "4.day", paths[0], hidden, paths[1])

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

    def test_combine_reads_with_input_options_and_writes_with_output_options(self):
        spread = run(*on_cluster("-Rr", "--combine", "add", "inputs[:9]", "logs.ndjson"))
        self.assert_same(spread, "-Rrn", "[inputs[:9]] | add", "logs.ndjson")

    def test_part_files(self):
        self.assertEqual(run(*on_cluster("-o", "out", *PROJECT, "logs.ndjson")).returncode, 0)
        parts = sorted((folder / "out").iterdir())
        self.assertEqual([part.name for part in parts], [f"part-{n:05}" for n in range(10)])
        self.assertEqual(b"".join(map(Path.read_bytes, parts)), run(JQJ, *PROJECT, "logs.ndjson").stdout)
        self.assertIn(b"already holds", run(*on_cluster("-o", "out", ".", "one.ndjson")).stderr)

    def test_a_cluster_of_its_own(self):
        self.assert_same(run(COMMAND, "--local", "2", *PROJECT, "logs.ndjson"), *PROJECT, "logs.ndjson")

    def test_exit_status_follows_the_last_output(self):
        self.assert_same_as_jqj("-e", "select(.n < 9) | .n < 8", write("e", numbered_lines({})), block_size="200")

    def test_progress_shows_on_a_terminal(self):
        reader, terminal = pty.openpty()
        with open(reader, "rb", buffering=0) as screen, open(terminal, "wb") as stderr:
            subprocess.run(on_cluster("empty", "logs.ndjson"), cwd=folder, stderr=stderr, check=True)
            stderr.write(b".")
            stderr.flush()
            self.assertIn(b"% Completed", screen.read(4096))


class Failures(Dask):
    def run_and_kill_a_worker(self, stream, *args):
        """Returns what the job writes to `stream`, where its first block must give more than a pipe holds."""
        with distributed.Client(cluster) as client, subprocess.Popen(
                on_cluster(*args), cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as job:
            # The job waits here, with later results held by the workers.
            start = getattr(job, stream).read(1)
            held = client.has_what()
            victim = max(held, key=lambda worker: len(held[worker]))
            self.assertTrue(held[victim])
            os.kill(client.run(os.getpid, workers=[victim])[victim], signal.SIGKILL)
            output, messages = job.communicate(timeout=300)
            client.wait_for_workers(2)
            self.assertNotIn(victim, client.nthreads())
        self.assertEqual(job.returncode, 0, messages[-1000:])
        return start + (output if stream == "stdout" else messages)

    def test_a_worker_killed_in_mid_job(self):
        args = ["-c", ".", "logs.ndjson", "events.ndjson"]
        self.assertTrue(self.run_and_kill_a_worker("stdout", *args) == run(JQJ, *args).stdout)

    def test_a_worker_killed_while_parts_are_written(self):
        args = ["-c", "debug", "logs.ndjson", "events.ndjson"]
        self.run_and_kill_a_worker("stderr", "-o", "survivors", *args)
        parts = sorted((folder / "survivors").iterdir())
        self.assertEqual([part.name for part in parts], [f"part-{n:05}" for n in range(len(parts))])
        self.assertTrue(b"".join(map(Path.read_bytes, parts)) == run(JQJ, *args).stdout)

    def test_a_bad_record_stops_the_job_at_its_file_and_line(self):
        path = write("bad", numbered_lines({77: b'{"n":,}'}))
        spread, direct = run(*on_cluster(".n", path, "logs.ndjson", block_size="200")), run(JQJ, ".n", path)
        self.assertEqual((spread.returncode, spread.stdout), (5, direct.stdout))
        self.assertRegex(spread.stderr.decode(), f"(?s)at line 77, column 6.*stopped in {re.escape(path)}")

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

    def test_bad_records_can_be_skipped(self):
        args = ["--on-invalid", "skip", ".n", write("skip", numbered_lines({77: b'{"n":'}))]
        self.assert_same_as_jqj(*args, block_size="200")

    def test_an_error_in_the_filter_is_passed_over(self):
        # With so small a block, the record that raises is the last of its block.
        path = write("raises", b'1\n2\n"x"\n4\n')
        self.assert_same_as_jqj(". + 1", path, block_size="2")
        self.assert_same_as_jqj("--strict", ". + 1", path, block_size="2")

    def test_an_error_that_quotes_jq_is_passed_over_unchanged(self):
        quotes = ["upstream jq: error: boom", "failed:\njq: parse error: Bad at line 1, column 2",
                  "jq: error (at <stdin>:1)"]
        path = write("quotes", "".join(json.dumps(record) + "\n" for record in [1, *quotes, 2]).encode())
        # `stderr` makes each message start in mid-line.
        self.assert_same_as_jqj("numbers // (0 | stderr | empty) // error", path, block_size="20")

    def test_blocks_without_records_leave_the_exit_status(self):
        self.assert_same_as_jqj(". + 1", write("blank", b'1\n2\n"x"\n\n\n \n'), block_size="2")

    def test_an_error_in_the_combine_filter_is_named(self):
        spread = run(*on_cluster("--combine", "error", "1", "one.ndjson"))
        self.assertEqual(spread.returncode, 5)
        self.assertIn(b"the --combine filter failed", spread.stderr)

    def test_refusals_give_the_reason(self):
        (folder / "gone.link").symlink_to("absent")
        for args, status, reason in [
            (["-cs", "--combine", ".", "."], 2, "--slurp needs the whole stream"),
            (["--stream-errors", "."], 2, "count from the start of a block"),
            (["def next: input; [., next]"], 2, "input or inputs needs the whole stream"),
            (["--combine", ".", "inputs, halt"], 2, "halt would end one block"),
            (["input_line_number"], 2, "not known inside a block"),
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


class WithoutDask(Dask):
    def test_the_documented_command_for_gnu_parallel(self):
        (command,) = re.findall(r"(?m)^    (parallel .*)", (SOURCE / "docs/scaling.md").read_text())
        run(JQC, *PROJECT, "-o", "errors").check_returncode()
        write("app.ndjson", (folder / "logs.ndjson").read_bytes())
        self.assert_same(run("sh", "-c", command.replace("64M", "100k")), *PROJECT, "logs.ndjson")
