"""Work done in advance is safe: what the program never reaches cannot hang the run or take its memory."""
from driver.running import Outcome
from plan.ways import FLAT_MIB, WAYS, PlanTest, cap, lines, measures_memory

HARMLESS = [{"id": n, "n": 2, "text": "aaaa"} for n in range(3000)]
DEAR = [{"id": -1, "n": 10 ** 9, "text": "a" * 60 + "!"}] * 3000
LOG = lines(HARMLESS + DEAR)
# Each gives 2 for a harmless record. For a dear one it takes gigabytes, or with so many of them, hours.
WORK = {"memory": "[range(.n)] | length", "string": '"x" * .n | length', "loop": "last(range(.n)) + 1",
        "endless loop": ".n | until(. == 2; .)", "recursion": "def f: if . == 2 then . else 1 + f end; .n | f",
        "regex": 'if .text | test("^(a+)+b?$") then 2 else 0 end'}
CAPPED_WAYS = [way for way in WAYS if way != "jit"]


@measures_memory
class Unreached(PlanTest):
    def check_each_work(self, options, template, expected, stdin=LOG, operator="Scan", kinds=tuple(WORK)):
        def is_small_and_planned(run):
            self.assertLess(run.peak_mib, 2 * FLAT_MIB)
            self.assertIn(operator, run.operators)

        for name in kinds:
            # The cap only protects the machine from a failure of this test.
            self.check(*options, template.replace("WORK", f"({WORK[name]})"), expected=expected, stdin=stdin,
                       chunk=4000, meters=True, preexec_fn=cap(8 << 10), also=is_small_and_planned,
                       ways=WAYS if name in ("memory", "endless loop") else ("threads", "jit"))

    def test_records_after_the_first_result(self):
        self.check_each_work(["-n"], "first(inputs | [.id, WORK] | select(.[0] == 2999))[1]", b"2\n", operator="Stream")

    def test_records_after_the_first_result_under_slurp(self):
        self.check_each_work(["-s"], "first(.[] | [.id, WORK] | select(.[0] == 2999))[1]", b"2\n")

    def test_records_after_an_error(self):
        self.check_each_work(["-n"], 'try ([inputs | WORK + if .id == 2999 then error("x") else 0 end] | add) catch .',
                             b'"x"\n', operator="Aggregate sum")

    def test_records_after_an_error_under_slurp(self):
        failing = 'WORK + if .id == 2999 then error("x") else 0 end'
        for use, operator in ((f"map({failing}) | add", "Map"), (f"max_by({failing})", "Key")):
            self.check_each_work(["-s"], f"try ({use}) catch .", b'"x"\n', operator=operator)

    def test_an_untaken_branch(self):
        self.check_each_work(["-n"], "if $ENV.HOME then [inputs] | length else [inputs | WORK] | add end", b"6000\n",
                             operator="Aggregate count")

    def test_an_untaken_branch_under_slurp(self):
        self.check_each_work(["-s"], "if length > 0 then length else map(WORK) | add end", b"6000\n",
                             operator="Aggregate count")

    def test_the_elements_of_another_array(self):
        self.env["JQJ_STREAM_AFTER"] = "100"
        self.check_each_work([], ".rows | map(WORK) | add", b"6000\n", operator="Aggregate sum",
                             stdin=lines([{"before": DEAR, "rows": HARMLESS, "after": DEAR}]))

    def test_invalid_input_under_slurp_is_found_before_a_loop_is_run(self):
        failure = Outcome(5, b"", b"jq: parse error: Unmatched '}' at line 6001, column 1\n")
        self.check_each_work(["-s"], "map(WORK) | add", failure, stdin=LOG + b"}", operator="Spool",
                             kinds=("memory", "loop", "endless loop", "recursion"))

    def test_memory_that_is_only_reached_in_advance_cannot_end_the_run(self):
        self.check("-n", 'limit(3000; inputs | "x" * .n | length)', expected=b"2\n" * 3000, stdin=LOG, chunk=4000,
                   ways=CAPPED_WAYS, preexec_fn=cap(300), also=lambda run: self.assertGreater(run.count("staged"), 0))


class Reached(PlanTest):
    def test_work_that_is_past_the_budget_is_done_in_its_turn(self):
        log = lines({"n": 400000 if n % 500 == 250 else 2} for n in range(2000))
        for args in (["-n", "[inputs | [range(.n)] | length] | add"],
                     ["-n", "reduce (inputs | [range(.n)] | length) as $n (0; . + $n)"],
                     ["-s", 'map("x" * (.n * 100) | length / 100) | add']):
            self.check(*args, expected=b"%d\n" % (4 * 400000 + 1996 * 2), stdin=log, chunk=400,
                       also=lambda run: self.assertIn(run.count("staged"), range(1, 2000)))
