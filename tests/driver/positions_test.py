"""Line numbers, and the places of parse errors, however the input is cut into chunks."""
from driver.running import CommandTest, numbers, records


class PositionsTest(CommandTest):
    def test_a_record_has_the_number_of_its_line_at_any_length(self):
        lengths = [*range(4088, 4099), *range(8180, 8194)]
        shapes = (b'"%s"\n', b'"%s"\r\n', b"[%s] \t \n", b"%s 1\r\n", b"%s[nan]\n")
        self.write({"a": b"".join(shape % (b" " * (length - 2)) for shape in shapes for length in lengths)})
        count = len(shapes) * len(lengths)
        errors = "".join(f"jq: error (at a:{line}): x\n" for line in range(1, count + 1)).encode()
        for chunk in (None, 1, 999):
            with self.subTest(chunk=chunk):
                for mode in (["input_line_number"], ["-n", "inputs | input_line_number"], ["-R", "input_line_number"]):
                    self.assertEqual(self.jqj(*mode, "a", chunk=chunk), (0, numbers(count, 1), b""))
                self.assertEqual(self.jqj('error("x")', "a", chunk=chunk).err, errors)

    def test_a_blank_line_is_not_counted_early(self):
        self.assertEqual(self.jqj("input_line_number", stdin=b"nan\n\n1\n\n[]\n\n").out, b"1\n3\n5\n")

    def test_strict_adds_the_file_and_its_own_line_to_a_parse_error(self):
        for bad in (b'{"a":oops}\n1\n', b"oops\n1\n", b"[1,\n", b"[1,"):
            self.write({"one": records(9000), "two": records(7000) + bad})
            for mode in (["empty"], ["-s", "empty"], ["-n", "inputs | empty"], ["--stream", "empty"]):
                with self.subTest(bad=bad, mode=mode):
                    plain = self.jqj(*mode, "one", "two").err
                    self.assertRegex(plain, rb"\Ajq: .* at line 1600[12], column \d+\n\Z")
                    self.assertEqual(self.jqj("--strict", *mode, "one", "two"),
                                     (5, b"", plain + b"jq: the error is at line 7001 of two\n"))

    def test_an_empty_last_file_is_not_blamed(self):
        self.write({"one": b"[1,\n", "two": b""})
        self.assertIn(b"\njq: the error is at the end of the input\n", self.jqj("--strict", ".", "one", "two").err)
