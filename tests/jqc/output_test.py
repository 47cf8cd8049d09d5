"""An executable writes rows and files, by the options that it was compiled with or is given."""
from jqc.folder import InFolder

RECORD = '{"a":"=b","c":{"d":1}}\n'


class OutputTest(InFolder):
    def test_defaults_can_be_overridden(self):
        program = self.compile("--output-format", "csv", "--columns", "a", "--verbatim-cells", ".")
        self.assertEqual(self.output(program, stdin=RECORD), "a\n=b\n")
        self.assertEqual(self.output(program, "--output-format", "tsv", "--columns", "c,a", stdin=RECORD),
                         'c\ta\n{"d":1}\t=b\n')
        self.assertEqual(self.output(program, "--output-format", "json", "-c", stdin=RECORD), RECORD)

    def test_a_reader_that_was_compiled_for_json(self):
        (self.folder / "log").write_text(RECORD * 100)
        program = self.compile("-c", "--sample", "log", ".c")
        self.assertEqual(self.output(program, "--output-format", "csv", "log"), "d\n" + "1\n" * 100)

    def test_splitting(self):
        program = self.compile("-c", "--split-into", "out", "[.a, .c]")
        self.assertEqual(self.names(), ["filter"])
        self.assertEqual(self.output(program, stdin=RECORD * 2), "")
        self.assertEqual((self.folder / "out/=b").read_text(), '{"d":1}\n' * 2)
