"""Native code takes over from the interpreter at many points of a run, and the results stay the same."""
import subprocess
import unittest

from support.build import ENGINES

RECORDS = "".join(f'{{"n":{n},"tags":["a","a string that is not short {n % 3}"]}}\n' for n in range(40)).encode()
# Counts of instructions. They are close together at first, where each finds the program in another state.
POINTS = (0, 1, 3, 7, 12, 20, 33, 54, 89, 150, 240, 400, 700)

PROGRAMS = {
    "between records": ["{n, last: .tags[-1], odd: (.n % 2 == 1)}"],
    "errors between records": ["if .n % 3 == 0 then .tags + 1 else .n end"],
    "reduce inputs": ["-n", "reduce inputs as $r ({}; .[$r.tags[1]] += [$r.n])"],
    "nested loops": ["-n", '[range(12) as $x | range($x) as $y | "\\($x) is more than the number \\($y)"]'],
    "split aggregates": ["-n", "{a: 0, b: [1.000, 2]} | until(.a == 200; {a: (.a + 1), b: [.b[1], .b[0]]})"],
    "recursion": ["-n", "def fib: if . < 2 then . else (. - 1 | fib) + (. - 2 | fib) end; 12 | fib"],
    "a loop in recursion": ["-n", "def f: if . == 0 then [] else [range(.) | f] end; 7 | f"],
    "a recursive generator": ["-n", "[inputs] | [paths(type == \"string\") | join(\"/\")]"],
    "closures": ["-n", "def f(g): if . > 60 then g else . as $x | . + 1 | f(g + $x), g end; [0 | f(1)]"],
    "a break out of recursion": ["-n", "[label $out | [inputs] | .. | numbers | ., (select(. == 30) | break $out)]"],
    "errors in a loop": ["-n", "foreach range(90) as $i ([]; . + [$i]; try (select($i > 9) | error) catch length)"],
    "an error that ends a loop": ["-n", "foreach inputs as $r (0; . + 1; if . < 35 then . else error($r) end)"],
    "an update in place": ["-s", "(.. | strings) |= ascii_upcase | del(.[] | select(.n % 5 == 0))"],
    "alternative patterns": ["-n", "[inputs | .tags, . | . as [$x] ?// {n: $x} | $x]"],
    "a halt": ["-n", "range(200) | if . == 150 then halt_error(7) else . end"],
}


def run(words, stdin=RECORDS, **env):
    done = subprocess.run(words, input=stdin, capture_output=True, env=env, timeout=120)
    return done.returncode, done.stdout, done.stderr


class Switch(unittest.TestCase):
    def test_results_do_not_depend_on_when_it_comes(self):
        for name, args in PROGRAMS.items():
            status, out, err = run([*ENGINES["unoptimized"], "-c", *args])
            self.assertTrue(out, name)
            switches = 0
            for point in POINTS:
                with self.subTest(name, point=point):
                    seen = run([*ENGINES["auto"], "--stats", "-c", *args], JQJ_SWITCH_AFTER=str(point))
                    messages, _, stats = seen[2].partition(b"records: ")
                    self.assertEqual((seen[0], seen[1], messages), (status, out, err))
                    switches += b"switched after: " in stats
            self.assertGreater(switches, len(POINTS) / 2, name)

    def test_all_threads_go_on_in_native_code(self):
        command = [*ENGINES["auto"], "-c", "--stats", "--threads", "4", "[.n | range(.)] | add"]
        sums = b"null\n" + b"".join(b"%d\n" % sum(range(n)) for n in range(1, 40))
        for point in (0, 1000, 50000):
            with self.subTest(point=point):
                status, out, stats = run(command, RECORDS * 500, JQJ_SWITCH_AFTER=str(point), JQJ_CHUNK_SIZE="4000")
                self.assertEqual(status, 0, stats)
                self.assertTrue(out == sums * 500)
                self.assertIn(b"threads: 4\n", stats)
                self.assertIn(b"engine: interpreter, then jit\n", stats)

    def test_a_short_run_never_compiles(self):
        self.assertIn(b"engine: interpreter\n", run([*ENGINES["auto"], "--stats", ".n"])[2])

    def test_a_run_may_end_at_any_stage_of_compiling(self):
        for count in (int(20000 * 1.2**step) for step in range(32)):
            outcome = run([*ENGINES["auto"], "-n", f"reduce range({count}) as $i (0; . + $i)"])
            self.assertEqual(outcome, (0, b"%d\n" % (count * (count - 1) // 2), b""))
