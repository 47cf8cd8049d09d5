"""What only a person at a terminal sees: colours, carets, hints and progress."""
import contextlib
import os
import select
import tty

from driver.running import PATIENCE, CommandTest, records


class TerminalTest(CommandTest):
    @contextlib.contextmanager
    def terminal(self):
        """Gives a terminal, and a list that holds what was written to it once the block ends."""
        screen, terminal = os.openpty()
        tty.setraw(terminal)
        shown = []
        with open(screen, "rb", buffering=0) as self.screen:
            yield terminal, shown
            os.close(terminal)
            with contextlib.suppress(OSError):
                while True:
                    shown.append(self.screen.read(4096).decode())

    def shown(self, *args, stream="stderr", **options):
        with self.terminal() as (terminal, shown):
            self.jqj(*args, **{stream: terminal}, **options)
        return "".join(shown)

    def under_error(self, *args, stdin):
        return self.shown(*args, stdin=stdin).splitlines()[1:]

    def test_colours(self):
        self.assertEqual(self.shown("-n", '"a"', stream="stdout"), '\033[0;32m"a"\033[0m\n')
        self.assertEqual(self.shown("-nM", '"a"', stream="stdout"), '"a"\n')

    def test_carets_mark_the_failing_expression(self):
        self.assertEqual(self.under_error('"é" as $x |\n"é", (.a + 1) | .', stdin=b'{"a":[]}'),
                         ['    "é", (.a + 1) | .', "          ^^^^^^"])

    def test_a_key_that_was_taken_for_a_subtraction(self):
        self.assertEqual(self.under_error(".a.content-type | 1", stdin=b"{}")[2:],
                         ['hint: if this is one key, put it in quotes: ."content-type"'])
        for program in (".content - type", ".n-1", "1 as $n | .a-$n", "{a: 1} | .a-length | .b"):
            self.assertEqual(self.under_error(program, stdin=b"{}")[2:], [])

    def test_a_directory_is_named(self):
        self.assertEqual(self.shown("empty", "."), "jq: error: .: Is a directory\n")

    def test_hints_under_parse_errors(self):
        for text, carets, hint in (('{"a":1,}', "       ^", "trailing comma"), ("[1 ,]", "    ^", "trailing comma"),
                                   ("[1, // one", "    ^^", "no comments"), ("# title", "^", "no comments"),
                                   ("{'a':1}", " ^^^", "double quotes"), ("starting up", "^^^^^^^^", "--on-invalid"),
                                   ('{"a":1 "b":2}', "       ^^^", "--on-invalid")):
            for mode in (["."], ["-n", "[inputs]"]):
                with self.subTest(text=text, mode=mode):
                    lines = self.under_error(*mode, stdin=b"{}\n" + text.encode() + b"\n{}\n")
                    self.assertEqual(lines[:3],
                                     ["jq: the error is at line 2 of <stdin>", "    " + text, "    " + carets])
                    self.assertIn(hint, lines[3])

    def test_hints_name_only_an_option_that_would_help(self):
        for text, hint in ((b'09:00:11 {"a":1}\n', "salvage recovers"), (b'{"a":"\\x22"}\n', "salvage recovers"),
                           (b'# {"a":1}\n', "salvage recovers"), (b'1\n\0\0{"a":1}\n', "salvage recovers"),
                           (b'{"a":1},\n{"a":2},\n', "salvage recovers"), (b'{"a":1,}\n', "comma.*salvage does"),
                           (b'[1,,]\n', "reads on past"), (b'\x1e{"a":x}\n', "reads on past"),
                           (b'\x1e{"a":1}\n', "--seq"), (b'{"a":[1\n{"a":2}\n', "an earlier one is damaged"),
                           (b'{\n  "a": 1\n  "b": {"c": 2}\n}\n', "^[^-]*missing comma[^-]*$")):
            with self.subTest(text=text):
                self.assertRegex(self.under_error("empty", stdin=text)[3], hint)

    def test_a_long_line_is_shortened_and_cannot_command_the_terminal(self):
        lines = self.under_error(".", stdin=b"[" + b"1," * 999 + b"x\033c," + b"1," * 999 + b"1]")
        self.assertRegex(lines[1], r"^    \.\.\.[1,]{50}x c[1,]{57}\.\.\.$")
        self.assertEqual(lines[2], " " * 57 + "^^^")

    def test_progress_appears_on_a_long_run_and_is_erased(self):
        with self.terminal() as (terminal, shown):
            process = self.start("empty", stderr=terminal)
            for _ in range(PATIENCE * 10):
                process.stdin.write(records(1))
                if select.select([self.screen], [], [], 0.1)[0]:
                    break
            process.communicate(timeout=PATIENCE)
        self.assertRegex("".join(shown), r"^(\rjq: [\d.]+ k?B, [\d.]+ k?B/s\033\[K)+\r\033\[K$")

    def test_progress_can_be_forced(self):
        self.write({"a": b"1\n" * 1000})
        self.assertEqual(self.shown("empty", "a"), "")
        self.assertRegex(self.jqj("--progress", "empty", "a", "a").err,
                         rb"\rjq: 4.0 kB of 4.0 kB \(100%\), .*B/s, 0:00 left\n$")
        self.assertEqual(self.jqj("--progress", "--no-progress", "empty", "a").err, b"")
