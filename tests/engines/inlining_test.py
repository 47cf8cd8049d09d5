"""Generated code holds the bodies of the runtime's inline functions, and calls only their slow paths."""
import re
import subprocess
import unittest

from support.build import JQJ, SOURCE

# Between them, these use every primitive that has an inline form.
FILTERS = [
    ".a + .b, .a - .b, .a * .b, .a / .b, .a % .b, -.a, . + [.a]",
    "length as $n | $n + 1, $n - 1, $n * 2, 1 / $n, 7 % $n, $n == 1, $n < 1, $n > 1",
    ".a == .b, .a < .b, .a > .b, (.a | not), .a?, .[]?, numbers, range(.a)",
    "type, has(.a), isnan, isinfinite, isnormal, floor, ceil, round, trunc, sqrt, fabs",
    "[.[]], [.a, .b], {a: .b}",
    "([.[]] | add), ([.[]] | length), ([.[]] | min), ([.[]] | max)",
    ".[0] += 1, (.[] |= 1)",
    '.[0], (.a == "x"), ({b} | tojson), ([.c] | tojson)',
    "path(.[] | .a), path(tojson | .a)",
    "inputs | .a",
    "first(inputs | .a), IN(.a, .b; $ENV[])",
    "($ENV | keys), IN($ENV[]), (range(2) as $i | sort), reduce .[] as $x ({}; .a = .a + $x)",
]


def emit(form, *arguments):
    return subprocess.check_output([JQJ, "--emit", form, *arguments], text=True)


def called_functions(*arguments):
    return set(re.findall(r"\bcall .*?@(jq_\w+)\(", emit("llvm", *arguments)))


def inline_primitives():
    headers = "".join(path.read_text() for path in (SOURCE / "runtime").rglob("*.h"))
    return set(re.findall(r"(?m)^(?:JQ_INLINE jq_value jq_op_|JQ_INLINE_MATH\()(\w+)", headers))


class Inlining(unittest.TestCase):
    def test_no_primitive_with_an_inline_form_is_called(self):
        inline, used = inline_primitives(), set()
        self.assertIn("plus", inline)
        for program in FILTERS:
            used.update(re.findall(r" = (\w+)", emit("ir", program)))
            self.assertEqual(called_functions(program) & {f"jq_op_{name}" for name in inline}, set(), program)
        self.assertEqual(inline - used, set(), "add a filter that uses these")

    def test_slow_paths_and_other_primitives_are_called(self):
        self.assertLessEqual({"jq_plus", "jq_index", "jq_op_explode"}, called_functions(".a + .b | explode"))

    def test_reference_counts_are_changed_in_line(self):
        # An error path may call them, so nothing here can raise before the last release.
        program = "[., .] | tojson"
        self.assertIn("retain", emit("ir", program))
        self.assertIn("release", emit("ir", program))
        called = called_functions(program)
        self.assertIn("jq_destroy", called)
        self.assertEqual(called & {"jq_retain", "jq_release"}, set())

    def test_a_loop_on_known_numbers_calls_only_the_output(self):
        called = called_functions("-n", "reduce range(1000) as $i (0; -. + $i * $i)")
        self.assertEqual(called - {"jq_destroy"}, {"jq_op_output"})
