"""Folds over `inputs` and --slurp run their fragment in advance, and nothing that a program can see changes."""
import gzip
import resource
import unittest

from driver.running import PATIENCE, CommandTest, numbers, records, statistic
from support.build import SANITIZED

SUM = "reduce (inputs | .n) as $n (0; . + $n)"


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))


class Folds(CommandTest):
    def check(self, *args, **options):
        """Returns the one outcome that all ways of running have. Each must do some records in advance."""
        expected = self.jqj("--no-optimize", "--threads", "1", *args, **options)
        for engine, chunk, threads in (("interpreter", None, "1"), ("interpreter", 300, "4"), ("jit", 700, "4")):
            with self.subTest(args=args, engine=engine, chunk=chunk, threads=threads):
                seen = self.jqj("--stats", "--engine", engine, "--threads", threads, *args, chunk=chunk, learn_from=2,
                                **options)
                self.assertEqual(seen._replace(err=seen.err.rpartition(b"records: ")[0]), expected)
                self.assertGreater(statistic("staged", seen.err), 0)
        return expected

    def test_nearly_every_record_is_done_in_advance_without_forcing(self):
        self.write({"a": records(60000), "a.gz": gzip.compress(records(60000), 1)})
        for args in (["-n", SUM, "a"], ["-n", SUM, "a.gz"], ["-s", "map(.n) | add", "a"]):
            outcome = self.jqj("--stats", "--threads", "2", *args)
            self.assertEqual(outcome.out, b"1799970000\n")
            self.assertGreater(statistic("staged", outcome.err), 59000)
        self.assertEqual(statistic("staged", self.jqj("--stats", "--no-optimize", "-n", SUM, "a").err), 0)

    def test_sums_and_keys_keep_their_order(self):
        total = 0.0
        for n in range(500):
            total += 1 / (n + 1)
        for args in (["-n", "reduce (inputs | 1 / (.n + 1)) as $x (0; . + $x)"], ["-s", "map(1 / (.n + 1)) | add"]):
            self.assertEqual(float(self.check(*args, stdin=records(500)).out), total)
        counts = 'reduce (inputs | "\\(.n * 2 % 3)") as $k ({}; .[$k] += 1)'
        self.assertEqual(self.check("-nc", counts, stdin=records(500)).out, b'{"0":167,"2":167,"1":166}\n')

    def test_input_within_a_fold_takes_the_next_record(self):
        pairs = "reduce (inputs | .n) as $n (0; . + input.n - $n)"
        self.assertEqual(self.check("-n", pairs, stdin=records(500)).out, b"250\n")
        self.assertEqual(self.check("-n", "first(inputs | select(.n == 7) | .n), input.n", stdin=records(50)).out,
                         b"7\n8\n")

    def test_positions_are_those_of_the_latest_record(self):
        self.write({"a": records(100), "b": b"\n" + records(100, 100)})
        places = "inputs | select(.n % 99 == 0) | .n | [., input_filename, input_line_number]"
        self.assertEqual(self.check("-nc", places, "a", "b").out, b'[0,"a",1]\n[99,"a",100]\n[198,"b",100]\n')

    def test_an_error_in_the_fragment_comes_in_its_turn(self):
        outcome = self.check("-n", 'inputs | .n, (select(.n == 4000) | error("x"))', stdin=records(5000))
        self.assertEqual(outcome, (5, numbers(4001), b"jq: error (at <stdin>:4001): x\n"))
        unreached = 'limit(300; inputs | if .n < 300 then .n else error end)'
        self.assertEqual(self.check("-n", unreached, stdin=records(500) + b"}"), (0, numbers(300), b""))

    def test_slurp_gives_nothing_if_the_input_is_invalid(self):
        for program in (".[].n", "map(.n) | debug", "first(.[].n)", "[first(.[].n)] | debug",
                        "reduce limit(2; .[].n) as $n (0; $n) | halt_error", "[[first(.[].n)]] | last(repeat(1))"):
            outcome = self.check("-s", program, stdin=records(300) + b"}")
            self.assertEqual(outcome[1:], (b"", b"jq: parse error: Unmatched '}' at line 301, column 1\n"), program)

    def test_first_ends_at_once_on_a_pipe_that_stays_open(self):
        for threads in "14":
            process = self.start("--threads", threads, "-n", "first(inputs | select(.n == 50) | .n)", chunk=300)
            process.stdin.write(records(51))
            self.assertEqual((process.wait(PATIENCE), process.stdout.read()), (0, b"50\n"))

    def test_first_ends_on_an_endless_pipe(self):
        block = records(10000)
        for threads in "14":
            process = self.start("--threads", threads, "-n", "first(inputs | select(.n == 9999) | .n)")
            with self.assertRaises(BrokenPipeError):
                for _ in range(500):
                    process.stdin.write(block)
            self.assertEqual((process.wait(PATIENCE), process.stdout.read()), (0, b"9999\n"))

    def test_a_record_that_is_never_reached_cannot_hang_the_run(self):
        for work in ("last(range(.))", "until(. < 2; .)", "def f: if . > 1 then f end; f"):
            outcome = self.jqj("-n", f"first(inputs | .n | {work}) | type", stdin=b'{"n":1}\n{"n":1e18}\n')
            self.assertEqual(outcome, (0, b'"number"\n', b""))

    @unittest.skipIf(SANITIZED, "sanitizers reserve more address space than the cap")
    def test_a_result_whose_parts_are_shared_is_not_copied_out_in_full(self):
        for twice in ("[., .]", '{"a key that is not short": ., b: .}'):
            program = f"reduce (inputs | reduce .a[] as $_ (.; {twice})) as $tree (0; . + 1 | select($tree == $tree))"
            outcome = self.jqj("-n", program, stdin=b'{"a":%a}\n' % list(range(40)) * 3, preexec_fn=cap_memory)
            self.assertEqual(outcome, (0, b"3\n", b""))

    @unittest.skipIf(SANITIZED, "sanitizers reserve more address space than the cap")
    def test_a_record_that_is_never_reached_cannot_exhaust_the_memory(self):
        options = {"stdin": b'{"n":1}\n{"n":1e5}\n{"n":4e8}\n{"n":1}\n', "preexec_fn": cap_memory}
        for work in ('"x" * .n', ".n as $n | [] | .[$n - 1] = 0", 'try ("x" * .n) catch ""'):
            program = f"inputs | ({work}) | length"
            self.assertEqual(self.jqj("-n", f"limit(2; {program})", **options), (0, b"1\n100000\n", b""))
            self.assertEqual(self.jqj("-n", program, **options),
                             (5, b"1\n100000\n", b"jq: error: cannot allocate memory\n"))
