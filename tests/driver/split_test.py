"""--split-into writes each value to its file."""
import resource
import shutil
import time
import unittest

from driver.running import PATIENCE, CommandTest, records
from support.build import SANITIZED


class SplitTest(CommandTest):
    def files(self):
        top = self.folder / "new/out"
        return {str(path.relative_to(top)): path.read_bytes() for path in top.rglob("*") if path.is_file()}

    def split(self, *args, **options):
        shutil.rmtree(self.folder / "new", ignore_errors=True)
        return self.jqj("--split-into", "new/out", *args, **options)

    def assert_files(self, args, stdin, expected):
        self.assertEqual(self.split(*args, stdin=stdin), (0, b"", b""))
        self.assertEqual(self.files(), expected)

    def test_more_files_than_descriptors(self):
        log = records(30000)
        self.write({"log": log})
        lines = log.splitlines(keepends=True)
        expected = {f"{n % 10}/{n}": b"".join(lines[n::100]) for n in range(100)}
        pair = r'["\(.n % 10)/\(.n % 100)", .]'
        for args in ([pair], ["-n", f"inputs | {pair}"], ["-s", f".[] | {pair}"], ["-s", f"map({pair})[]"]):
            with self.subTest(args):
                outcome = self.split("-c", "--threads", "3", *args, "log", chunk=5000,
                                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (16, 16)))
                self.assertEqual(outcome, (0, b"", b""))
                self.assertTrue(self.files() == expected)

    def test_values_have_the_usual_format(self):
        record = '{"f":"a","s":"é","o":{"b":1,"a":[2]}}\n'.encode()
        for options in ([], ["-c"], ["-r"], ["-j"], ["--raw-output0"], ["-Sa", "--tab"], ["-C"]):
            for value in (".s", ".o", "{s, o}", r'"\(.s)!"', "null"):
                with self.subTest(options=options, value=value):
                    usual = self.jqj(*options, value, stdin=record * 2).out
                    self.assert_files([*options, f"[.f, {value}]"], record * 2, {"a": usual})

    def test_pairs_from_the_input(self):
        self.assertEqual(self.split("-c", ".", stdin=b'["a",{"b":[1]}]\n' * 3, learn_from=1), (0, b"", b""))
        self.assertEqual(self.files(), {"a": b'{"b":[1]}\n' * 3})

    def test_a_huge_value_keeps_its_place(self):
        self.assert_files(["-nr", '1, "x" * 3000000, 2 | ["a", .]'], b"",
                          {"a": b"1\n" + b"x" * 3000000 + b"\n2\n"})

    def test_large_writes_to_several_files(self):
        log = records(30000)
        lines = log.splitlines(keepends=True)
        pair = r'["\(if .n < 20000 then .n % 2 else .n % 500 end)", .]'
        self.assertEqual(self.split("-c", pair, stdin=log).status, 0)
        expected = {str(n): b"".join(lines[n:20000:2] * (n < 2) + lines[20000 + n::500]) for n in range(500)}
        self.assertTrue(self.files() == expected)

    def test_spellings_of_one_name(self):
        self.assert_files(["."], b'["a/b",1] ["./a//b",2] ["a/./b",3] ["..a",4]', {"a/b": b"1\n2\n3\n", "..a": b"4\n"})

    def test_each_file_has_its_own_header(self):
        pairs = b'["x",{"a":1}] ["y",[{"b":"long"},{"a":2}]] ["x",{"c":3}]'
        self.assert_files(["--output-format", "csv", "."], pairs, {"x": b"a,c\n1,\n,3\n", "y": b"b,a\nlong,\n,2\n"})
        self.assert_files(["--output-format", "tsv", "--columns", "a", "[.[0], {a: .[0]}]"], pairs,
                          {"x": b"a\nx\nx\n", "y": b"a\ny\n"})
        self.assert_files(["--output-format", "table", "."], pairs,
                          {"x": b"a  c\n1\n   3\n", "y": b"b     a\nlong\n      2\n"})

    def test_a_bad_name_makes_nothing(self):
        outcome = self.split(".", stdin=b'["../a",1] ["b/../../a",2] ["%s/a",3] ["c",4]' % bytes(self.folder))
        self.assertEqual(outcome.err.count(b"refuses the name"), 3)
        self.assertEqual([path.name for path in self.folder.rglob("*")], ["new", "out", "c"])

    def test_a_clash_loses_only_its_own_values(self):
        outcome = self.split(".", stdin=b'["a",1] ["a/b",2] ["a/b",3] ["c/d",4] ["c",5] ["a",6]')
        self.assertEqual((outcome.status, outcome.err.count(b"clashes")), (2, 2))
        self.assertEqual(self.files(), {"a": b"1\n6\n", "c/d": b"4\n"})

    def test_a_failure_to_write(self):
        outcome = self.split('["a", .]', stdin=records(100),
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
        self.assertEqual(outcome, (2, b"", b"jq: error: cannot write new/out/a: File too large\n"))

    @unittest.skipIf(SANITIZED, "sanitizers cannot follow so deep a stack")
    def test_values_before_a_fatal_error(self):
        self.assertEqual(self.split("-n", '["a", 1], (def f: 1 + f; f)').status, 5)
        self.assertEqual(self.files(), {"a": b"1\n"})

    def test_a_live_log_reaches_its_files(self):
        (self.folder / "new/out").mkdir(parents=True)
        for program in (['["a", .]'], ["-n", 'inputs | ["a", .]']):
            (self.folder / "new/out/a").unlink(missing_ok=True)
            self.start("--split-into", "new/out", *program).stdin.write(b"1\n")
            deadline = time.monotonic() + PATIENCE
            while self.files() != {"a": b"1\n"} and time.monotonic() < deadline:
                time.sleep(0.05)
            self.assertEqual(self.files(), {"a": b"1\n"})
