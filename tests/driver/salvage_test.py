"""--on-invalid salvage across chunks, threads and readers, and the advice that leads to it."""
import gzip
import json

from driver.running import CommandTest, numbers, records, share, statistic

SALVAGE = ["-c", "--on-invalid", "salvage"]
SEEN = "[.n, input_prefix, input_line_number]"
FORMS = (b"%(pod)s %(record)s\n", b"\x1b[36m%(pod)s\x1b[0m %(record)s\x1b[0m\r\n", b"\0\0%(pod)s%(record)s\n",
         b'{"n":\0%(pod)s %(record)s\x1e{"n":\n', b'%(pod)s %(record)s{"n":\n')


def messy(count):
    """A log with one record on each line, and what SEEN gives for it. Two lines in five also lose something."""
    lines = [FORMS[n % len(FORMS)] % {b"pod": b"[pod/%d]" % (n % 3), b"record": record}
             for n, record in enumerate(records(count).splitlines())]
    return b"".join(lines), b"".join(b'[%d,"[pod/%d]",%d]\n' % (n, n % 3, n + 1) for n in range(count))


class SalvageTest(CommandTest):
    def test_chunks_threads_layouts_and_stages_change_nothing(self):
        text, seen = messy(1000)
        self.write({"log": text})
        note = b"jq: skipped 400 lines that are not JSON; the first is line 4 of log\n"
        for mode in ([SEEN], ["-n", f"inputs | {SEEN}"], ["-n", f"inputs | {{n}} | {SEEN}"],
                     ["-n", "--no-optimize", f"inputs | {SEEN}"], ["--engine", "jit", SEEN],
                     ["--stream", f'select(.[0] == ["n"]) | {{n: .[1]}} | {SEEN}']):
            for threads, chunk, learn_from in (("1", None, None), ("3", 700, None), ("3", 3000, 5), ("1", None, 5)):
                with self.subTest(mode=mode, threads=threads, chunk=chunk, learn_from=learn_from):
                    outcome = self.jqj(*SALVAGE, "--threads", threads, *mode, "log", chunk=chunk, learn_from=learn_from)
                    self.assertEqual(outcome, (0, seen, note))

    def test_indented_records_and_lists_across_chunks(self):
        text, seen = b"", b""
        for n in range(0, 1200, 3):
            text += b'text\n{\n  "inner": [\n%s    7\n  ],\n  "n": %d\n}\n' % (b'    {"m":1},\n' * (n % 50), n)
            line = text.count(b"\n")
            text += b'{"n":%d},{"n":%d,},\n' % (n + 1, n + 2)
            seen += b'[%d,"",%d]\n[%d,"",%d]\n[%d,"",%d]\n' % (n, line, n + 1, line + 1, n + 2, line + 1)
        self.write({"log": text, "log.gz": gzip.compress(text)})
        for mode in ([SEEN], ["-n", f"inputs | {{n}} | {SEEN}"], ["-n", "--no-optimize", f"inputs | {SEEN}"],
                     ["--engine", "jit", SEEN], ["--stream", f'select(. == [["n"], .[1]]) | {{n: .[1]}} | {SEEN}']):
            for file, chunk, learn_from in (("log", 7, 0), ("log", 200, 5), ("log.gz", 300, 5), ("log.gz", 4000, 0)):
                with self.subTest(mode=mode, file=file, chunk=chunk):
                    outcome = self.jqj(*SALVAGE, "--threads", "3", *mode, file, file, file, chunk=chunk,
                                       learn_from=learn_from)
                    note = f"jq: skipped 1200 lines that are not JSON; the first is line 1 of {file}\n".encode()
                    self.assertEqual(outcome, (0, seen * 3, note))

    def test_the_size_of_an_indented_record_is_limited(self):
        start = b'{\n "n": 1,\n' + b' "a": "%s",\n' % (b"x" * 1014) * 16383
        for excess, out in ((0, b"1\n2\n"), (1, b"2\n")):
            text = start.ljust((16 << 20) + excess - 2) + b'\n}\n{"n":2}\n'
            for chunk in (None, 20 << 20):
                self.assertEqual(self.jqj(*SALVAGE, ".n", stdin=text, chunk=chunk).out, out)

    def test_slurping(self):
        self.write({"log": messy(1000)[0]})
        for mode in (["map(.n)[]"], [".[] | [.n, input_prefix][0]"], ["sort_by(.n) | .[].n"]):
            self.assertEqual(self.jqj(*SALVAGE, "-s", "--threads", "3", *mode, "log", chunk=900).out, numbers(1000))

    def test_archives_that_are_read_ahead(self):
        text, seen = messy(1500)
        self.write({"a.gz": gzip.compress(text), "b.gz": gzip.compress(text + b'{"n":"\\xE9"}\n' + text)})
        status, out, err = self.jqj(*SALVAGE, "--threads", "3", SEEN, "a.gz", "a.gz", "b.gz", "b.gz", chunk=2000)
        self.assertEqual((status, out[:3 * len(seen)]), (0, seen * 3))
        self.assertRegex(err, rb"\Ajq: warning: b.gz, line 1501: .*\njq: skipped 3600 lines .* line 4 of a.gz\n\Z")

    def test_prefixed_records_go_through_the_compiled_reader_on_all_threads(self):
        self.write({"log": b"".join(b"[pod/a] 09:00:11Z " + line for line in records(3000).splitlines(True))})
        for mode in ([".n"], ["-n", "inputs.n"]):
            _, out, stats = self.jqj(*SALVAGE, "--engine", "jit", "--threads", "2", "--stats", *mode, "log",
                                     chunk=9000, learn_from=5)
            self.assertEqual((out, statistic("threads", stats)), (numbers(3000), 2))
            self.assertGreater(share("matched in native code", stats), 90)

    def test_a_long_gap_does_not_keep_a_layout_from_being_learned(self):
        self.write({"log": bytes(60 << 20) + records(40000)})
        _, out, stats = self.jqj(*SALVAGE, "--threads", "1", "--stats", ".n", "log")
        self.assertEqual(out, numbers(40000))
        self.assertGreater(share("matched a layout", stats), 50)

    def test_records_with_nan_go_through_the_compiled_reader(self):
        self.write({"log": b"".join(b'{"n":%d,"x":NaN,"y":[-Infinity]}\n' % n for n in range(500))})
        _, out, stats = self.jqj("-c", "--engine", "jit", "--stats", "., (.x | isnan)", "log", learn_from=5)
        expected = b"".join(b'{"n":%d,"x":null,"y":[-1.7976931348623157e+308]}\ntrue\n' % n for n in range(500))
        self.assertEqual((out, share("matched in native code", stats)), (expected, 100))

    def test_a_container_with_nan_still_equals_itself_after_a_stage(self):
        text = b'{"a":[NaN],"s":"[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]"}\n'
        fold = "reduce (inputs | [.a, (.s | fromjson), .a]) as $r (true; . and $r[0] == $r[2] and $r[1] != [])"
        self.assertEqual(self.jqj("-n", fold, stdin=text * 3).out, b"true\n")

    def test_a_chain_that_spans_many_chunks(self):
        chain = records(2000).replace(b"\n", b"")
        for text, prefix in ((chain, ""), (chain + b"\n", ""), (b"pod " + chain + b"\n", "pod")):
            expected = "".join(f'[{n},"{prefix}",1]\n' for n in range(2000)).encode()
            for mode in ([SEEN], ["-n", f"inputs | {{n}} | {SEEN}"]):
                outcome = self.jqj(*SALVAGE, "--threads", "3", *mode, stdin=text, chunk=500, learn_from=5)
                self.assertEqual(outcome, (0, expected, b""))

    def test_a_line_counts_once_however_many_chunks_it_spans(self):
        self.write({"log": b"1\n" + (b"lost" + bytes(9000)) * 20 + b"2\nlost\n"})
        for mode in (["."], ["-n", "inputs | tonumber"]):
            outcome = self.jqj(*SALVAGE, "--threads", "3", *mode, "log", "log", chunk=300)
            note = b"jq: skipped 4 lines that are not JSON; the first is line 2 of log\n"
            self.assertEqual(outcome, (0, b"1\n2\n1\n2\n", note))

    def test_a_cut_archive_with_no_line_ends_gives_its_whole_records(self):
        self.write({"log": gzip.compress(records(50).replace(b"\n", b""), 0)[:-20]})
        status, out, err = self.jqj(*SALVAGE, ".n", "log")
        self.assertEqual((status, out), (5, numbers(49)))
        self.assertIn(b"it ends too soon", err)

    def test_the_closing_note_names_what_would_help(self):
        indented = json.dumps({"a": [1, 2], "b": {"c": 1}, "d": 2}, indent=2).encode() + b"\n"
        for action, text, advice in (
                ("skip", b'1\n2\n{"a":\n09:00 {"a":1}\n', "--on-invalid salvage recovers"),
                ("skip", b'{"a":"\\x22"}\n', "--on-invalid salvage recovers"),
                ("skip", b'{"a":1}{"a":2}', "--on-invalid salvage recovers"),
                ("skip", b'\x1e{"a":1}\n', "--seq or --on-invalid salvage"),
                ("skip", b"\x1e" + indented, "--seq instead"), ("skip", b'\x1e{\n "a":\n}\n', "--on-invalid raw"),
                ("skip", b'\x1e{"a":1}\n\x1e{"a":"\\x41"}\n', "--on-invalid salvage recovers"),
                ("skip", indented, "leave out --on-invalid"), ("salvage", b"[\n " + indented + b"]", "leave out"),
                ("salvage", b"[\n " + indented, "--on-invalid raw"),
                ("skip", b"text\n" + indented, "salvage recovers"),
                ("skip", b'[\n{"a":1},\n{"a":2},\n', "salvage recovers"),
                ("skip", b"{\n a: 1\n}\n", "--on-invalid raw"),
                ("skip", b'[\n{"a":1},\n{"a":2},\n{"a":3}\n]\n', "leave out --on-invalid"),
                ("skip", b'1\n{"a":{"b":1},\n', None), ("skip", b"1\n2\npanic\n\tat main\n", None)):
            self.write({"log": text, "log.gz": gzip.compress(text)})
            for file, chunk in (("-", None), ("-", 5), ("log", 5), ("log.gz", None)):
                with self.subTest(action=action, text=text, file=file, chunk=chunk):
                    note = self.jqj("--on-invalid", action, "empty", file, stdin=text, chunk=chunk).err.decode()
                    self.assertRegex(note, rf" of \S+ \([^()]*{advice}[^()]*\)\n$" if advice else r" of \S+\n$")

    def test_advice_is_tried_on_all_of_the_input_or_not_given(self):
        start = b"[\n" + b'  "%s",\n' % (b"x" * 1000) * 2000
        self.write({"whole": start + b"1]", "cut": start, "huge": (start + b"1]\n") * 9})
        for files, advice in ((["whole"], b"leave out"), (["whole", "cut"], b"--on-invalid raw"),
                              (["huge"], b"line by line"), ([], b"line by line")):
            self.assertIn(advice, self.jqj("--on-invalid", "skip", "empty", *files, stdin=start).err)
        with open(self.folder / "whole", "rb") as redirected:
            self.assertIn(b"leave out", self.start("--on-invalid", "skip", "empty", stdin=redirected).communicate()[1])
