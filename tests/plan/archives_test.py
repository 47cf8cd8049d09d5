"""Archives are unpacked side by side for a Scan, and are read again where that was in vain."""
import bz2
import gzip

from plan.ways import PlanTest, lines, spans

THREADED = ("threads", "jit", "executable")
LOG = lines(spans(9000))


class SideBySide(PlanTest):
    def write_archives(self, first=LOG * 12):
        """The first is slow to unpack, so the other threads get ahead."""
        (self.folder / "0.bz2").write_bytes(bz2.compress(first))
        for name in ("1.gz", "2.gz"):
            (self.folder / name).write_bytes(gzip.compress(LOG))
        return ["0.bz2", "1.gz", "2.gz"]

    def check_as_unoptimized(self, *args, **options):
        self.check(*args, expected=self.observe("unoptimized", *args).outcome, ways=THREADED, **options)

    def test_answers_positions_and_counts_are_the_same(self):
        def is_ahead(run):
            self.assertGreater(run.count("bytes unpacked ahead"), 0)
            self.assertEqual(run.count("bytes"), 14 * len(LOG))

        self.check_as_unoptimized("-sc", "group_by(.k) | map([length, .[-1].n]), input_line_number, input_filename",
                                  *self.write_archives(), also=is_ahead)

    def test_a_record_that_goes_on_into_the_next_file(self):
        self.check_as_unoptimized("-s", "length", *self.write_archives(LOG * 12 + b'{"last":'))

    def test_a_scan_that_ends_in_an_error_leaves_the_rest_to_the_program(self):
        files = self.write_archives(LOG * 12 + b'{"n":"last"}\n')
        self.check_as_unoptimized("-n", "(try ([inputs | .n + 1] | add) catch .), ([inputs.ms] | add)", *files)
