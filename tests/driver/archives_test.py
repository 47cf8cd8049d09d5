"""Compressed input, and input in other encodings."""
import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import resource
import tarfile
import zipfile

from driver.compressors import COMPRESSORS, lz4, skippable, zstd
from driver.running import CommandTest, numbers, records


def tar(data):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        member = tarfile.TarInfo("log")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("log", data)
    return buffer.getvalue()


class ArchivesTest(CommandTest):
    def test_every_input_mode_reads_an_archive_as_its_text(self):
        text = records(4000)
        modes = [["-c", "."], ["-sc", "."], ["-R", "."], ["-Rs", "."], ["-nc", "inputs"], ["-c", "--stream", "."],
                 ["-c", "--on-invalid", "raw", "."], ["-nc", "--slurpfile", "f", "log", "$f"],
                 ["-n", "--rawfile", "f", "log", "$f"]]
        for mode in modes:
            self.write({"log": text})
            expected = self.jqj(*mode, "log")
            self.assertEqual((expected.status, expected.err), (0, b""))
            self.assertGreater(len(expected.out), len(text) // 2)
            for name, compress in COMPRESSORS.items():
                with self.subTest(mode=mode, format=name):
                    members = compress(text[:1001]) + compress(b"") + compress(text[1001:])
                    self.write({"log": members})
                    self.assertEqual(self.jqj(*mode, "log"), expected)
                    self.assertEqual(self.jqj(*mode, stdin=members, chunk=999), expected)

    def test_padding_skippable_frames_and_layers(self):
        for data in (gzip.compress(b"1\n") + bytes(600), zstd(b"1\n") + skippable(b"ab"),
                     lzma.compress(b"") + bytes(4) + lzma.compress(b"1\n"),
                     lz4(b"1") + skippable(b"ab") + lz4(b"\n"),
                     gzip.compress(zstd(codecs.BOM_UTF8 + b"1\n"))):
            self.assertEqual(self.jqj(".", stdin=data), (0, b"1\n", b""))

    def test_the_frame_after_leading_skippable_ones_tells_the_format(self):
        starts = [skippable(b""), skippable(b"ten bytes\n"),
                  skippable(lz4(b"2\n")) + bytes(3) + skippable(zstd(b"3\n")),
                  *(skippable(b"x" * size) for size in (32750, 32758, 32760, 200000))]
        for name in ("zstd", "lz4"):
            frame = COMPRESSORS[name](b"1\n")
            for start in starts:
                with self.subTest(format=name, start=start[:20]):
                    self.write({"log": start + frame})
                    self.assertEqual(self.jqj(".", "log"), (0, b"1\n", b""))
                    self.assertEqual(self.jqj(".", stdin=gzip.compress(start + frame)), (0, b"1\n", b""))
                    self.assertIn(f"damaged {name} data".encode(), self.jqj(".", stdin=start + frame[:-1]).err)

    def test_skippable_frames_without_any_other(self):
        frame = skippable(b"1\n2\n")
        self.assertEqual(self.jqj(".", stdin=frame * 2), (0, b"", b""))
        for size in range(4, len(frame)):
            self.assertEqual(self.jqj(".", stdin=frame[:size]),
                             (5, b"", b"jq: error: <stdin>: damaged zstd data: it ends too soon\n"))
        self.assertEqual(self.jqj(".", stdin=frame + b"3\n"),
                         (5, b"", b"jq: error: <stdin>: the zstd data is complete, but other bytes follow it\n"))

    def test_an_archive_inside_another_that_long_gives_nothing(self):
        # bzip2 takes a whole block, here of 900 kB, before it gives a byte.
        text = b"".join(b'"%s"\n' % hashlib.sha512(b"%d" % n).hexdigest().encode() for n in range(16000))
        for name, compress in COMPRESSORS.items():
            packed = compress(text)
            pause = gzip.compress(packed[:999]) + gzip.compress(b"") * 40 + gzip.compress(packed[999:])
            for data in (bz2.compress(packed), pause):
                with self.subTest(format=name, outer=data[:2]):
                    status, out, err = self.jqj(".", stdin=data)
                    self.assertEqual((status, err), (0, b""))
                    self.assertTrue(out == text)

    def test_reserved_flags_of_gzip_are_damage(self):
        member = gzip.compress(b"1\n")
        for flag in (0x20, 0x40, 0x80):
            self.assertEqual(self.jqj(".", stdin=member + member[:3] + bytes([flag]) + member[4:]),
                             (5, b"1\n", b"jq: error: <stdin>: damaged gzip data: unknown header flags set\n"))

    def test_a_frame_that_needs_a_dictionary_is_not_called_damaged(self):
        frame_with_dictionary_7 = b"\x28\xb5\x2f\xfd\x21\x07\x02\x11\0\0" + b"1\n"
        status, _, err = self.jqj(".", stdin=frame_with_dictionary_7)
        self.assertEqual(status, 5)
        self.assertIn(b"dictionary-compressed zstd input is not supported", err)

    def test_a_cut_archive_gives_only_whole_records(self):
        text = numbers(200000, 1000000)
        for name, compress in COMPRESSORS.items():
            whole = compress(text)
            self.write({"log": whole[:len(whole) // 2]})
            for mode in (["."], ["-n", "try inputs"], ["-R", "tonumber"], ["--on-invalid", "raw", "."]):
                with self.subTest(format=name, mode=mode):
                    status, out, err = self.jqj(*mode, "log")
                    self.assertEqual(status, 5)
                    self.assertEqual(err.decode(), f"jq: error: log: damaged {name} data: it ends too soon\n")
                    self.assertTrue(len(out) > len(text) // 4 and text.startswith(out))

    def test_a_wrong_checksum_or_trailing_text_comes_after_all_records(self):
        for name, compress in COMPRESSORS.items():
            whole = compress(records(3000))
            for data, message in ((whole[:-2] + bytes([whole[-2] ^ 1]) + whole[-1:], f"damaged {name} data: .*"),
                                  (whole + b"text", f"the {name} data is complete, but other bytes follow it"),
                                  (whole + b"\0\n", f"the {name} data is complete, but other bytes follow it")):
                status, out, err = self.jqj(".n", stdin=data)
                self.assertEqual((status, out), (5, numbers(3000)))
                self.assertRegex(err.decode(), rf"\Ajq: error: <stdin>: {message}\n\Z")

    def test_later_files_are_read_after_damage_only_if_each_line_stands_alone(self):
        self.write({"cut": gzip.compress(numbers(900) + b"900123", 0)[:-11], "plain": numbers(900, 900),
                    "followed": gzip.compress(numbers(900, 1800).strip()) + b"text"})
        files = ["cut", "plain", "followed"]
        messages = (b"jq: error: cut: damaged gzip data: it ends too soon\n",
                    b"jq: error: followed: the gzip data is complete, but other bytes follow it\n")
        self.assertEqual(self.jqj(".", *files), (5, numbers(900), messages[0]))
        for action in ("skip", "raw", "salvage"):
            for mode in (["."], ["-n", "inputs"], ["-s", ".[]"], ["-s", "--no-optimize", ".[]"]):
                for chunk in (None, 200):
                    with self.subTest(action=action, mode=mode, chunk=chunk):
                        outcome = self.jqj("--on-invalid", action, "--threads", "3", *mode, *files, chunk=chunk)
                        self.assertEqual(outcome, (5, numbers(2700), b"".join(messages)))

    def test_damage_is_named_when_it_first_shows_as_a_parse_error(self):
        self.write({"log": gzip.compress(records(30000), compresslevel=0).replace(b'{"n":70,', b'{"n":70;')})
        for mode in ([".n"], ["-n", "inputs.n"]):
            status, out, err = self.jqj(*mode, "log")
            self.assertEqual((status, out), (5, numbers(70)))
            self.assertRegex(err, rb"at line 71, .*\njq: error: log: damaged gzip data: incorrect data check\n$")

    def test_reading_ahead_leaves_a_file_whose_descriptor_cannot_be_had_yet(self):
        self.write({"a": gzip.compress(records(16000))})
        outcome = self.jqj("--engine", "interpreter", "--threads", "64", ".n", *["a"] * 18,
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (16, 16)))
        self.assertEqual((outcome.status, outcome.err), (0, b""))
        self.assertTrue(outcome.out == numbers(16000) * 18)

    def test_other_formats_are_named(self):
        text = records(5)
        others = {"lzma": lzma.compress(text, lzma.FORMAT_ALONE), "legacy lz4": b"\x02\x21\x4c\x18",
                  "zip": zipped(text),
                  "tar": gzip.compress(tar(text)), "UTF-32": text.decode().encode("utf-32")}
        for name, data in others.items():
            self.write({"log": data})
            status, out, err = self.jqj("-R", ".", "log")
            self.assertEqual((status, out), (5, b""))
            self.assertIn(f"log: {name} input is not supported".encode(), err)

    def test_utf16(self):
        text = '{"s":"é€😀"}\r\n' * 9000
        for mark, encoding in ((codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be")):
            for start in (mark, b""):
                outcome = self.jqj("-r", ".s", stdin=start + text.encode(encoding))
                self.assertEqual(outcome, (0, "é€😀\n".encode() * 9000, b""))
            halves = mark + "a\ud83db\ude00\n\ud83d".encode(encoding, "surrogatepass")
            self.assertEqual(self.jqj("-Rr", ".", stdin=halves).out.decode(), "a\ufffdb\ufffd\n\ufffd\n")

    def test_one_warning_names_the_first_line_that_is_not_utf8(self):
        self.write({"a": records(500), "b": records(300) + b'"caf\xe9"\n' * 900})
        for mode in ([], ["-R"], ["-s"], ["-Rs"], ["--stream"], ["--on-invalid", "skip"]):
            status, _, err = self.jqj(*mode, "--threads", "3", "empty", "a", "b", chunk=300)
            self.assertEqual(status, 0)
            self.assertRegex(err, rb"\Ajq: warning: b, line 301: .*UTF-8.*iconv.*\n\Z")
