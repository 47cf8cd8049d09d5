"""--memory-limit, and the temporary files that operators use past it."""
import os
import signal
import subprocess
import unittest

from driver.running import PATIENCE
from plan.ways import WAYS, PlanTest, cap, lines, measures_memory, spans
from support.build import JQC, JQJ, SANITIZED

LOG = lines(spans(9000))
SORT = "sort_by(.ms)[]"
TINY = ("--memory-limit", "64K")
# Keys of every kind, and numbers that are equal but spelt differently.
KEYS = ["null", "false", "true", "1", "1.0", "1e0", "-0", "0", "9007199254740993", "1e1000", '""', '"a"', '"a\\u0000"',
        '"é"', "[]", "[1]", "[1,[]]", "{}", '{"a":2}', '{"a":1,"b":1}', '{"b":1,"a":1}']
MIXED = "".join(f'{{"n":{n},"key":{KEYS[n * 8 % len(KEYS)]},"part":{n % 400}}}\n' for n in range(9000)).encode()


class InScratch(PlanTest):
    def setUp(self):
        super().setUp()
        self.scratch = self.folder / "scratch"
        self.scratch.mkdir()
        self.env = {"TMPDIR": str(self.scratch)}

    def spilled(self, *words, **options):
        done = subprocess.run([*words, "--stats"], cwd=self.folder, env=self.env, input=LOG, capture_output=True,
                              timeout=PATIENCE, check=True, **options)
        return b"\nbytes spilled: 0\n" not in done.stderr


class Option(InScratch):
    def test_sizes_on_either_side_of_the_log(self):
        for size in ("1", "65536", "64K", "64k", "64KB", "64KiB", "65536B", "0.1M", ".0001G", "0.0000001T"):
            self.assertTrue(self.spilled(JQJ, "-s", SORT, "--memory-limit", size), size)
        for size in ("16777216", "16384K", "16M", "16mib", "0.5G", "1T"):
            self.assertFalse(self.spilled(JQJ, "-s", SORT, "--memory-limit", size), size)

    def test_what_is_no_size_is_refused(self):
        for size in ("", "0", "0.5", "-1M", "M", "1X", "1 M", "1MM", "1e6", "0x10", "inf", "nan", "50%", "9999999T"):
            outcome = self.jqj("-n", "--memory-limit", size, "1")
            self.assertEqual(outcome[:2], (2, b""), size)
            self.assertIn(b"--memory-limit takes a size, such as 500M or 2G", outcome.err)

    def test_an_executable_has_the_limit_of_jqc_as_its_default(self):
        for name, options in (("plain", ()), ("limited", TINY)):
            subprocess.run([JQC, "-s", *options, SORT, "-o", name], cwd=self.folder, check=True)
        self.assertEqual([self.spilled("./plain"), self.spilled("./plain", *TINY)], [False, True])
        self.assertEqual([self.spilled("./limited"), self.spilled("./limited", "--memory-limit", "1G")], [True, False])


class Spilling(InScratch):
    def check_spills(self, operator, *programs, stdin=LOG):
        def has_spilled(run):
            self.assertIn(operator, run.operators)
            self.assertGreater(run.count("bytes spilled"), 0)
            self.assertEqual(os.listdir(self.scratch), [])

        for program in programs:
            self.check("-c", "-n" if "inputs" in program else "-s", *TINY, program, stdin=stdin, chunk=8000,
                       also=has_spilled)

    def test_sort(self):
        self.check_spills("Sort", SORT, "[inputs] | sort_by(.k, -.ms) | reverse", "sort_by(.note)[].n")

    def test_group(self):
        self.check_spills("Group", "group_by(.trace)[]", "group_by(.k) | map(map(.n) | tojson)",
                          "group_by(.trace)[] | [first.n, length, (map(.ms / 7) | add), max_by(.ok).n, all(.ok)]",
                          "group_by(.trace) | map(map(.ms) | median) | sort | .[-3:]",
                          "group_by(.trace)[] | [(group_by(.ok) | map(length)), sort_by(.ms)[:2]]")

    def test_distinct(self):
        self.check_spills("Distinct", "unique_by(.trace)[]", "[inputs.trace] | unique | length")

    def test_keys_of_every_kind(self):
        self.check_spills("Sort", "sort_by(.key)[]", "map(.key) | sort", stdin=MIXED)
        self.check_spills("Group", "group_by(.key, .part)[] | map(.n)", stdin=MIXED)
        self.check_spills("Distinct", "map([.part, .key]) | unique[]", stdin=MIXED)

    def test_the_first_error_is_the_same(self):
        self.check_spills("Group", "try (group_by(.trace)[] | map(.n | if . > 8000 then error end) | add) catch .")

    def test_a_spool(self):
        self.env["JQJ_STREAM_AFTER"] = "1000"
        self.check_spills("Spool", ".", "(map(.ms) | max) as $most | .[] | select(.ms == $most)")

    def test_a_summary_needs_no_file(self):
        self.check("-sc", "--memory-limit", "1M", "(group_by(.k) | map(length)), sort_by(.ms)[:3]", stdin=LOG * 4,
                   chunk=8000, also=lambda run: self.assertEqual(run.count("bytes spilled"), 0))

    def test_a_branch_that_an_argument_rules_out_holds_nothing(self):
        for mode, spills in (("count", False), ("sort", True)):
            self.check("-sc", *TINY, "--arg", "mode", mode, 'if $mode == "count" then length else sort_by(.ms) end',
                       stdin=LOG, chunk=8000, also=lambda run: self.assertEqual(run.count("bytes spilled") > 0, spills))


