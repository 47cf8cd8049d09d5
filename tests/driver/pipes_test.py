"""Input that comes slowly, and output that is slow, closed or full."""
import fcntl
import gzip
import os
import resource
import signal
import struct
import subprocess
import termios
import time
import zlib

from driver.running import PATIENCE, CommandTest, numbers, read_soon, records

STREAMING = [[".n"], ["-n", "inputs.n"], ["-R", "fromjson.n"], ["--on-invalid", "skip", ".n"]]


def read_exactly(stream, expected):
    text = b""
    while len(text) < len(expected):
        text += read_soon(stream) or b"!"
    return text


def await_full_pipe(stream):
    while struct.unpack("i", fcntl.ioctl(stream, termios.FIONREAD, b"1234"))[0] < 32768:
        time.sleep(0.01)


class PipesTest(CommandTest):
    def test_each_record_shows_at_once(self):
        for args in STREAMING:
            for threads in "13":
                with self.subTest(args=args, threads=threads):
                    process = self.start("--threads", threads, *args, chunk=200)
                    for n in range(0, 90, 3):
                        process.stdin.write(records(3, n) + b" ")
                        self.assertEqual(read_exactly(process.stdout, numbers(3, n)), numbers(3, n))
                    process.stdin.close()
                    process.wait(PATIENCE)

    def test_a_short_first_line_is_not_held_back_as_a_possible_archive(self):
        process = self.start(".")
        process.stdin.write(b"1\n")
        self.assertEqual(read_soon(process.stdout), b"1\n")

    def test_compressed_records_show_at_once(self):
        process = self.start(".n")
        compressor = zlib.compressobj(wbits=31)
        for n in range(3):
            process.stdin.write(compressor.compress(records(1, n)) + compressor.flush(zlib.Z_SYNC_FLUSH))
            self.assertEqual(read_soon(process.stdout), numbers(1, n))

    def test_an_archive_may_trickle_in(self):
        process = self.start(".n")
        for byte in gzip.compress(records(2).decode().encode("utf-16")):
            process.stdin.write(bytes([byte]))
            time.sleep(0.001)
        self.assertEqual(process.communicate(timeout=PATIENCE), (numbers(2), b""))

    def test_files_are_written_before_a_fifo_is_awaited(self):
        self.write({"a": records(100)})
        os.mkfifo(self.folder / "fifo")
        process = self.start("--threads", "3", ".n", "a", "fifo", "a", chunk=200)
        self.assertEqual(read_exactly(process.stdout, numbers(100)), numbers(100))
        self.write({"fifo": records(1, 7)})
        self.assertEqual(process.communicate(timeout=PATIENCE), (b"7\n" + numbers(100), b""))

    def test_a_run_can_end_while_input_is_open(self):
        for args in (["select(.n == 99) | .n, halt"], ["-n", "first(inputs.n | select(. == 99))"]):
            process = self.start("--threads", "3", *args, chunk=200)
            process.stdin.write(records(100))
            self.assertEqual((process.wait(PATIENCE), process.stdout.read()), (0, b"99\n"))

    def test_closed_output_ends_an_endless_run_quietly(self):
        self.write({"a": records(100)})
        for args in (["-n", "repeat(1)"], ["--threads", "3", "repeat(1)", "a"]):
            process = self.start(*args, chunk=200)
            read_soon(process.stdout)
            process.stdout.close()
            self.assertEqual((process.wait(PATIENCE), process.stderr.read()), (-signal.SIGPIPE, b""))

    def test_closed_output_is_noticed_while_input_is_idle(self):
        process = self.start(".", restore_signals=False)
        process.stdin.write(b"1\n")
        read_soon(process.stdout)
        process.stdout.close()
        self.assertEqual((process.wait(PATIENCE), process.stderr.read()), (2, b""))

    def test_a_slow_reader_holds_input_back(self):
        text = records(40000)
        self.write({"a": text})
        process = self.start("--threads", "3", "-c", ".", "a", chunk=2000)
        await_full_pipe(process.stdout)
        time.sleep(0.2)
        os.truncate(self.folder / "a", len(text) // 2)
        out, err = process.communicate(timeout=PATIENCE)
        self.assertEqual((process.returncode, err), (2, b"jq: error: a was truncated while it was being read\n"))
        self.assertEqual(out, text[:text.rindex(b"\n", 0, len(text) // 2) + 1])

    def test_a_file_that_grows_and_is_then_truncated(self):
        line = b"1234567890\n"
        self.write({"a": line * 200000})  # More than a pipe holds, even with pages of 64 KiB.
        process = self.start("--threads", "1", "-Rr", ".", "a", chunk=2000)
        await_full_pipe(process.stdout)
        with open(self.folder / "a", "ab") as log:
            log.write(line * 2000000)
        seen = bytearray()
        while len(seen) < len(line) * 600000:
            part = read_soon(process.stdout)
            self.assertTrue(part)
            seen += part
        os.truncate(self.folder / "a", len(line) * 300000)
        out, err = process.communicate(timeout=PATIENCE)
        self.assertEqual((process.returncode, err), (2, b"jq: error: a was truncated while it was being read\n"))
        self.assertTrue((seen + out).endswith(line))

    def test_messages_past_a_limit_on_file_size(self):
        with open(self.folder / "err", "wb") as err:
            outcome = self.jqj("-n", "(range(999) | debug | empty), 1", stderr=err,
                               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
        self.assertEqual(outcome, (0, b"1\n", None))

    def test_output_that_does_not_block(self):
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        process = self.start("-n", "range(100000)", stdout=writer)
        os.close(writer)
        with open(reader, "rb") as stream:
            await_full_pipe(stream)
            self.assertEqual(stream.read(), numbers(100000))
        self.assertEqual(process.wait(PATIENCE), 0)

    def test_a_full_disk(self):
        with open("/dev/full", "wb") as full:
            outcome = self.jqj(".", stdin=records(9), stdout=full)
        self.assertEqual(outcome, (2, None, b"jq: error: writing output failed: No space left on device\n"))

    def test_a_limit_on_file_size(self):
        with open(self.folder / "out", "wb") as out:
            outcome = self.jqj("-n", "range(9999)", stdout=out,
                               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
        self.assertEqual(outcome, (2, None, b"jq: error: writing output failed: File too large\n"))

    def test_a_file_is_read_once_its_lease_is_given_up(self):
        self.write({"a": b"1\n"})
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGIO])
        self.addCleanup(signal.pthread_sigmask, signal.SIG_UNBLOCK, [signal.SIGIO])
        with open(self.folder / "a", "rb") as holder:
            fcntl.fcntl(holder, fcntl.F_SETLEASE, fcntl.F_WRLCK)
            process = self.start(".", "a")
            self.assertTrue(signal.sigtimedwait([signal.SIGIO], PATIENCE))
        self.assertEqual((*process.communicate(timeout=PATIENCE), process.returncode), (b"1\n", b"", 0))

    def test_a_read_error(self):
        with open(self.folder / "unreadable", "wb") as stdin:
            done = subprocess.run(**self.command(["."]), stdin=stdin, capture_output=True, timeout=PATIENCE)
        self.assertEqual((done.returncode, done.stderr), (2, b"jq: error: Bad file descriptor\n"))

    def test_standard_input_is_read_from_where_it_stands(self):
        self.write({"a": b"header\n1\n2\n"})
        with open(self.folder / "a", "rb", buffering=0) as stdin:
            stdin.read(7)
            self.assertEqual(subprocess.check_output(**self.command([".", "-", "-"]), stdin=stdin), b"1\n2\n")
            self.assertEqual(stdin.read(), b"")
