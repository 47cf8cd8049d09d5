"""What a run holds: a summary its answer, a kept part its own size, and a Collect everything, which it then says."""
import json

from driver.running import Outcome
from plan.ways import FLAT_MIB, PlanTest, cap, lines, measures_memory, spans

CAP_MIB = 200
# The JIT cannot load LLVM under so small a cap.
CAPPED_WAYS = ("threads", "executable")
BLOCK = spans(9000)
COPIES = (CAP_MIB << 20) // len(lines(BLOCK)) + 1


@measures_memory
class Summaries(PlanTest):
    @classmethod
    def setUpClass(cls):
        cls.log = lines(BLOCK) * COPIES

    def check_flat(self, operator, answer, *args, stdin=None):
        def is_flat(run):
            self.assertIn(operator, run.operators)
            self.assertLess(run.peak_mib, FLAT_MIB)
            self.assertEqual(run.count("bytes spilled"), 0)

        options = {"expected": lines([answer]), "stdin": stdin or self.log, "meters": True, "also": is_flat}
        self.check("-c", *args, ways=CAPPED_WAYS, preexec_fn=cap(CAP_MIB), **options)
        self.check("-c", *args, ways=["jit"], **options)

    def test_aggregates(self):
        self.check_flat("Aggregate max_by", [9000 * COPIES, BLOCK[-1], BLOCK[0], BLOCK[-2:]],
                        "-s", "[length, max_by(.n), .[0], .[-2:]]")

    def test_top(self):
        self.check_flat("Top", [BLOCK[-1]] * 3, "-n", "[inputs] | sort_by(.n) | reverse | .[:3]")

    def test_distinct(self):
        self.check_flat("Distinct", [BLOCK[4], BLOCK[0]], "-s", "unique_by(.ok)")

    def test_group(self):
        self.check_flat("Group", [[1000 * COPIES, [BLOCK[4]]], [8000 * COPIES, [BLOCK[0]]]],
                        "-s", "group_by(.ok) | map([length, sort_by(.n)[:1]])")

    def test_raw_lines(self):
        self.check_flat("Distinct", [False, True], "-Rs", 'split("\\n") | map(fromjson? | .ok) | unique')

    def test_a_document(self):
        self.check_flat("Top", [BLOCK[-1]] * 2, ".rows | sort_by(-.n) | .[:2]",
                        stdin=b'{"rows":[' + self.log[:-1].replace(b"\n", b",") + b"]}")

    def test_a_collect_that_runs_out_of_memory_is_named(self):
        for option, program, culprit in (("-s", "map(.a = 1) | tojson | length", "tojson"),
                                         ("-n", "[inputs] | to_entries | tojson | length", "to_entries")):
            message = ("jq: error: cannot allocate memory: "
                       f"`{culprit}` needs the whole input at once (see --emit plan)\n")
            self.check(option, program, expected=Outcome(5, b"", message.encode()), stdin=self.log, ways=CAPPED_WAYS,
                       preexec_fn=cap(CAP_MIB))


@measures_memory
class KeptParts(PlanTest):
    COUNT = 10000

    @classmethod
    def setUpClass(cls):
        cls.log = lines({"id": f"r{n}", "tags": ["a", "a tag that is too long to be held in a value"], "meta": {"n": n},
                         "body": "x" * 20000} for n in range(cls.COUNT))

    def check_small(self, template, size, stdin=None, options=()):
        """RECORDS stands for the inputs, with a fragment and then with none."""
        for records, has_fragment in (("inputs", True), ("limit(10000; repeat(input))", False)):
            def is_small(run):
                self.assertLess(run.peak_mib, FLAT_MIB)
                if not has_fragment:
                    self.assertEqual(run.count("staged"), 0)

            program = template.replace("RECORDS", records)
            self.check("-n", *options, f"{program} | tojson | fromjson | length", expected=b"%d\n" % size,
                       stdin=stdin or self.log, meters=True, also=is_small)
            plan = json.loads(self.jqj("--emit", "plan-json", program).out)
            self.assertEqual(plan["records"], "staged" if has_fragment else "in_order")

    def test_a_member(self):
        self.check_small("reduce RECORDS as $r ({}; .[$r.id] = $r.tags)", self.COUNT)

    def test_a_member_of_a_record_that_is_read_whole(self):
        self.check_small("reduce RECORDS as $r ({}; .[$r.id] = $r[$r | keys[-1]])", self.COUNT)

    def test_a_record_without_its_large_member(self):
        self.check_small("[RECORDS | del(.body)]", self.COUNT)

    def test_an_array_without_its_last_element(self):
        self.check_small("[RECORDS as $r | [$r.id, $r.body] | del(.[-1])]", self.COUNT)

    def test_parts_of_what_fromjson_gives(self):
        self.check_small("reduce (RECORDS | fromjson) as $r ({}; .[$r.id] = $r.tags)", self.COUNT, options=["-R"])
        self.check_small("[RECORDS | fromjson | del(.body)]", self.COUNT, options=["-R"])
