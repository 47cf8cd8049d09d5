"""What --emit plan says that a program reads."""
import json
import re
import subprocess
import unittest

from support.build import JQC, JQJ

KIND = " (its kind, or a scalar)"
PRINT = " (to print)"


def plan(program, command=JQJ):
    return subprocess.check_output([command, "--emit", "plan", program], text=True, stdin=subprocess.DEVNULL)


def section(program, heading):
    """The paths under the first such heading."""
    return re.search(rf"(?m)^{heading}:\n((?:  .*\n)*)", plan(program))[1].split("\n")[:-1]


class Plan(unittest.TestCase):
    def check(self, expected):
        for program, paths in expected.items():
            with self.subTest(program):
                self.assertCountEqual(section(program, "reads"), ["  " + p for p in paths])

    def test_a_result_is_read_only_to_be_printed(self):
        self.check({".": ["." + PRINT], ".a.b": [".a.b" + PRINT], "{a, b: [.c.d]}": [".a" + PRINT, ".c.d" + PRINT],
                    ".a, .a.b": [".a" + PRINT, ".a.b" + PRINT], '."a.b"[].c': ['."a.b"[].c' + PRINT],
                    ".[0].a": [".[].a" + PRINT], ".a, (.a | tojson)": [".a"]})

    def test_a_test_reads_only_a_kind(self):
        self.check({'select(.level == "error") | .msg': [".level" + KIND, ".msg" + PRINT], "1": ["." + KIND],
                    ".a | type": [".a" + KIND], 'has("a")': [".a" + KIND], ".a | length": [".a[]" + KIND],
                    ".a == {}": [".a"]})

    def test_an_error_that_shows_a_value_reads_it(self):
        self.check({".a + 1 | empty": [".a"], ".a | error": [".a"], ".a | tojson | length": [".a"]})

    def test_needs_pass_through_variables_constructors_and_calls(self):
        expected = {". as {a: $x} | $x.b": [".a.b"], "{x: .a} | .x.b": [".a.b"], "[.a, .b] | .[].c": [".a.c", ".b.c"],
                    "def f(g): g | .b; f(.a)": [".a.b"], "reduce inputs as $r (0; . + $r.n)": [".n"],
                    ".r | sort_by(.k) | .[0].x": [".r{}", ".r[].k", ".r[].x"]}
        self.check({f"{program} | tojson": paths for program, paths in expected.items()})

    def test_a_program_that_may_reach_anything_reads_everything(self):
        many = ", ".join(f".k{n}" for n in range(300))
        self.check({f"({program}) | tojson": ["."]
                    for program in ("..", ".a = 1", ".[.k].x", "def f: .a | f, .b; f", many)})

    def test_a_stage_passes_on_only_what_the_fold_reads(self):
        program = 'reduce (inputs | select(.level == "error") | .request) as $r (0; . + $r.ms)'
        self.assertIn("records: in order, after a stage on any thread\n", plan(program))
        self.assertCountEqual(section(program, "stage reads"), ["  .level" + KIND, "  .request.ms"])
        self.assertEqual(section(program, "stage passes on"), ["  .ms"])
        self.assertEqual(section("group_by(.k) | map(length)", "stage passes on"), ["  .k"])
        self.assertIn("stage prints the results of each record\n", plan("inputs | .a"))

    def test_a_stage_ends_before_an_effect_a_loop_or_an_outer_variable(self):
        for rest in ("debug", "[., input]", "[., input_line_number]", "until(. > 9; . + 1)", ". + $x"):
            self.assertEqual(section(f"now as $x | inputs | .a | ({rest}) | tojson", "stage passes on"), ["  ."], rest)

    def test_which_programs_stream(self):
        for program in (".[] | .a", "map(.a) | add", "first(.[].a)", "reduce .[].a as $a (0; . + $a)", "length"):
            self.assertIn("streams: a huge array, and --slurp\n", plan(program), program)
        self.assertIn('streams: a huge array at .a."b c"\n', plan('.a."b c"[] | .d'))
        for program in (".", ".[] | debug", ".[] | .a, input"):
            self.assertNotIn("streams:", plan(program), program)

    def test_jqc_has_the_same_plan(self):
        self.assertEqual(plan(".a[].b", JQC), plan(".a[].b"))


class PlanAsJson(unittest.TestCase):
    def plan(self, program, command=JQC):
        return json.loads(subprocess.check_output([command, "--emit", "plan-json", program]))

    def test_the_whole_format(self):
        for command in (JQJ, JQC):
            self.assertEqual(self.plan('reduce (inputs | ."a\\"b") as $n (0; . + $n)', command), {
                "version": 1, "records": "staged", "effects": ["input"],
                "reads": [{"path": '."a\\"b"', "need": "whole"}],
                "stage": {"reads": [{"path": '."a\\"b"', "need": "whole"}],
                          "passes_on": [{"path": ".", "need": "whole"}]},
                "streams": None})

    def test_a_streamed_program(self):
        plan = self.plan(".Records[] | select(.a) | .b")
        self.assertEqual((plan["records"], plan["stage"], plan["streams"]["path"]), ("independent", None, ["Records"]))
        self.assertCountEqual(plan["streams"]["stage"]["reads"],
                              [{"path": ".a", "need": "kind"}, {"path": ".b", "need": "print"}])
        self.assertIsNone(plan["streams"]["stage"]["passes_on"])

    def test_effects(self):
        for effect in ("input", "input_filename", "input_line_number", "debug", "stderr", "halt", "halt_error"):
            with self.subTest(effect):
                self.assertEqual(self.plan(f"def f: {effect}; .[] | f")["effects"], [effect])
                self.assertIn(effect, self.plan(f"[inputs | .a | {effect}]")["effects"])
                self.assertEqual(self.plan(f"def unused: {effect}; .{effect}")["effects"], [])
