"""An error that shows only when standard output is closed or flushed is reported, with status 2."""
import errno
import os
import subprocess

from driver.faults import failing
from driver.running import PATIENCE, CommandTest, numbers, records
from support.build import JQC

FULL = b"jq: error: writing output failed: No space left on device\n"
TEXTS = (["--help"], ["--version"], ["--build-configuration"], ["--emit", "ir", "."], ["--run-tests"])


class ClosingTest(CommandTest):
    def failing_to_close(self, *args, **options):
        return self.jqj(*args, preexec_fn=failing("close", errno.ENOSPC, 1), **options)

    def test_however_the_run_ends(self):
        for args in (["-n", "1"], ["-n", "--engine", "jit", "1"], ["-ne", "1, (false | halt_error(7))"], ["1"]):
            with self.subTest(args=args):
                status, out, err = self.failing_to_close(*args, stdin=b"0")
                self.assertEqual((status, out, err.removeprefix(b"false\n")), (2, b"1\n", FULL))

    def test_when_the_run_ends_with_another_thread_still_busy(self):
        self.write({"a": records(40000)})
        program = "if .n < 20000 then .n elif .n == 20000 then last(range(3e6)) | halt else until(false; .) end"
        self.assertEqual(self.failing_to_close("--threads", "2", program, "a"), (2, numbers(20000), FULL))

    def test_an_executable(self):
        subprocess.run([JQC, "-n", "1", "-o", self.folder / "one"], check=True)
        done = subprocess.run([self.folder / "one"], capture_output=True, timeout=PATIENCE,
                              preexec_fn=failing("close", errno.ENOSPC, 1))
        self.assertEqual((done.returncode, done.stdout, done.stderr), (2, b"1\n", FULL))

    def test_text_other_than_results(self):
        for args in TEXTS:
            with self.subTest(args=args), open("/dev/full", "wb") as full:
                self.assertEqual(self.failing_to_close(*args)[::2], (2, FULL))
                self.assertEqual(self.jqj(*args, stdout=full)[::2], (2, FULL))

    def test_editing_in_place_needs_no_standard_output(self):
        self.write({"a": b"1"})
        self.assertEqual(self.jqj("-i", ". + 1", "a", preexec_fn=lambda: os.close(1)), (0, b"", b""))
        self.assertEqual((self.folder / "a").read_bytes(), b"2\n")
