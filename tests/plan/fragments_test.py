"""What a fragment keeps of the other optimisations, and the orders that it must get exactly right."""
import json

from plan.ways import ENGINES, PlanTest, lines, spans

RECORDS = spans(9000)


class Searches(PlanTest):
    def test_a_search_in_a_fragment_has_an_index(self):
        ids = ["--argjson", "ids", json.dumps(list(range(0, 9000, 3)))]
        for args in (["-s", *ids, "map(select(.n | IN($ids[]))) | length"],
                     ["-n", *ids, "reduce (inputs | select(IN(.n, .k; $ids[]))) as $r (0; . + 1)"],
                     ["-s", "(map(.n - .n % 3) | unique) as $ids | map(select(.n | IN($ids[]))) | length"]):
            self.check(*args, stdin=lines(RECORDS), expected=b"3000\n", ways=ENGINES,
                       also=lambda run: self.assertGreater(run.count("search indexes"), 0))


class Unreached(PlanTest):
    def test_what_may_never_end_waits_for_the_errors_before_it(self):
        endless = "map(last(repeat(.))) | length"
        for program, stdin in ((f'(.[0] | error) as $x | {endless}', b"1"), (f"map(error) as $x | {endless}", b"1"),
                               (f"(length | halt_error), ({endless})", b"1"), (endless, b"1\n}")):
            expected = self.observe("unoptimized", "-s", program, stdin=stdin).outcome
            self.assertEqual(expected.status, 5)
            self.check("-s", program, stdin=stdin, expected=expected, ways=ENGINES)


class Orders(PlanTest):
    def test_a_computed_number_equals_a_long_literal_with_its_double(self):
        log = b"".join(b'{"a":%d,"b":%s,"n":%d}\n' % ((2 ** 53 + 1, 10 ** 20 + 1, 5)[n % 3], (b"null", b"0")[n % 2], n)
                       for n in range(600))
        for limit in ("1G", "1K"):
            self.check("-sc", "--memory-limit", limit, "sort_by(.a + .b)[].n", stdin=log, chunk=500,
                       expected=lines([*range(2, 600, 3), *range(0, 600, 3), *range(1, 600, 3)]))
            self.check("-sc", "--memory-limit", limit, "group_by(.a + .b) | map(length)", stdin=log, chunk=500,
                       expected=b"[200,200,200]\n")

    def test_a_slice_that_leaves_out_rows_at_the_ends(self):
        numbers = list(range(100))
        for start, end in ((1, None), (None, -1), (37, -30), (70, -30), (200, None)):
            program = f".[{start or ''}:{end or ''}] | map(. + 1)"
            self.check("-sc", program, stdin=lines(numbers), chunk=20, ways=ENGINES,
                       expected=lines([[n + 1 for n in numbers[start:end]]]),
                       also=lambda run: self.assertIn("Spool", run.operators))

    def test_a_count_that_is_given_as_text(self):
        self.check("-sc", "--arg", "n", "2", "sort_by(-.) | .[:($n | tonumber)]", stdin=lines(range(100)), ways=ENGINES,
                   expected=b"[99,98]\n", also=lambda run: self.assertIn("Top", run.operators))

    def test_an_update_of_each_group_is_a_map(self):
        self.check("-sc", "group_by(. % 2) | map_values(length)", stdin=lines(range(9)), ways=ENGINES,
                   expected=b"[5,4]\n", also=lambda run: self.assertNotIn("Collect", run.operators))
