"""xz files of many blocks, which are unpacked on several threads."""
import os
import random
import resource
import shutil
import subprocess
import unittest

from driver.running import CommandTest, numbers, read_soon, records
from support.build import JQJ, SANITIZED

COUNT = 40000
TEXT = records(COUNT)


def xz(data, block_size="300k", threads=2):
    return subprocess.run(["xz", "-0", f"-T{threads}", f"--block-size={block_size}"], input=data,
                          stdout=subprocess.PIPE, check=True).stdout


class XzThreadsTest(CommandTest):
    def threads_at_first_result(self, *args, **options):
        """The run reads one record and prints it without end, so it stands still."""
        process = self.start("--engine", "interpreter", "-n", "input | repeat(.)", *args, **options)
        self.assertTrue(read_soon(process.stdout))
        return len(os.listdir(f"/proc/{process.pid}/task"))

    def test_threads_start_only_for_blocks_that_give_their_sizes(self):
        self.write({"sized": xz(TEXT), "unsized": xz(TEXT, threads=1), "tiny": xz(TEXT, "10k")})
        self.assertGreater(self.threads_at_first_result("--threads", "3", "sized"), 3)
        with open(self.folder / "sized") as file:
            self.assertGreater(self.threads_at_first_result("--threads", "3", stdin=file), 3)
        self.assertEqual(self.threads_at_first_result("--threads", "1", "sized"), 1)
        for name in ("unsized", "tiny"):
            self.assertLessEqual(self.threads_at_first_result("--threads", "3", name), 3)

    def test_whole_files_and_pipes(self):
        data = xz(TEXT[:999999]) + xz(TEXT[999999:2000000], threads=1) + bytes(8) + xz(TEXT[2000000:], "1M")
        self.write({"log": data})
        for chunk in (None, 5000):
            self.assertTrue(self.jqj("--threads", "4", ".n", stdin=data, chunk=chunk) == (0, numbers(COUNT), b""))
            outcome = self.jqj("--threads", "4", ".n", *["log"] * 3, chunk=chunk)
            self.assertTrue(outcome == (0, numbers(COUNT) * 3, b""))

    def test_damage_gives_what_it_does_on_one_thread(self):
        whole, places = xz(TEXT), random.Random(1)
        for place in [*places.sample(range(40, len(whole)), 12), len(whole) - 20, len(whole) - 1]:
            for data in (whole[:place], whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1:]):
                with self.subTest(place=place, size=len(data)):
                    self.write({"log": data})
                    one, many = (self.jqj("--threads", threads, "-R", "length", "log") for threads in "14")
                    self.assertIn(b"log: damaged xz data", many.err)
                    self.assertTrue(many == one)

    def test_all_that_has_come_is_unpacked_while_a_pipe_waits(self):
        data = xz(TEXT)
        part = data[:len(data) // 2]
        expected = self.jqj("--threads", "1", ".n", stdin=part).out
        self.assertGreater(len(expected), len(numbers(COUNT)) // 3)
        process = self.start("--threads", "4", ".n")
        process.stdin.write(part)
        out = b""
        while len(out) < len(expected):
            out += read_soon(process.stdout)
        self.assertTrue(out == expected)
        self.assertTrue(out + process.communicate(data[len(part):])[0] == numbers(COUNT))

    @unittest.skipIf(SANITIZED, "sanitizers take memory and threads of their own")
    def test_memory_is_bounded_whatever_the_number_of_threads_and_files(self):
        subprocess.run("yes $(printf %01000d 0) | head -c 640M | xz -0 -T2 --block-size=40M >log", shell=True,
                       cwd=self.folder, check=True)
        process = self.start("--threads", "32", "--engine", "interpreter", "-R", "empty", *["log"] * 3)
        _, status, usage = os.wait4(process.pid, 0)
        self.assertEqual(status, 0)
        self.assertLess(usage.ru_maxrss, 400 << 10)

    @unittest.skipIf(SANITIZED, "sanitizers take memory and threads of their own")
    def test_a_process_that_is_short_of_memory_or_threads_does_without(self):
        def forbid_threads():
            if os.getuid() == 0:  # The limit does not hold for root.
                os.setuid(65534)
            resource.setrlimit(resource.RLIMIT_NPROC, (1, 1))

        self.folder.chmod(0o755)
        copy, data = shutil.copy(JQJ, self.folder), xz(TEXT)
        for limit in (forbid_threads, lambda: resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))):
            outcome = self.jqj("--threads", "16", ".n", stdin=data, executable=copy, preexec_fn=limit)
            self.assertEqual((outcome.status, outcome.err), (0, b""))
            self.assertTrue(outcome.out == numbers(COUNT))
