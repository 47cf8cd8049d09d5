"""--report gives the messages and the outcome of a run as JSON Lines."""
import gzip
import json
import subprocess

from driver.running import CommandTest, numbers
from support.build import JQC


class Report(CommandTest):
    def events(self):
        return [json.loads(line) for line in (self.folder / "report").read_bytes().splitlines()]

    def report(self, *args, **settings):
        """Returns the messages and the summary, having checked them against a run without the option."""
        usual, done = self.jqj(*args, **settings), self.jqj("--report", "report", *args, **settings)
        self.assertEqual(done, (usual.status, usual.out, b""))
        *messages, summary = self.events()
        self.assertEqual("".join(str(piece) for message in messages for piece in message["text"]), usual.err.decode())
        self.assertEqual(summary["status"], usual.status)
        return messages, summary

    def test_the_whole_format(self):
        messages, summary = self.report("-e", ". + 1 < 0", stdin=b'1\n\n"x"\n')
        self.assertEqual(messages, [{"kind": "error", "text": [
            "jq: error (at <stdin>:", 3, '): string ("x") and number (1) cannot be added\n']}])
        self.assertEqual(summary, {
            "kind": "summary", "version": 1, "status": 5, "stopped": None, "unread_file": False,
            "damaged_file": False, "any_error": True, "last_record": "raised", "last_result": False, "bytes": 7,
            "lines": 3, "records": 2, "skipped_lines": 0})

    def test_each_kind_of_message_with_its_line_numbers(self):
        self.write({"bad": b"1\n2\n[,]\n", "latin": b'1\n"\xe9"\n', "cut": gzip.compress(b"1\n")[:-6]})
        for args, kind, lines, fields in [
            (["-n", '"jq: parse error: at line 1" | stderr'], "program", [], {"stopped": None}),
            (["-n", '"at line 1" | error'], "error", [], {"any_error": True}),
            (["-n", "1 | halt_error(0)"], "program", [], {"stopped": "halt", "status": 0}),
            ([".", "bad"], "invalid_json", [3], {"stopped": "invalid_json"}),
            (["--strict", ".", "bad"], "invalid_json", [3, 3], {"records": 2}),
            (["-n", "[inputs]", "bad"], "invalid_json", [3, 3], {"stopped": None, "last_record": "raised"}),
            (["--on-invalid", "skip", ".", "bad"], "skipped", [3], {"skipped_lines": 1}),
            ([".", "latin"], "not_utf8", [2], {"last_result": True}),
            ([".", "absent"], "bad_file", [], {"unread_file": True, "last_record": None}),
            ([".", "cut"], "bad_file", [], {"stopped": "bad_file"}),
            (["--on-invalid", "skip", ".", "cut"], "bad_file", [], {"stopped": None, "damaged_file": True}),
        ]:
            with self.subTest(args):
                (message,), summary = self.report(*args)
                self.assertEqual(message["kind"], kind)
                self.assertEqual([piece for piece in message["text"] if isinstance(piece, int)], lines)
                self.assertEqual(summary, summary | fields)

    def test_order_and_counts_do_not_depend_on_threads(self):
        self.write({"a": numbers(2000) + b"[\n1,\n2]\n" * 300 + numbers(2000)})
        for args in (["select(. == 7 or . == 1900) | error"], ["-n", "[inputs | numbers] | add"], ["-s", "length"]):
            for engine in ("interpreter", "jit"):
                _, summary = self.report("--threads", "3", "--engine", engine, *args, "a", chunk=64)
                self.assertEqual(summary["lines"], 4900)

    def test_messages_stay_out_of_joined_outputs(self):
        self.assertEqual(self.jqj("--report", "report", "-n", "1 | debug", stderr=subprocess.STDOUT).out, b"1\n")
        self.assertEqual(len(self.events()), 2)

    def test_a_fatal_error_leaves_no_summary(self):
        self.env["SIMDJSON_FORCE_IMPLEMENTATION"] = "none"
        done = self.jqj("--report", "report", "-n", "debug | input", stdin=b"{}\n")
        self.assertEqual(done.status, 5)
        self.assertIn(b"jq: error: ", done.err)
        self.assertEqual([event["kind"] for event in self.events()], ["program"])

    def test_a_report_that_cannot_be_written(self):
        self.write({"a": b"1\n"})
        for args, reason in [(["no/folder"], "cannot write the report to no/folder"), (["./a"], "overwrite the input"),
                             (["/dev/full"], "writing the report failed"), (["r", "-i"], "--in-place cannot")]:
            with self.subTest(args):
                done = self.jqj("--report", *args, ". + 1", "a")
                self.assertEqual((done.status, (self.folder / "a").read_bytes()), (2, b"1\n"))
                self.assertIn(reason, done.err.decode())

    def test_an_executable_that_is_told_the_name_of_its_input(self):
        subprocess.run([JQC, "input_filename | error", "-o", self.folder / "filter"], check=True)
        subprocess.run(["./filter", "--report", "report", "--stdin-name", "s3://a"], input=b"1\n", cwd=self.folder)
        self.assertEqual(self.events()[0]["text"], ["jq: error (at s3://a:", 1, "): s3://a\n"])
