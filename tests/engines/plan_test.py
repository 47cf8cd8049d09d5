"""What --emit plan says that a program reads."""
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

    def test_jqc_has_the_same_plan(self):
        self.assertEqual(plan(".a[].b", JQC), plan(".a[].b"))
