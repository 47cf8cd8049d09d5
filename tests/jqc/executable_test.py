"""What jqc writes, and how its executables behave."""
import os
import platform
import re
import unittest

from jqc.folder import InFolder
from support.build import JQC, SANITIZED

needs_x86 = unittest.skipUnless(platform.machine() == "x86_64", "it names instructions of x86-64")


class Compiling(InFolder):
    def test_the_same_input_gives_the_same_bytes(self):
        args = ["--arg", "a", "b", '{z: .a, y: test("x+"), ($a): [range(3)]} | to_entries']
        (self.folder / "elsewhere").mkdir()
        self.assertTrue(self.compile(*args).read_bytes() == self.compile(*args, to="elsewhere/other").read_bytes())

    def assert_keeps_the_earlier_file(self, source, **env):
        (self.folder / "filter").write_text("earlier")
        before = self.names()
        done = self.execute(JQC, source, "-o", "filter", **env)
        self.assertGreater(done.returncode, 0)
        self.assertEqual(self.names(), before)
        self.assertEqual((self.folder / "filter").read_text(), "earlier")
        return done

    def test_a_compile_error_keeps_the_earlier_file(self):
        self.assertEqual(self.assert_keeps_the_earlier_file(".a +").returncode, 3)

    def test_a_link_that_fails_halfway_keeps_the_earlier_file(self):
        linker = self.folder / "linker"
        linker.write_text('#!/bin/sh\nwhile [ "$1" != -o ]; do shift; done\necho partial > "$2"\nexit 1\n')
        linker.chmod(0o755)
        self.assert_keeps_the_earlier_file(".", CC=str(linker))

    def test_a_missing_linker_is_named_with_what_to_install(self):
        self.assertRegex(self.assert_keeps_the_earlier_file(".", CC="no-such-cc").stderr, "(?si)no-such-cc.*install")

    def test_stopping_early(self):
        self.assertIn("define ", self.output(JQC, "--emit", "llvm", ".a"))
        self.assertIn(".text", self.output(JQC, "--emit", "asm", ".a"))
        relocatable = 1
        header = self.compile("--emit", "obj", ".a").read_bytes()
        self.assertEqual((header[:4], header[16]), (b"\x7fELF", relocatable))

    def test_tuning_for_this_processor(self):
        self.assertEqual(self.output(self.compile("--cpu", "native", ". / 2 | floor"), stdin="7"), "3\n")

    @needs_x86
    def test_only_a_chosen_processor_gets_newer_instructions(self):
        self.assertNotIn("\tv", self.output(JQC, "--emit", "asm", ". / 3"))
        self.assertIn("\tvdivsd", self.output(JQC, "--emit", "asm", "--cpu", "x86-64-v3", ". / 3"))

    @needs_x86
    def test_an_illegal_instruction_is_blamed_on_the_chosen_processor(self):
        # This processor may lack nothing, so the instruction that loads the string becomes one that all lack: ud2.
        executable = self.compile("--cpu", "native", "-n", '1, input == "zyxwvu"')
        code, count = re.subn(rb"[\x48\x49][\xb8-\xbf](?=..zyxwvu)", b"\x0f\x0b", executable.read_bytes())
        self.assertGreater(count, 0)
        executable.write_bytes(code)
        done = self.execute(executable, stdin='"a"')
        self.assertEqual((done.returncode, done.stdout), (5, "1\n"))
        self.assertRegex(done.stderr, "^jq: error: this executable was built with --cpu native, .* lacks")

    def test_the_filter_is_not_overwritten(self):
        (self.folder / "f.jq").write_text(".")
        self.assertEqual(self.execute(JQC, "-f", "f.jq", "-o", "./f.jq").returncode, 2)
        self.assertEqual((self.folder / "f.jq").read_text(), ".")

    def test_a_dash_is_standard_output(self):
        self.assertIn("define ", self.output(JQC, "--emit", "llvm", ".", "-o", "-"))
        self.assertEqual(self.names(), [])


class Running(InFolder):
    @unittest.skipIf(os.geteuid() != 0, "chroot needs root")
    @unittest.skipIf(SANITIZED, "sanitizers need shared libraries")
    def test_alone_in_an_empty_root(self):
        executable = self.compile("-r", 'gsub("(?<d>\\\\d+)"; "<\\(.d)>")')
        self.assertEqual(self.names(), ["filter"])
        self.assertEqual(self.output("chroot", ".", "/filter", stdin='"é12"'), "é<12>\n")
        self.assertLessEqual(executable.stat().st_size, 4 << 20)

    def test_modules_and_files_are_read_at_compile_time(self):
        sources = {"m.jq": "def twice: 2 * .;", "d.json": "3", "s.json": "4 5", "main.jq":
                   'import "m" as m; import "d" as $d; [$d::d[], $s[] | m::twice]'}
        for name, content in sources.items():
            (self.folder / name).write_text(content)
        executable = self.compile("-nc", "-L", ".", "--slurpfile", "s", "s.json", "-f", "main.jq")
        for name in sources:
            (self.folder / name).unlink()
        self.assertEqual(self.output(executable), "[6,8,10]\n")

    def test_the_environment_and_arguments_are_read_at_run_time(self):
        executable = self.compile("-nc", "[$ENV.WHEN, env.WHEN, $ARGS.positional]", WHEN="early")
        self.assertEqual(self.output(executable, "--args", "a", WHEN="late"), '["late","late",["a"]]\n')

    def test_defaults_can_be_overridden(self):
        executable = self.compile("-nc", "--arg", "a", "default", "[$a]")
        self.assertEqual(self.output(executable), '["default"]\n')
        self.assertEqual(self.output(executable, "--tab", "--arg", "a", "given"), '[\n\t"given"\n]\n')

    def test_one_raw_option_overrides_another(self):
        executable = self.compile("-nj", '"a", "b"')
        self.assertEqual((self.output(executable), self.output(executable, "-r")), ("ab", "a\nb\n"))

    def test_defaults_keep_numbers_that_json_lacks(self):
        executable = self.compile("-nc", "--argjson", "a", '{"k":[nan,1.50]}', "[($a.k[0] | isnan), $a.k[1], "
                                  "($ARGS.positional[0] | isinfinite)]", "--jsonargs", "--", "-infinity")
        self.assertEqual(self.output(executable), "[true,1.50,true]\n")

    def test_a_parameter_can_be_given_in_every_way(self):
        executable = self.compile("-nc", "--param", "p", "$p")
        (self.folder / "7").write_text("8")
        for option, expected in {"--arg": '"7"', "--argjson": "7", "--slurpfile": "[8]", "--rawfile": '"8"'}.items():
            self.assertEqual(self.output(executable, option, "p", "7"), expected + "\n")

    def test_a_missing_parameter_is_a_usage_error_that_names_it(self):
        done = self.execute(self.compile("--param", "low", "--param", "high", "$low, $high"), "--arg", "low", "1")
        self.assertEqual((done.returncode, done.stdout), (2, ""))
        self.assertRegex(done.stderr, "string with --arg high .* number .* --argjson high")

    def test_help_shows_the_filter_and_its_parameters(self):
        text = self.output(self.compile("--arg", "a", "b", "--param", "wanted", "select(.level == $wanted)"), "--help")
        self.assertIn('--argjson a "b"', text)
        self.assertIn("select(.level == $wanted)", text)
        self.assertIn("--arg|--argjson wanted", text)
        self.assertRegex(text, r"--argjson if it is a\snumber")
