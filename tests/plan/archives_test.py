"""Archives are unpacked side by side for a Scan or a Stream, and are read again where that was in vain."""
import bz2
import gzip

from plan.ways import FLAT_MIB, PlanTest, lines, measures_memory, spans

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

    @measures_memory
    def test_what_is_unpacked_ahead_takes_little_memory(self):
        def is_flat(run):
            self.assertGreater(run.count("bytes unpacked ahead"), 100 * len(LOG))
            self.assertLess(run.peak_mib, FLAT_MIB)

        first, *_ = self.write_archives()
        (self.folder / "0.bz2").write_bytes((self.folder / first).read_bytes() * 4)
        (self.folder / "1.gz").write_bytes(gzip.compress(LOG) * 200)
        self.check("-s", "length", first, "1.gz", expected=b"%d\n" % (248 * 9000), also=is_flat, ways=["threads"],
                   meters=True)

    def test_a_record_that_goes_on_into_the_next_file(self):
        self.check_as_unoptimized("-s", "length", *self.write_archives(LOG * 12 + b'{"last":'))

    def test_a_scan_that_ends_in_an_error_leaves_the_rest_to_the_program(self):
        files = self.write_archives(LOG * 12 + b'{"n":"last"}\n')
        self.check_as_unoptimized("-n", "(try ([inputs | .n + 1] | add) catch .), ([inputs.ms] | add)", *files)

    def test_a_fold_sees_each_record_at_its_place(self):
        def is_ahead(run):
            self.assertGreater(run.count("bytes unpacked ahead"), 0)

        files = self.write_archives()
        for options, source in (("-nc", "inputs | select(.n % 1000 == 7) | .ms"), ("-Rnc", "inputs | length")):
            fold = f"reduce ({source}) as $x ({{}}; .[input_filename] += $x * input_line_number)"
            self.check_as_unoptimized(options, fold, *files, also=is_ahead)

    def test_an_error_in_a_fold_names_its_line(self):
        fold = 'reduce inputs.n as $n (0; if . == 12 * 9000 + 700 then error("at \\($n)") else . + 1 end)'
        self.check_as_unoptimized("-n", fold, *self.write_archives())

    def test_a_fold_that_stops_leaves_the_rest_to_another_reader(self):
        start = "reduce limit(12 * 9000 + 700; inputs.n) as $n (0; . + $n)"
        for arguments in (("-nc", f"{start}, input"), ("-nc", f"{start}, ([inputs.ms] | add)"), ("-c", f"., {start}")):
            self.check_as_unoptimized(*arguments, *self.write_archives())
