"""What --emit plan says that a program reads, and how it shows the operators."""
import json
import re
import subprocess
import unittest
from unittest import mock

from support.build import JQC, JQJ

KIND = " (its kind, or a scalar)"
PRINT = " (to print)"


def plan(program, command=JQJ):
    return subprocess.check_output([command, "--emit", "plan", program], text=True, stdin=subprocess.DEVNULL)


def section(program, heading):
    """The paths under the first such heading."""
    return re.search(rf"(?m)^{heading}:\n((?:  .*\n)*)", plan(program))[1].split("\n")[:-1]


def tree(program):
    return re.sub(r"^records: .*\nreads:\n(  .*\n)*", "", plan(program))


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

    def test_a_fragment_computes_the_terms_of_a_fold_that_use_only_the_record(self):
        self.assertEqual(plan('reduce (inputs | select(.level == "error") | .request) as $r (0; . + $r.ms)'), f"""\
records: in order, after a fragment on any thread
reads:
  .level{KIND}
  .request.ms
Stream the inputs
  reads .level{KIND}
  reads .request.ms
  keeps .
""")

    def test_a_fragment_ends_before_an_effect(self):
        for rest in ("debug", "[., input]", "[., input_line_number]"):
            self.assertIn("\nStream the inputs\n", plan(f"inputs | .a | ({rest}) | tojson"), rest)
        for rest in ("until(. > 9; . + 1)", ". + $x", "[., now, input_filename]"):
            self.assertRegex(plan(f"now as $x | inputs | .a | ({rest}) | tojson"),
                             r"\nScan the inputs\n  reads .a\n  Print `inputs`\n$", rest)

    def test_the_tree_shows_what_each_operator_holds(self):
        self.assertEqual(tree("group_by(.k) | map({k: .[0].k, n: length}) | sort_by(-.n) | .[:10]"), f"""\
Scan a huge array, or --slurp
  reads .k
  Key `group_by(.k)`
    Group `group_by(.k)`: holds its sinks for each key, which may spill
      Scan its result
        Map `map({{k: .[0].k, n: length}})`
          Key `sort_by(-.n)`
            Top first 10 `.[:10]`: holds that many rows
              keeps .{PRINT}
      Aggregate first `.[0]`: holds one row
        keeps .{PRINT}
      Aggregate count `length`: holds a number
""")

    def test_a_collect_names_what_forced_it(self):
        self.assertIn("Collect, forced by `tojson`: holds what is read of all rows, in memory\n",
                      tree("map(.a) | tojson"))

    def test_which_programs_stream(self):
        for program in (".", ".[] | .a", "map(.a) | add", "first(.[].a)", "reduce .[].a as $a (0; . + $a)", "length",
                        ".[] | debug"):
            self.assertRegex(tree(program), "^Scan a huge array.*, or --slurp\n", program)
        self.assertRegex(tree('.a."b c"[] | .d'), '^Scan a huge array.* at .a."b c"\n')
        self.assertEqual(tree(".[] | .a, input"), "")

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
                "streams": None,
                "tree": [{"operator": "Stream", "holds": "nothing", "source": "the inputs",
                          "reads": [{"path": '."a\\"b"', "need": "whole"}], "keeps": [{"path": ".", "need": "whole"}],
                          "children": []}]})

    def test_the_tree(self):
        self.assertEqual(self.plan("[inputs] | max_by(.ms).id")["tree"], [{
            "operator": "Scan", "holds": "nothing", "source": "the inputs", "reads": mock.ANY, "children": [{
                "operator": "Key", "holds": "nothing", "expression": "max_by(.ms)", "children": [{
                    "operator": "Aggregate max_by", "holds": "one row", "expression": "max_by(.ms)",
                    "keeps": [{"path": ".id", "need": "print"}], "children": []}]}]}])

    def test_what_is_passed_on_is_what_the_operators_need(self):
        self.assertEqual(self.plan("[inputs] | max_by(.ms).id")["stage"]["passes_on"],
                         [{"path": ".id", "need": "print"}])
        self.assertIsNone(self.plan("inputs | .a")["stage"]["passes_on"])

    def test_how_records_are_taken(self):
        for program, records in ((".a", "independent"), ("inputs | .a", "staged"), ("[., input]", "in_order")):
            self.assertEqual(self.plan(program)["records"], records, program)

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
