"""A huge array is read element by element, and its results are held until the document is known to be valid."""
import gzip
import json
import os
import resource
import signal

from driver.running import PATIENCE, CommandTest, numbers, records, statistic


def array(count, start=0, separator=b","):
    return b"[" + separator.join(records(count, start).splitlines()) + b"]"


class Documents(CommandTest):
    def setUp(self):
        super().setUp()
        self.scratch = self.folder / "scratch"
        self.scratch.mkdir()
        self.env = {"JQJ_STREAM_AFTER": "100", "TMPDIR": str(self.scratch)}

    def check(self, *args, documents=1, **options):
        """Returns the one outcome that all ways of running have. Each of them must stream so many documents."""
        expected = self.jqj("--no-optimize", "--threads", "1", *args, **options)
        for engine, threads in (("interpreter", "1"), ("interpreter", "4"), ("jit", "4")):
            with self.subTest(args=args, engine=engine, threads=threads):
                seen = self.jqj("--stats", "--engine", engine, "--threads", threads, *args, chunk=400, **options)
                self.assertEqual(seen._replace(err=seen.err.rpartition(b"records: ")[0]), expected)
                self.assertEqual(statistic("documents streamed", seen.err), documents)
        self.assertEqual(os.listdir(self.scratch), [])
        return expected

    def test_a_huge_array_streams_without_forcing(self):
        self.env = {}
        compact = array(60000)
        self.write({"compact": compact, "indented": json.dumps(json.loads(compact), indent=2).encode(),
                    "archive.gz": gzip.compress(compact, 1), "small": array(600)})
        for files in (["compact"], ["indented"], ["archive.gz"], []):
            outcome = self.jqj("--stats", "--threads", "2", ".[].n", *files, stdin=b"" if files else compact)
            self.assertEqual(outcome.out, numbers(60000))
            self.assertEqual(statistic("documents streamed", outcome.err), 1, files)
            self.assertGreater(statistic("staged", outcome.err), 55000, files)
        self.assertEqual(statistic("documents streamed", self.jqj("--stats", ".[].n", "small").err), 0)

    def test_each_way_of_taking_the_elements(self):
        text = b'{"x":[1],"a":{"b":' + array(500) + b',"c":2},"z":[[3]]}'
        for program, out in ((".a.b[] | .n", numbers(500)), (".a.b | map(.n) | add", b"124750\n"),
                             ("reduce .a.b[].n as $n (0; . + $n)", b"124750\n"), ("[.a.b[].n] | max", b"499\n"),
                             ("foreach .a.b[].n as $n (0; $n)", numbers(500)), ("first(.a.b[].n)", b"0\n"),
                             ("limit(3; .a.b[].n)", numbers(3)), (".a.b | length", b"500\n")):
            self.assertEqual(self.check(program, stdin=text), (0, out, b""), program)

    def test_several_documents_among_other_records(self):
        self.write({"a": b"[]\n" + array(300) + b"\n" + array(300, 300, b",\n") + b'\n[{"n":600}]\n7\n',
                    "b.gz": gzip.compress(array(300, 601))})
        self.assertEqual(self.check(".[].n", "a", "b.gz", documents=3),
                         (0, numbers(901), b"jq: error (at a:304): Cannot iterate over number (7)\n"))

    def test_nothing_comes_of_a_document_that_is_invalid_near_its_end(self):
        start = b'{"a":[{"n":-1}]}\n{"a":' + array(500)[:-1]
        for end in (b"", b",]}", b"]", b'],"b":tru}', b',{"n":1,"text":"\\x"}]}', b"}}"):
            outcome = self.check(".a[].n", stdin=start + end)
            self.assertEqual(outcome.out, b"-1\n")
            self.assertRegex(outcome.err, b"^jq: parse error: .*\n$")
        for program in ("first(.a[].n)", ".a[].n | error", "[first(.a[].n)] | debug", ".a | map(.n) | halt_error"):
            self.assertRegex(self.check(program, stdin=b'{"a":' + array(500)).err, b"^jq: parse error: .*\n$")

    def test_the_last_of_two_equal_keys_counts(self):
        start = b'{"a":{"b":' + array(500)
        for end, out in ((b',"b":' + array(3, 7) + b"}}", numbers(3, 7)), (b',"\\u0062":[]}}', b""),
                         (b'},"a":{"b":{"k":{"n":5}}}}', b"5\n"), (b'},"b":[{"n":5}]}', numbers(500))):
            self.assertEqual(self.check(".a.b[].n", stdin=start + end), (0, out, b""))
        outcome = self.check(".a.b[].n", stdin=start + b'},"a":{}}\n')
        self.assertEqual(outcome, (5, b"", b"jq: error (at <stdin>:1): Cannot iterate over null (null)\n"))

    def test_an_error_follows_the_earlier_results_and_is_placed_at_the_end(self):
        outcome = self.check('.[].n | if . == 300 then error("x") end', stdin=array(500, 0, b",\n") + b"\n")
        self.assertEqual(outcome, (5, numbers(300), b"jq: error (at <stdin>:500): x\n"))

    def test_results_stay_in_memory_if_no_file_can_be_made(self):
        self.env["TMPDIR"] = str(self.folder / "missing")
        self.assertEqual(self.check("-c", ".[]", stdin=array(900)), (0, records(900), b""))

    def test_results_stay_in_memory_once_the_file_is_full(self):
        # The thread sanitizer cannot start with no room at all.
        for room in (1, 30000) if "thread" in os.environ.get("JQJ_SANITIZE", "") else (0, 1, 30000):
            outcome = self.check("-c", ".[]", stdin=array(900),
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
            self.assertEqual(outcome, (0, records(900), b""))

    def test_the_file_has_no_name_even_if_the_process_is_killed(self):
        process = self.start("-c", ".[]", chunk=400)
        # The pipe takes only a small part of this, so the rest has been read.
        with open(process.stdin.fileno(), "wb", closefd=False) as stdin:
            stdin.write(array(60000)[:-1])
        descriptors = f"/proc/{process.pid}/fd"
        files = [os.readlink(f"{descriptors}/{name}") for name in os.listdir(descriptors)]
        self.assertEqual(sum(file.startswith(str(self.scratch)) for file in files), 1)
        process.kill()
        self.assertEqual((process.wait(PATIENCE), process.stdout.read()), (-signal.SIGKILL, b""))
        self.assertEqual(os.listdir(self.scratch), [])

    def test_editing_in_place(self):
        self.write({"a": array(500), "b": array(500)[:-1]})
        outcome = self.jqj("--stats", "--in-place", ".[].n", "a", "b", chunk=400)
        self.assertEqual(statistic("documents streamed", outcome.err), 2)
        self.assertEqual([(self.folder / name).read_bytes() for name in "ab"], [numbers(500), array(500)[:-1]])
