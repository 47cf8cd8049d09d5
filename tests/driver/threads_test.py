"""However the input is cut up and shared out, a run gives what one thread gives."""
import gzip
import json
import random
import subprocess
import unittest

from driver.running import CommandTest, numbers, records
from support.build import SANITIZED

PLACE = "[., input_filename, input_line_number]"
AWKWARD = ('{"a":"x\\"\\\\","é":[1,{"b":null}]} 12 true"s"[]\n\n{\n  "pretty": [\n1,\n{"margin":2}\n  ]\n}\r\n'
           'nan 007 [NaN]\n\ufeff{"a":1,"a":2}\n"€😀\\ud83d" -0 1.50e+3\n').encode() + b'"caf\xe9"\n{"z":0}\n'
MODES = [["-c", PLACE], ["-nc", f"inputs | {PLACE}"], ["-sc", PLACE], ["-Rc", PLACE], ["-Rsc", PLACE],
         ["-c", "--stream", PLACE], ["-c", "--on-invalid", "raw", PLACE], ["-sc", "--on-invalid", "skip", PLACE],
         ["-c", "--stream", "--on-invalid", "skip", PLACE], ["-nc", "limit(200; repeat(try input catch .))"]]


class ThreadsTest(CommandTest):
    def check(self, *args, chunks=(64, 700, 5000), **options):
        """Returns the one outcome that all ways of running have."""
        expected = self.jqj("--threads", "1", *args, **options)
        for chunk in chunks:
            for threads in "14":
                with self.subTest(args=args, chunk=chunk, threads=threads):
                    self.assertEqual(self.jqj("--threads", threads, *args, chunk=chunk, **options), expected)
        return expected

    def assert_ends_well_or_at_bad_json(self, outcome):
        if outcome.status == 0:
            self.assertTrue(outcome.out)
        else:
            self.assertEqual(outcome.status, 5)
            self.assertRegex(outcome.err, rb"at line \d+, column \d+")

    def test_small_chunks_make_a_small_input_use_threads(self):
        """Otherwise `check` would compare one thread with one thread."""
        self.write({"a": AWKWARD * 3})
        for mode in MODES:
            self.assertIn(b"threads: 4\n", self.jqj("--stats", "--threads", "4", *mode, "a", chunk=17).err, mode)

    def test_a_boundary_after_every_line(self):
        self.write({"a": AWKWARD * 3, "b": AWKWARD + b"[1,\n2,,\n3]\n4\n"})
        for mode in MODES:
            self.assert_ends_well_or_at_bad_json(self.check(*mode, "a", "b", chunks=(1, 2, 17, 40)))

    def test_a_boundary_at_every_byte(self):
        # A line is cut only well before its end.
        text = b"".join(line + b" " * 4200 + b"\n" for line in (AWKWARD.replace(b"\n", b" "), b"[1,tru] 5", b"6"))
        for mode in MODES:
            self.assert_ends_well_or_at_bad_json(self.check(*mode, stdin=text, chunks=(1, 3)))

    def test_a_file_may_end_at_every_byte(self):
        expected = self.jqj("-c", ".", stdin=AWKWARD).out
        self.assertTrue(expected.endswith(b'\n{"z":0}\n'))
        for cut in range(len(AWKWARD)):
            self.write({"a": AWKWARD[:cut], "b": AWKWARD[cut:]})
            self.assertEqual(self.jqj("-c", "--threads", "3", ".", "a", "b", chunk=8).out, expected, cut)

    def test_random_damage(self):
        generator = random.Random(1)
        for _ in range(12):
            text = bytearray(AWKWARD * 4)
            for _ in range(3):
                text[generator.randrange(len(text))] = generator.choice(b'"[]{},:\n\\\xff x')
            self.write({"a": text})
            outcome = self.check(*generator.choice(MODES), "a", chunks=(generator.randrange(1, 90),))
            self.assert_ends_well_or_at_bad_json(outcome)

    def test_results_keep_their_order(self):
        self.write({"a": records(20000)})
        self.assertEqual(self.check(".n", "a", chunks=(3000, None)), (0, numbers(20000), b""))
        self.assertEqual(self.check("-n", "[inputs.n] | add", stdin=records(20000)).out, b"199990000\n")

    def test_only_large_input_starts_threads(self):
        self.assertIn(b"threads: 1\n", self.jqj("--stats", "--threads", "3", "empty", stdin=records(500)).err)
        stats = self.jqj("--stats", "--threads", "3", "empty", stdin=records(30000)).err
        self.assertIn(b"records: 30000\nbytes: %d\nfast reader: 100.0%%\nthreads: 3\n" % len(records(30000)), stats)

    def test_many_small_files(self):
        files = {f"f{n}": records(n % 4, n) for n in range(300)}
        self.write(files)
        outcome = self.check("-c", "[.n, input_filename, input_line_number]", *files, chunks=(200, None))
        self.assertTrue(outcome.out.endswith(b'[301,"f299",3]\n'))

    def test_errors_and_messages_keep_their_order(self):
        program = 'if .n % 97 == 0 then error("at \\(.n)") elif .n % 89 == 0 then .n | debug else .n end'
        outcome = self.check(program, stdin=records(971))
        self.assertEqual(outcome.status, 5)
        self.assertTrue(outcome.err.endswith(b'["DEBUG:",890]\njq: error (at <stdin>:971): at 970\n'))
        joined = self.check(program, stdin=records(971), stderr=subprocess.STDOUT)
        self.assertIn(b'\n888\n889\n["DEBUG:",890]\n890\n', joined.out)

    def test_exit_status_follows_the_last_result(self):
        self.assertEqual(self.check("-e", "select(.n < 300) | .n < 299", stdin=records(900)).status, 1)

    def test_a_late_bad_record(self):
        outcome = self.check(".n", stdin=records(800) + b'{"n":1,}\n' + records(800))
        message = b"jq: parse error: Expected another key-value pair at line 801, column 8\n"
        self.assertEqual(outcome, (5, numbers(800), message))

    def test_nothing_after_a_halt_shows_or_holds_it_up(self):
        for later in (".n", "repeat(1)", "until(false; .)", '"x" * 1e9 | . + . + . + . + .'):
            program = f'if .n < 400 then .n elif .n == 400 then "bye" | halt_error(7) else {later} end'
            self.assertEqual(self.check(program, stdin=records(900), chunks=(300,)), (7, numbers(400), b"bye"))

    def test_the_filter_never_sees_an_element_as_a_record(self):
        text = b"[\n" + b"\n,\n".join([b'{"n":1}'] * 500) + b"\n]\n"
        self.assertEqual(self.check("until(type == \"array\"; .) | length", stdin=text * 2).out, b"500\n500\n")

    def test_indented_records(self):
        text = "".join(json.dumps({"n": n, "list": [{"a": n}]}, indent=2) + "\n" for n in range(400)).encode()
        self.assertEqual(self.check(".n", stdin=text).out, numbers(400))

    def test_large_records_and_results(self):
        large = b'{"n":[' + b",".join([b'"0123456789"'] * 250000) + b"]}\n"
        self.write({"a": records(3) + large + records(3) + large})
        self.assertEqual(self.check("-c", ".", "a", chunks=(4000, None)).out, (self.folder / "a").read_bytes())
        self.assertEqual(self.check("-sc", "map(.n | length)", "a", chunks=(4000,)).out,
                         b"[0,1,2,250000,0,1,2,250000]\n")
        self.assertEqual(self.check(".n | arrays", "a", chunks=(4000,)).out.count(b'\n  "0123456789"'), 500000)

    def test_a_missing_file_among_others(self):
        self.write({"a": records(300)})
        self.assertEqual(self.check(".n", "a", "missing", "a")[:2], (2, 2 * numbers(300)))

    def test_archives_side_by_side(self):
        self.write({f"{n}.gz": gzip.compress(records(1500, 1500 * n)) for n in range(4)})
        files = [f"{n}.gz" for n in range(4)]
        self.assertEqual(self.check(".n", *files), (0, numbers(6000), b""))
        outcome = self.check("-c", f".n | if . % 500 == 0 then error else {PLACE} end", *files)
        self.assertEqual((outcome.out.count(b"\n"), outcome.err.count(b"jq: error")), (5988, 12))
        self.assertEqual(self.check("if .n == 4000 then halt else .n end", *files), (0, numbers(4000), b""))
        self.write({"bad.gz": gzip.compress(records(900) + b"]\n")})
        self.assertIn(b"at line 3901, column 1", self.check(".n", "0.gz", "1.gz", "bad.gz", "2.gz").err)

    def test_an_archive_may_continue_a_value(self):
        self.write({"a.gz": gzip.compress(numbers(9000) + b"1"), "b.gz": gzip.compress(numbers(9000, 5)),
                    "c.gz": gzip.compress(numbers(9000) + b"[")})
        self.assertEqual(self.check(".", "a.gz", "b.gz").out, numbers(9000) + b"15\n" + numbers(8999, 6))
        self.assertEqual(self.check("until(input_filename != \"b.gz\"; .)", "c.gz", "b.gz", chunks=(700,))[:2],
                         (5, numbers(9000)))

    @unittest.skipIf(SANITIZED, "sanitizers cannot follow so deep a stack")
    def test_a_fatal_error_keeps_earlier_results(self):
        program = 'if .n == 700 then reduce range(2e7) as $_ (0; [.]) | tojson | length else .n end'
        outcome = self.check(program, stdin=records(900), chunks=(500,))
        self.assertEqual(outcome, (5, numbers(700), b"jq: error: a value is nested too deeply\n"))
