"""A question gets the same operators however it is spelt, and they give the answer that is worked out here."""
import gzip
import json
import statistics
import subprocess
from itertools import groupby

from driver.running import Outcome
from plan.ways import ENGINES, WAYS, PlanTest, lines, spans
from support.build import JQJ

SPANS = spans(600)
LOG = lines(SPANS)
NUMBERS = list(range(600))
MS = [span["ms"] for span in SPANS]
BY_MS = sorted(SPANS, key=lambda span: span["ms"])
SLOWEST_FIRST = sorted(SPANS, key=lambda span: -span["ms"])
GROUPS = [list(group) for _, group in groupby(sorted(SPANS, key=lambda span: span["k"]), lambda span: span["k"])]
# These hold every row. Nothing here may get one unless it says so.
HOLDERS = {"Collect", "Sort"}


def as_jq(value):
    """jq writes a whole number without a fraction."""
    return json.loads(json.dumps(value),
                      parse_float=lambda text: int(float(text)) if text.endswith(".0") else float(text))


class Question(PlanTest):
    def ask(self, operators, answers, *programs, options=None, stdin=LOG):
        """A program is run with -s, or with -n if it has `inputs`. The first is also made an executable."""
        def took_the_path(run):
            self.assertLessEqual(operators, run.operators)
            self.assertEqual(run.operators & HOLDERS, operators & HOLDERS)
            self.assertGreater(run.count("staged"), len(SPANS) * 0.8)

        for program in programs:
            source = options if options is not None else ["-n" if "inputs" in program else "-s"]
            self.check("-c", "--argjson", "three", "3", *source, program, expected=lines(as_jq(answers)), stdin=stdin,
                       chunk=2000, also=took_the_path, ways=WAYS if program == programs[0] else ENGINES)


