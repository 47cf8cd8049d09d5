"""A huge document of any shape is read in flat memory."""
import json

from plan.ways import FLAT_MIB, PlanTest, lines, measures_memory, spans

BLOCK = spans(9000)
COPIES = 100
COUNT = len(BLOCK) * COPIES
ARRAY = b"[" + b",".join([lines(BLOCK)[:-1].replace(b"\n", b",")] * COPIES) + b"]"


def wrap(**members):
    return b"{" + b",".join(b'"%s":%s' % (key.encode(), value) for key, value in members.items()) + b"}"


@measures_memory
class Shapes(PlanTest):
    def check_flat(self, document, *args, expected, most_mib=FLAT_MIB):
        def is_flat(run):
            self.assertLess(run.peak_mib, most_mib)
            self.assertGreater(run.count("staged"), COUNT * 0.9)

        self.assertGreater(len(document) >> 20, FLAT_MIB)
        self.check("-c", *args, stdin=document, expected=expected, ways=["threads", "executable"], meters=True,
                   also=is_flat)

    def test_looking_past_a_huge_array(self):
        self.check_flat(wrap(rows=ARRAY, meta=b'{"v":3}'), "keys, .meta.v", expected=b'["meta","rows"]\n3\n')

    def test_a_member_that_comes_after_the_elements_that_use_it(self):
        self.check_flat(wrap(rows=ARRAY, n=b"7"), ".n as $n | [.rows[] | select(.n == $n)] | length",
                        expected=lines([COPIES]))

    def test_several_levels(self):
        document = wrap(a=b"[" + wrap(b=b"[" + wrap(c=ARRAY) + b"]") + b"]")
        self.check_flat(document, "[.a[].b[].c[] | select(.n == 7)] | length", expected=lines([COPIES]))
        self.check_flat(document, ".a[].b[].c[] | select(.n == 7) | .n", expected=b"7\n" * COPIES)

    def test_printing_and_editing(self):
        document = wrap(v=b"1", rows=ARRAY, w=b"2")
        self.check_flat(document, ".", expected=document + b"\n")
        self.check_flat(document, ".rows |= map(select(.n == 7) | .n)",
                        expected=lines([{"v": 1, "rows": [7] * COPIES, "w": 2}]))

    def test_a_fold_over_documents(self):
        self.check_flat(wrap(rows=ARRAY) + b'\n{"rows":[{"n":1}]}', "-n", "reduce inputs.rows[] as $r (0; . + $r.n)",
                        expected=lines([COPIES * sum(range(len(BLOCK))) + 1]))

    def test_the_members_of_an_object_with_a_repeated_key(self):
        texts = [json.dumps(record).encode() for record in BLOCK]
        members = b",".join(b'"s%d":%s' % (n, texts[n % len(texts)]) for n in range(COUNT))
        document = b"{" + members + b',"s1":{"n":-1}}'
        # The hashes of the keys are held too.
        self.check_flat(document, "length, first(to_entries[] | select(.value.n < 0))", most_mib=128,
                        expected=lines([COUNT, {"key": "s1", "value": {"n": -1}}]))
        self.check_flat(document, ".s1, .s2.n", expected=b'{"n":-1}\n2\n')

    def test_subtrees_of_stream(self):
        self.check_flat(ARRAY, "-n", "--stream", "fromstream(1 | truncate_stream(inputs)) | select(.n == 7) | .n",
                        expected=b"7\n" * COPIES)
