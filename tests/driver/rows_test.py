"""--output-format on input that is large, irregular or live."""
import csv
import io
import json
import random
import resource
import unittest

from driver.running import CommandTest, read_soon
from support.build import SANITIZED

CSV = ("--output-format", "csv")


def irregular_rows(count):
    rng = random.Random(1)
    keys = ["a", "b,", 'c"', "a key of more than fourteen bytes", "é\n", "f"]

    def text():
        return "".join(rng.choices('xxxxxxxxxxxxxxxxé ,"\n\r\t\\=', k=rng.choice([0, 3, 15, 16, 17, 40])))

    return [{key: text() for key in rng.sample(keys[:2 + 5 * n // count], 2)} for n in range(count)]


def lines(values):
    return "".join(json.dumps(value, ensure_ascii=False, separators=(",", ":")) + "\n" for value in values).encode()


class RowsTest(CommandTest):
    def assert_rows(self, outcome, rows):
        self.assertEqual((outcome.status, outcome.err), (0, b""))
        header, *read = csv.reader(io.StringIO(outcome.out.decode(), newline=""))
        self.assertEqual(header, list({key: None for row in rows for key in row}))
        for cells, row in zip(read, rows, strict=True):
            self.assertEqual(cells, [row.get(key, "") for key in header])

    def test_another_reader_gets_the_same_cells(self):
        rows = irregular_rows(20000)
        self.write({"log": lines(rows), "document": b"[" + lines(rows).replace(b"}\n", b"},\n")[:-2] + b"]"})
        for args in ([".", "log"], ["-n", "inputs", "log"], ["-s", ".", "log"], ["-s", ".[]", "log"],
                     [". + {}", "log"], [".[]", "document"], [".", "document"]):
            for held in (None, "1000"):
                with self.subTest(args, held=held):
                    self.env = {"JQJ_STREAM_AFTER": held} if held else {}
                    self.assert_rows(self.jqj(*CSV, "--verbatim-cells", "--threads", "3", *args, chunk=5000), rows)

    @unittest.skipIf(SANITIZED, "sanitizers cannot follow so deep a stack")
    def test_rows_before_a_fatal_error(self):
        for engine in ("interpreter", "jit"):
            outcome = self.jqj(*CSV, "--engine", engine, "., (def f: 1 + f; f)", stdin=b'{"a":1}\n')
            self.assertEqual((outcome.status, outcome.out), (5, b"a\n1\n"))
            self.assertIn(b"too deep", outcome.err)

    def test_the_note_counts_each_cell_once(self):
        self.write({"log": b'{"a":\n"=1+1"}\n' * 5000})
        outcome = self.jqj(*CSV, "--threads", "3", "--report", "report", ".", "log", chunk=100)
        self.assertEqual(outcome, (0, b"a\n" + b"'=1+1\n" * 5000, b""))
        note = json.loads((self.folder / "report").read_text().splitlines()[0])
        self.assertEqual(note["kind"], "guarded")
        self.assertIn("5000 cells", note["text"][0])

    def test_chosen_columns_come_out_at_once(self):
        process = self.start(*CSV, "--columns", "b,a", ".")
        process.stdin.write(b'{"a":1,"b":2}\n')
        seen = b""
        while seen.count(b"\n") < 2:
            seen += read_soon(process.stdout)
        self.assertEqual(seen, b"b,a\n2,1\n")

    def test_rows_wait_in_a_nameless_file(self):
        self.env = {"JQJ_STREAM_AFTER": "1000", "TMPDIR": str(self.folder)}
        process = self.start(*CSV, "if .a then . else debug | empty end")
        process.stdin.write(b'{"a":1}\n' * 5000 + b"{}\n")
        self.assertIn(b"DEBUG", read_soon(process.stderr))
        opened = [path.readlink() for path in self.folder.joinpath(f"/proc/{process.pid}/fd").iterdir()]
        self.assertIn(self.folder, [path.parent for path in opened])
        self.assertEqual(list(self.folder.iterdir()), [])
        self.assertEqual(process.communicate()[0], b"a\n" + b"1\n" * 5000)

    def test_rows_stay_in_memory_if_the_file_fails(self):
        rows = irregular_rows(5000)
        for folder, room in (("missing", resource.RLIM_INFINITY), (".", 20000)):
            self.env = {"JQJ_STREAM_AFTER": "1000", "TMPDIR": folder}
            self.assert_rows(self.jqj(*CSV, "--verbatim-cells", ".", stdin=lines(rows),
                                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))), rows)

    def test_a_table_with_one_wide_cell(self):
        outcome = self.jqj("--output-format", "table", "-n", '{a: ("x" * 100000), b: 1}, (range(10) | {b: .})')
        rows = [("a", "b"), ("x" * 100000, 1), *(("", n) for n in range(10))]
        self.assertTrue(outcome.out.decode().splitlines() == [f"{a:100000}  {b}" for a, b in rows])