class Aggregates(Question):
    def test_count(self):
        self.ask({"Aggregate count"}, [600], "length", "[inputs] | length", "[.[]] | length", "def size: length; size",
                 ". as $all | $all | length", "sort_by(.ms) | reverse | length")
        self.ask({"Aggregate count"}, [sum(span["ok"] for span in SPANS)], "map(select(.ok)) | length",
                 "[inputs | select(.ok)] | length", "true as $wanted | map(select(.ok == $wanted)) | length")

    def test_sum(self):
        self.ask({"Aggregate sum"}, [sum(MS)], "map(.ms) | add", "[.[].ms] | add", "[inputs.ms] | add",
                 "map(.ms) as $v | $v | add", "def total(f): map(f) | add; total(.ms)",
                 "[inputs as {$ms} | $ms] | add")

    def test_fold(self):
        self.ask({"Fold"}, [sum(MS)], "reduce .[].ms as $ms (0; . + $ms)", "reduce .[] as {$ms} (0; . + $ms)")
        self.ask(set(), [sum(MS)], "reduce inputs as $r (0; . + $r.ms)", "last(foreach inputs.ms as $ms (0; . + $ms))")

    def test_of_equal_rows_the_minimum_is_the_first_and_the_maximum_the_last(self):
        self.ask({"Aggregate min_by"}, [BY_MS[0]], "min_by(.ms)", "[inputs] | min_by(.ms)")
        self.ask({"Aggregate max_by"}, [BY_MS[-1]], "max_by(.ms)", "def worst(f): max_by(f); worst(.ms)")
        self.ask({"Aggregate min", "Aggregate max"}, [min(MS), max(MS)], "map(.ms) | min, max")

    def test_rows_at_either_end(self):
        self.ask({"Aggregate first"}, [SPANS[0]], ".[0]", "first")
        self.ask({"Aggregate slice"}, [SPANS[3]], ".[3]", "nth(3)", ".[:4] | last", "first(.[] | select(.n == 3))")
        self.ask({"Aggregate slice"}, [SPANS[-1]], "last", ".[-1]", "reverse | first")
        self.ask({"Aggregate slice"}, [SPANS[-3:]], ".[-3:]", "[inputs] | .[-$three:]", "reverse | .[:3] | reverse")

    def test_a_fractional_index_rounds_toward_zero(self):
        self.check("-s", ".[-0.5].n, .[-1.5].n, .[1.9].n", expected=b"0\n599\n1\n", stdin=LOG, chunk=2000)

    def test_any_and_all(self):
        self.ask({"Aggregate slice"}, [True], "any(.n == 599)", "any(.[]; .n == 599)", "map(.n == 599) | any",
                 "all(.n < 600)", "all(.ok) | not")

    def test_quantiles(self):
        self.ask({"Aggregate quantile"}, [statistics.median(MS)], "map(.ms) | median", "[inputs.ms] | quantile(0.5)",
                 "map(.ms, null, nan) | median")
        self.ask({"Aggregate quantile"}, statistics.quantiles(MS, method="inclusive"),
                 "map(.ms) | quantile(0.25, 0.5, 0.75)")
        self.ask({"Group", "Aggregate quantile"}, [statistics.median(span["ms"] for span in group) for group in GROUPS],
                 "group_by(.k)[] | map(.ms) | median")
        self.ask({"Aggregate quantile"}, [None], "map(.missing) | median")

    def test_a_quantile_of_what_is_no_number_fails_as_on_an_array(self):
        program = "map(if .n == 300 then .k elif .n == 400 then [] else .ms end) | try median catch ."
        self.check("-s", program, stdin=LOG, chunk=2000,
                   also=lambda run: self.assertIn("Aggregate quantile", run.operators))

    def test_several_sinks_share_a_pass(self):
        self.ask({"Aggregate count", "Aggregate sum", "Aggregate max_by", "Top"},
                 [{"n": 600, "mean": sum(MS) / 600, "worst": BY_MS[-1]["n"], "best": BY_MS[:2]}],
                 "{n: length, mean: (map(.ms) | add / length), worst: max_by(.ms).n, best: sort_by(.ms)[:2]}")

    def test_a_second_pass_reads_a_spool(self):
        self.ask({"Spool", "Aggregate count"}, [sum(ms > sum(MS) / 600 for ms in MS)],
                 "(map(.ms) | add / length) as $mean | map(select(.ms > $mean)) | length")

    def test_an_error_is_raised_only_where_the_program_reaches_it(self):
        self.ask({"Aggregate count"}, [600], "if length > 0 then length else map(.k + 1) | add end")
        self.ask({"Aggregate sum"}, [300, 600], "(try (map(.n | if . >= 300 then error end) | add) catch .), length")
        self.check("-s", 'length, (map(if .n >= 300 then error("at \\(.n)") end) | length)', stdin=LOG, chunk=2000,
                   expected=Outcome(5, b"600\n", b"jq: error (at <stdin>:600): at 300\n"),
                   also=lambda run: self.assertIn("Aggregate count", run.operators))


class Disguises(Question):
    def test_a_position_that_is_computed_but_bounded(self):
        self.ask({"Top"}, [BY_MS[-1]], "sort_by(.ms) | .[length - 1]")
        self.ask({"Top"}, [BY_MS[-3:]], "sort_by(.ms) | .[length - 3:]")
        self.ask({"Top"}, BY_MS[:3], "sort_by(.ms) | .[range(3)]", "sort_by(.ms) | range(0; 3) as $i | .[$i]")

    def test_a_sequence_within_an_object(self):
        self.ask({"Aggregate max_by"}, [BY_MS[-1]], "{all: ., n: length} | .all | max_by(.ms)",
                 "{a: {b: map(.)}} as $o | $o.a.b | max_by(.ms)")
        self.ask({"Group", "Aggregate max"}, [[max(span["ms"] for span in group) for group in GROUPS]],
                 "group_by(.k) | map({k: .[0].k, ms: map(.ms)}) | map(.ms | max)")

    def test_a_sequence_behind_a_test_of_its_kind(self):
        self.ask({"Aggregate max_by"}, [BY_MS[-1]], "(. // []) | max_by(.ms)", "arrays | max_by(.ms)",
                 "values | max_by(.ms)", "if . == [] then null else max_by(.ms) end", "map(.)? | max_by(.ms)")

    def test_what_amounts_to_a_map(self):
        self.ask({"Aggregate sum"}, [sum(MS)], "map_values(.ms) | add", "map([[.ms]]) | flatten(2) | add",
                 "map(.ms, null) - [null] | add", "del(.[] | select(.ms < 0)) | map(.ms) | add")

    def test_the_first_record_and_the_rest(self):
        self.ask({"Aggregate sum"}, [sum(MS)], "[., inputs] | map(.ms) | add", "[(., inputs).ms] | add", options=[])

    def test_a_fold_of_groups(self):
        self.ask({"Group", "Aggregate count"}, [{str(group[0]["k"]): len(group) for group in GROUPS}],
                 "group_by(.k) | reduce .[] as $g ({}; .[$g[0].k | tostring] = ($g | length))")

    def test_steps_that_are_spelt_alike_hold_their_rows_once(self):
        program = "def at($p): map({ms}) | sort_by(.ms) | .[length * $p | floor]; at(0.5), at(0.9), at(0.99)"
        self.ask({"Collect"}, [{"ms": BY_MS[place]["ms"]} for place in (300, 540, 594)], program)
        self.assertEqual(subprocess.check_output([JQJ, "--emit", "plan", program]).count(b"Collect"), 1)