@measures_memory
class LargerThanMemory(InScratch):
    COUNT = 1_500_000

    def setUp(self):
        super().setUp()
        self.log = b"".join(b'{"n":%d,"note":"%s"}\n' % (n * 7919 % self.COUNT, b"x" * 130) for n in range(self.COUNT))

    def test_the_limit_bounds_the_peak(self):
        def is_bounded(run):
            self.assertLess(run.peak_mib, 128)
            self.assertGreater(run.count("bytes spilled"), len(self.log) / 2)

        total = b"%d\n" % sum(range(self.COUNT))
        for rows in ("sort_by(.n)[]", "unique_by(.n)[]", "group_by(.n)[][0]"):
            self.check("-s", "--memory-limit", "32M", f"reduce ({rows} | tojson | .[5:-141] | tonumber) as $n "
                       "([0, 0]; select($n == .[0]) | [$n + 1, .[1] + $n]) | .[1]", expected=total, stdin=self.log,
                       ways=("threads", "executable"), meters=True, also=is_bounded)

    def test_the_default_follows_ulimit(self):
        expected = b"".join(b'{"n":%d,"note":"%s"}\n' % (n, b"x" * 130) for n in range(self.COUNT))
        self.check("-sc", "sort_by(.n)[]", expected=expected, stdin=self.log, ways=("threads", "executable"),
                   preexec_fn=cap(400), also=lambda run: self.assertGreater(run.count("bytes spilled"), 0))


class Folders(InScratch):
    def on_tmpfs(self, size, folder):
        """A prefix that gives a command a file system of its own there."""
        prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c",
                  f'mount -t tmpfs -o size={size} none "$0" && exec "$@"', str(folder)]
        self.env["PATH"] = os.environ["PATH"]
        if subprocess.run([*prefix, "true"], capture_output=True).returncode != 0:
            self.skipTest("this user cannot mount a file system")
        return prefix

    def start_spilling(self, words):
        """Returns the process, which waits for more input, and the folders of its files that have no name."""
        process = subprocess.Popen(words, cwd=self.folder, env=self.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.addCleanup(self.finish, process)
        # The pipe and the chunks in flight take only a part of this, so the rest has been sorted.
        process.stdin.write(LOG * 30)
        process.stdin.flush()
        descriptors = f"/proc/{process.pid}/fd"
        files = [os.readlink(f"{descriptors}/{name}") for name in os.listdir(descriptors) if int(name) > 2]
        return process, {os.path.dirname(file) for file in files if file.endswith(" (deleted)")}

    def test_files_are_in_tmpdir_and_nothing_is_left_after_sigkill(self):
        for way in WAYS:
            process, folders = self.start_spilling(self.words(way, ["-s", *TINY, SORT]))
            self.assertEqual((folders, os.listdir(self.scratch)), ({str(self.scratch)}, []), way)
            process.kill()
            self.assertEqual((process.wait(PATIENCE), process.stdout.read()), (-signal.SIGKILL, b""))
            self.assertEqual(os.listdir(self.scratch), [])

    def test_without_tmpdir_a_tmp_that_is_in_memory_is_passed_over(self):
        if JQJ.startswith("/tmp/"):
            self.skipTest("the mount would hide the build")
        self.env = {}
        _, folders = self.start_spilling([*self.on_tmpfs("1m", "/tmp"), JQJ, "--threads", "2", "-s", *TINY, SORT])
        self.assertEqual(folders, {"/var/tmp"})

    def test_with_no_folder_the_rows_stay_in_memory(self):
        self.env["TMPDIR"] = str(self.folder / "missing")
        for program in (SORT, "group_by(.trace)[]", "unique_by(.trace)[]"):
            self.check("-sc", *TINY, program, stdin=LOG,
                       also=lambda run: self.assertEqual(run.count("bytes spilled"), 0))

    def test_a_full_file_system_is_named_and_fails_the_run(self):
        prefix = self.on_tmpfs("128k", self.scratch)
        message = (f"jq: error: cannot write a temporary file in {self.scratch}: No space left on device "
                   "(set TMPDIR to use another folder)\n").encode()
        for way in WAYS:
            for program in (SORT, "group_by(.trace)[]", "unique_by(.n)[]"):
                run = self.observe(way, "-sc", *TINY, program, stdin=LOG, prefix=prefix)
                self.assertEqual(run.outcome, (5, b"", message), (way, program))

    @unittest.skipIf(SANITIZED, "the thread sanitizer fills it with a file of its own")
    def test_a_full_file_system_does_no_harm_within_the_limit(self):
        self.env["JQJ_STREAM_AFTER"] = "1000"
        self.check("-sc", ".[]", expected=LOG, stdin=LOG, chunk=8000, prefix=self.on_tmpfs("128k", self.scratch),
                   also=lambda run: self.assertIn(run.count("bytes spilled"), range(1, 128 << 10)))
