"""Runs under a cap on memory: a long stream fits, and an endless record fails without losing results."""
import contextlib
import resource
import subprocess
import unittest

from driver.running import PATIENCE, CommandTest, numbers, records
from support.build import SANITIZED

CAP = 300 << 20


@unittest.skipIf(SANITIZED, "sanitizers reserve more address space than the cap")
class MemoryTest(CommandTest):
    def capped(self, args, start, block, end=b""):
        """Feeds `start`, `block` until that is more than the cap, and `end`. Returns the outcome and the count."""
        count = CAP // len(block) + 1
        with open(self.folder / "out", "w+b") as out:
            process = self.start("--engine", "interpreter", "--threads", "2", *args, stdout=out,
                                 stderr=subprocess.STDOUT,
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)))
            with contextlib.suppress(BrokenPipeError), open(process.stdin.fileno(), "wb", closefd=False) as stdin:
                stdin.writelines([start] + [block] * count + [end])
            process.communicate(timeout=PATIENCE)
            out.seek(0)
            return (process.returncode, out.read()), count

    def test_a_stream_longer_than_the_cap(self):
        block = records(10000)
        for args in (["select(.n == 7).n"], ["-n", "inputs | select(.n == 7).n"]):
            for text in (block, block.replace(b"\n", b"")):
                outcome, count = self.capped(args, b"", text)
                self.assertEqual(outcome, (0, b"7\n" * count))

    def test_salvaging_a_gap_of_nuls_or_a_chain_longer_than_the_cap(self):
        salvage = ["--on-invalid", "salvage", "select(.n == 7).n"]
        outcome, _ = self.capped(salvage, b'{"n":7}', bytes(1 << 20), b'{"n":7}')
        self.assertEqual(outcome, (0, b"7\n7\n"))
        outcome, count = self.capped(salvage, b"", records(10000).replace(b"\n", b""))
        self.assertEqual(outcome, (0, b"7\n" * count))

    def test_a_slurped_log_longer_than_the_cap(self):
        for program in ("map(select(.n == 7)) | length", "map(select(.n == 1).n) | add"):
            outcome, count = self.capped(["-s", program], b"", records(10000))
            self.assertEqual(outcome, (0, b"%d\n" % count))

    def test_a_document_larger_than_the_cap(self):
        block = records(10000).replace(b"\n", b",")
        outcome, count = self.capped(["reduce .a.b[] as $r (0; . + 1)"], b'{"a":{"b":[', block, b"{}]}}")
        self.assertEqual(outcome, (0, b"%d\n" % (10000 * count + 1)))

    def test_results_larger_than_the_cap_are_held_in_a_file(self):
        self.env = {"TMPDIR": str(self.folder)}
        (status, out), count = self.capped(["-c", ".[]"], b"[", records(10000).replace(b"\n", b",\n"), b"1]")
        self.assertEqual(status, 0)
        self.assertTrue(out == records(10000) * count + b"1\n")

    def test_results_that_fit_nowhere_are_not_lost_in_silence(self):
        self.env = {"TMPDIR": str(self.folder / "missing")}
        outcome, _ = self.capped(["-c", ".[]"], b"[0]\n[", records(10000).replace(b"\n", b",\n"), b"1]")
        self.assertEqual(outcome, (5, b"0\njq: error: cannot allocate memory\n"))

    def test_a_record_larger_than_the_cap(self):
        for args in ([".n? // tojson"], ["-n", "inputs | .n? // tojson"]):
            outcome, _ = self.capped(args, records(20000) + b"[", records(10000).replace(b"\n", b",\n"))
            self.assertEqual(outcome[0], 5)
            self.assertTrue(outcome[1].startswith(numbers(20000) + b"jq: error: cannot allocate memory"))

    def test_what_cannot_be_observed_of_a_record_is_not_held(self):
        outcome, _ = self.capped([".n"], b'{"rows":[', records(10000).replace(b"\n", b",\n"), b'{}],"n":7}')
        self.assertEqual(outcome, (0, b"7\n"))

    def test_stacks_leave_room_for_values_under_a_cap_on_data(self):
        # Just over the size of a full stack.
        cap = 1100000 << 10
        self.write({"a": records(10000) * 100})
        outcome = self.jqj("--threads", "8", "-s", "length", "a",
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (cap, cap)))
        self.assertEqual(outcome, (0, b"1000000\n", b""))

    def test_an_archive_whose_window_is_larger_than_the_cap(self):
        frames = [subprocess.check_output(["zstd", "-c", *options], input=b"1\n") for options in ([], ["--long=30"])]
        self.write({"a": b"".join(frames)})
        self.assertEqual(self.jqj(".", "a"), (0, b"1\n1\n", b""))
        outcome = self.jqj(".", "a", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)))
        self.assertEqual(outcome, (5, b"1\n", b"jq: error: a: cannot allocate memory to decompress zstd data\n"))