class Orders(Question):
    def test_top(self):
        self.ask({"Top"}, [SLOWEST_FIRST[:3]], "sort_by(-.ms) | .[:3]", "sort_by(-.ms)[0:3]",
                 "[limit(3; sort_by(-.ms)[])]", "3 as $n | sort_by(-.ms) | .[:$n]", "sort_by(-.ms) | .[:$three]",
                 "sort_by(-.ms) as $sorted | $sorted[:3]", "[inputs] | sort_by(-.ms) | [.[0], .[1], .[2]]")
        self.ask({"Top"}, [[span["n"] for span in SLOWEST_FIRST[2:5]]], "sort_by(-.ms) | map(.n) | .[2:5]")

    def test_reversing_also_reverses_the_ties(self):
        self.ask({"Top"}, [BY_MS[:-5:-1]], "sort_by(.ms) | reverse | .[:4]", "sort_by(.ms) | .[-4:] | reverse",
                 "[inputs] | sort_by(.ms) | reverse | [limit(4; .[])]",
                 "def top($n; f): sort_by(f) | reverse | .[:$n]; top(4; .ms)")
        self.ask({"Top"}, [BY_MS[-1]], "sort_by(.ms) | last", "sort_by(.ms) | reverse | first(.[])")

    def test_sort(self):
        self.ask({"Sort"}, BY_MS, "sort_by(.ms)[]", "[inputs] | sort_by(.ms) | .[]", "sort_by(.ms, .n)[]")
        self.ask({"Sort"}, [BY_MS[::-1]], "sort_by(.ms) | reverse")
        self.ask({"Sort"}, [sorted(MS)], "map(.ms) | sort")

    def test_distinct(self):
        self.ask({"Distinct"}, [[group[0]["k"] for group in GROUPS]], "map(.k) | unique", "[inputs.k] | unique",
                 "map(.k) | sort | unique", "unique_by(.k) | map(.k)")
        self.ask({"Distinct"}, [group[0] for group in GROUPS], "unique_by(.k)[]")
        self.ask({"Distinct"}, [8], "map(.tags) | add | unique | length", "map(.tags) | flatten | unique | length",
                 "[inputs.tags[]] | unique | length")

    def test_group(self):
        self.ask({"Group", "Aggregate count"}, [{group[0]["k"]: len(group) for group in GROUPS}],
                 "group_by(.k) | map({(.[0].k): length}) | add",
                 "sort_by(.k) | group_by(.k) | map({(first.k): length}) | add",
                 "[inputs.k] | group_by(.) | map(. as $group | {($group[0]): ($group | length)}) | add",
                 "def count_by(f): [group_by(f)[] | {(.[0] | f): length}] | add; count_by(.k)")

    def test_a_group_is_a_sequence_too(self):
        self.ask({"Group", "Top"}, [sorted(group, key=lambda span: span["ms"])[:2] for group in GROUPS],
                 "group_by(.k)[] | sort_by(.ms) | .[:2]")
        self.ask({"Group", "Distinct"}, [len({span["trace"] for span in group}) for group in GROUPS],
                 "group_by(.k)[] | map(.trace) | unique | length")
        self.ask({"Group"}, [[sum(span["ok"] == ok for span in group) for ok in (False, True)] for group in GROUPS],
                 "group_by(.k)[] | group_by(.ok) | map(length)")

    def test_the_groups_are_a_sequence_too(self):
        self.ask({"Group", "Top"}, [sorted(map(len, GROUPS))[:-3:-1]],
                 "group_by(.k) | map(length) | sort | reverse | .[:2]",
                 "group_by(.k) | sort_by(-length) | .[:2] | map(length)")

    def test_any_other_use_collects(self):
        self.ask({"Collect"}, [",".join(span["k"] for span in SPANS)], 'map(.k) | join(",")')
        self.ask({"Group", "Collect"}, GROUPS, "group_by(.k)[]")

    def test_a_definition_of_a_builtins_name_is_only_code(self):
        self.ask({"Aggregate slice"}, [SPANS[:3]], "def sort_by(f): .; sort_by(.ms) | .[:3]")
        self.ask({"Aggregate min"}, [min(MS)], "def max: min; map(.ms) | max")


