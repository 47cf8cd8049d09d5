"""Threads start on a chunk by guessing that it begins between records. Nothing of a wrong guess may show."""
import gzip

from driver.running import CommandTest, numbers, records

PLACE = "[.n, input_filename, input_line_number]"
# Each line of it starts and ends as a record might, but the commas that come first make them the elements of one.
DECOY = b'{"n":-1,"list":[0\n' + b',\n{"n":"decoy"}\n' * 60 + b"]}\n"


class Speculation(CommandTest):
    def check(self, *args, chunks=(1, 150, 2000)):
        """Returns the one outcome that all ways of running have."""
        expected = self.jqj("--threads", "1", *args)
        for chunk in chunks:
            for threads, learn_from in (("2", None), ("8", None), ("8", 2)):
                with self.subTest(args=args, chunk=chunk, threads=threads, learn_from=learn_from):
                    seen = self.jqj("--threads", threads, *args, chunk=chunk, learn_from=learn_from)
                    self.assertEqual(seen, expected)
        return expected

    def test_the_elements_of_a_long_record_are_not_records(self):
        self.write({"a": (records(40) + DECOY) * 3})
        outcome = self.check('if .n == "decoy" then debug | halt_error else .n end', "a")
        self.assertEqual(outcome, (0, (numbers(40) + b"-1\n") * 3, b""))

    def test_jobs_after_a_parse_error_leave_no_trace(self):
        """The slow record gives other threads the time to start on what follows."""
        self.write({"a": records(50) + b'{"n":[1\n' + records(200, 50)})
        for later in (".n", "debug", "error", "halt_error", "repeat(1)", "until(false; .)"):
            program = f"if .n < 49 then .n elif .n == 49 then last(range(1e6)) - 999950 else {later} end"
            outcome = self.check(program, "a", chunks=(150,))
            self.assertEqual(outcome[:2], (5, numbers(50)))
            self.assertRegex(outcome.err, rb"\Ajq: parse error: Expected separator .* line 52, column 1\n\Z")

    def test_cancelled_jobs_run_again_and_show_once(self):
        """A first repair is not foreseen, so it cancels the jobs that have started after it."""
        bad = b'{"n":%d,"text":"caf\xe9"}\n'
        self.write({"a": records(60) + bad % 60 + records(60, 61) + bad % 121 + records(60, 122)})
        program = "(select(.n == 60) | last(range(1e6)) | empty), (.n | debug)"
        outcome = self.check(program, "a")
        self.assertEqual(outcome.out, numbers(182))
        self.assertEqual(outcome.err.count(b"DEBUG"), 182)
        self.assertEqual(outcome.err.count(b"jq: warning"), 1)
        self.assertIn(b"\nrecords: 182\n", self.jqj("--stats", "--threads", "8", program, "a", chunk=150).err)

    def test_a_cancelled_job_may_have_more_output_than_it_can_hold(self):
        self.write({"a": records(10) + b'{"n":10,"text":"\xff"}\n' + records(10, 11)})
        program = 'if .n == 10 then last(range(1e6)) elif .n == 12 then range(3000) | "x" * 1000 else .n end'
        self.assertEqual(self.check(program, "a", chunks=(1,)).out.count(b"\n"), 3020)

    def test_only_the_first_repair_among_archives_is_reported(self):
        self.write({f"{n}.gz": gzip.compress(records(300) + (b'{"n":"\xff"}\n' if n else b"") + records(300))
                    for n in range(3)})
        outcome = self.check("-c", PLACE, "0.gz", "1.gz", "2.gz", chunks=(2000,))
        self.assertEqual(outcome.err.count(b"jq: warning"), 1)
        self.assertIn(b"1.gz", outcome.err)

    def test_an_archive_that_was_read_ahead_in_vain_is_read_again(self):
        self.write({"open.gz": gzip.compress(records(1500) + b'{"n":\n'), "plain": b"}\n" + records(5),
                    "value.gz": gzip.compress(b'{"inner":1}\n'), "more.gz": gzip.compress(records(600))})
        outcome = self.check("-c", PLACE, "open.gz", "value.gz", "plain", "more.gz", chunks=(2000,))
        self.assertIn(b'\n[1499,"open.gz",1500]\n[{"inner":1},"plain",1]\n[0,"plain",2]\n', outcome.out)
        self.assertEqual((outcome.status, outcome.out.count(b"\n")), (0, 2106))
        self.assertEqual(self.check(".n", "open.gz", "more.gz", chunks=(2000,))[:2], (5, numbers(1500)))

    def test_an_archive_that_was_read_ahead_cannot_end_the_run_early(self):
        self.write({"a.gz": gzip.compress(records(1500)), "b.gz": gzip.compress(records(900, 1500))})
        program = 'if .n == 1499 then last(range(1e6)) - 998500 elif .n == 1510 then "bye" | halt_error(7) else .n end'
        self.assertEqual(self.check(program, "a.gz", "b.gz", chunks=(2000,)), (7, numbers(1510), b"bye"))
