"""The loop over matched records gives the results, positions, messages and status of the general reader."""
import gzip
import subprocess

from driver.running import CommandTest, numbers, records, share

# Records that miss or take detours, and spacing that moves the line numbers.
ODD = b'\n{"n":-1,"n":-2}\r\n{"n":+7}\n  {"text":"",\n"n":-3} {"n":-4}{"n":-5}\n\n{"\\u006e":-6}\n'
PLACE = "[.n, input_filename, input_line_number]"


class MatchedLoop(CommandTest):
    def check(self, *args, **options):
        """Returns the one outcome that all ways of running have."""
        expected = self.jqj("--threads", "1", *args, **options)
        for engine, chunk, threads in (("interpreter", None, "1"), ("interpreter", 300, "1"), ("interpreter", 300, "4"),
                                       ("interpreter", 5000, "4"), ("jit", None, "1"), ("jit", 700, "4")):
            with self.subTest(args=args, engine=engine, chunk=chunk, threads=threads):
                seen = self.jqj("--engine", engine, "--threads", threads, *args, chunk=chunk, learn_from=2, **options)
                self.assertEqual(seen, expected)
        return expected

    def test_forcing_takes_the_path_on_every_thread(self):
        """Otherwise `check` would compare the general reader with itself."""
        self.write({"a": records(1000)})
        self.assertEqual(share("matched a layout", self.jqj("--stats", ".n", "a").err), 0)
        for mode in ([".n"], ["-n", "inputs.n"], ["--on-invalid", "skip", ".n"]):
            stats = self.jqj("--stats", "--engine", "jit", "--threads", "4", *mode, "a", chunk=700, learn_from=2).err
            self.assertIn(b"threads: 4\n", stats)
            self.assertGreater(share("matched a layout", stats), 90, mode)
            self.assertGreater(share("matched in native code", stats), 0, mode)

    def test_a_large_log_is_matched_without_forcing(self):
        self.write({"a": records(60000)})
        outcome = self.jqj("--stats", "--threads", "1", ".n", "a")
        self.assertEqual(outcome.out, numbers(60000))
        self.assertGreater(share("matched a layout", outcome.err), 80)

    def test_positions(self):
        self.write({"a": records(200) + ODD + records(200), "b": ODD + records(100)[:-1], "c": records(50)})
        self.assertTrue(self.check("-c", PLACE, "a", "b", "c").out.endswith(b'\n[49,"c",50]\n'))
        self.check("-nc", f"inputs | {PLACE}", "a", "b", "c")
        self.assertIn(b"skipped 2 lines", self.check("-c", "--on-invalid", "skip", PLACE, "a").err)

    def test_errors_and_messages_keep_their_places(self):
        program = 'if .n % 97 == 0 then .text + 1 elif .n % 89 == 0 then .n | debug else .n end'
        stdin = records(500) + records(471, 500)
        outcome = self.check(program, stdin=stdin)
        self.assertEqual((outcome.status, outcome.err.count(b"jq: error")), (5, 11))
        self.assertIn(b'["DEBUG:",890]\njq: error (at <stdin>:971): string (', outcome.err)
        joined = self.check(program, stdin=stdin, stderr=subprocess.STDOUT)
        self.assertIn(b'\n889\n["DEBUG:",890]\n890\n', joined.out)

    def test_the_status_follows_the_last_record_and_result(self):
        for args, status in ((["-e", ".text"], 0), (["-e", ".missing"], 1), (["-e", "{missing}"], 0),
                             (["-e", "empty"], 4), (["-e", "select(.n < 100) | .n < 99"], 1),
                             (["select(.n == 299) | error"], 5),
                             (["select(.n == 298) | error"], 0), (["--strict", "select(.n == 5) | error"], 5),
                             (["-e", "select(.n < 200) | .n < 199, (select(.n == 199) | error)"], 0),
                             (["-e", "select(.n == 7 or .n == 8) | .n == 8, (select(.n == 7) | error)"], 0)):
            self.assertEqual(self.check(*args, stdin=records(300)).status, status, args)

    def test_a_halt_ends_the_loop(self):
        outcome = self.check('if .n == 400 then "bye" | halt_error(7) else .n end', stdin=records(900))
        self.assertEqual(outcome, (7, numbers(400), b"bye"))

    def test_a_fault_in_a_part_that_is_not_read_is_an_error(self):
        outcome = self.check(".n", stdin=records(800) + b'{"n":1,"text":"\\x"}\n' + records(100))
        self.assertEqual(outcome[:2], (5, numbers(800)))
        self.assertRegex(outcome.err, b"Invalid escape at line 801, column 18")

    def test_a_record_may_outlive_its_turn(self):
        self.assertEqual(self.check("-nc", "[inputs] | reverse | reverse[]", stdin=records(400)).out, records(400))
        self.check("-c", "select(.n % 50 == 0) | error", stdin=records(400))

    def test_archives(self):
        self.write({f"{n}.gz": gzip.compress(records(400, 400 * n) + ODD) for n in range(4)})
        outcome = self.check("-c", PLACE, *(f"{n}.gz" for n in range(4)))
        self.assertIn(b'\n[1599,"3.gz",400]\n', outcome.out)