class Sources(Question):
    QUESTION = "group_by(.k) | map(length)"
    OPERATORS = {"Group", "Aggregate count"}
    ANSWER = [[len(group) for group in GROUPS]]

    def test_a_huge_array(self):
        self.env["JQJ_STREAM_AFTER"] = "100"
        for path, document in ((".", SPANS), (".a.b", {"x": [1], "a": {"b": SPANS}})):
            self.ask(self.OPERATORS, self.ANSWER, f"{path} | {self.QUESTION}", options=[], stdin=lines([document]))

    def test_raw_lines(self):
        self.ask(self.OPERATORS, self.ANSWER, f'split("\\n") | map(fromjson?) | {self.QUESTION}',
                 f'. / "\\n" | map(select(. != "") | fromjson) | {self.QUESTION}', options=["-Rs"])

    def test_files_and_archives(self):
        self.write({"a": lines(SPANS[:200]), "b.gz": gzip.compress(lines(SPANS[200:]))})
        self.check("-sc", self.QUESTION, "a", "b.gz", expected=lines(self.ANSWER), chunk=2000,
                   also=lambda run: self.assertLessEqual(self.OPERATORS, run.operators))

    def test_salvaged_lines(self):
        self.ask(self.OPERATORS, self.ANSWER, self.QUESTION, options=["-s", "--on-invalid", "salvage"],
                 stdin=b"".join(b"INFO " + line for line in LOG.splitlines(True)))


class NotSerial(Question):
    def test_a_variable_for_the_record(self):
        self.ask({"Print"}, NUMBERS, "inputs as $r | $r.n", "inputs as {$n} | $n", "def all: inputs; all.n")

    def test_an_outer_variable(self):
        self.ask({"Print"}, NUMBERS, "0 as $zero | inputs | .n + $zero",
                 "input.n as $first | $first, (inputs | .n + $first)",
                 "[range(600)] as $table | inputs | $table[.n]", "def plus($x): inputs | .n + $x; plus($three - 3)")
        self.ask({"Aggregate count"}, [300], "([range(300)] | length) as $half | map(select(.n < $half)) | length")

    def test_the_time(self):
        self.ask({"Print"}, NUMBERS, "inputs | select(.n < now) | .n")
        self.ask({"Aggregate count"}, [600], "map(select(.n < now)) | length",
                 "now as $now | map(select(.n < $now)) | length")

    def test_the_name_of_the_file(self):
        def is_staged(run):
            self.assertGreater(run.count("staged"), 500)

        self.write({"a": lines(SPANS[:200]), "b": lines(SPANS[200:])})
        for option, program, out in (
                ("-n", "inputs | select(.n % 200 == 0) | input_filename", b'"a"\n"b"\n"b"\n'),
                ("-n", "[inputs | input_filename] | group_by(.) | map(length)", b"[200,400]\n"),
                ("-n", "reduce inputs as $r ({}; .[input_filename] += 1)", b'{"a":200,"b":400}\n')):
            self.check("-c", option, program, "a", "b", expected=out, chunk=2000, also=is_staged)
        self.check("-sc", "map(input_filename) | unique", "b", expected=b'["b"]\n', chunk=2000,
                   also=lambda run: self.assertIn("Distinct", run.operators))

    def test_under_slurp_the_name_is_that_of_the_last_file(self):
        self.write({"a": lines(SPANS[:200]), "b": lines(SPANS[200:])})
        self.check("-sc", "map(input_filename) | unique", "a", "b", expected=b'["b"]\n', chunk=2000)
