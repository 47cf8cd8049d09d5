"""Compressed input, and input in other encodings."""
import bz2
import codecs
import gzip
import io
import lzma
import resource
import subprocess
import tarfile
import zipfile

from driver.running import CommandTest, numbers, records


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, stdout=subprocess.PIPE, check=True).stdout


def lz4(data):
    return subprocess.run(["lz4", "-c", "-B4", "-BD"], input=data, stdout=subprocess.PIPE, check=True).stdout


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


COMPRESSORS = {"gzip": gzip.compress, "zstd": zstd, "xz": lambda data: lzma.compress(data, preset=0),
               "bzip2": lambda data: bz2.compress(data, 1), "lz4": lz4}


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
        skippable = b"\x50\x2a\x4d\x18\x02\0\0\0ab"
        for data in (gzip.compress(b"1\n") + bytes(600), skippable + zstd(b"1\n") + skippable,
                     lzma.compress(b"") + bytes(4) + lzma.compress(b"1\n"), lz4(b"1") + skippable + lz4(b"\n"),
                     gzip.compress(zstd(codecs.BOM_UTF8 + b"1\n"))):
            self.assertEqual(self.jqj(".", stdin=data), (0, b"1\n", b""))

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
