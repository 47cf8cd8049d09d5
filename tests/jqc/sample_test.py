"""Executables that are compiled for the layout of a sample."""
import gzip
import json

from driver.running import share
from jqc.folder import InFolder
from support.build import JQC, JQJ

FILTER = 'select(.level != "debug") | [.user.name, .took, input_line_number]'


def log(count, **style):
    style = {"separators": (",", ":"), **style}
    return "".join(json.dumps({"level": ("info", "debug")[n % 2], "user": {"name": "Wilhelmina", "id": 7364519082},
                               "tags": ["confidential"], "took": n + 0.25, **({"retry": True} if n % 3 else {})},
                              **style) + "\n" for n in range(count))


OTHER_INPUTS = ["", log(5, separators=None), log(5, indent=2), log(5, sort_keys=True), log(3) + log(1)[:-9],
                log(2) + '{"level":"info","user":7}\n[]\n"text"\n{"took":1,"took":2e1}\n' + log(2),
                log(2) + "not JSON\n" + log(2), log(2).replace("\n", " ")]


class Sample(InFolder):
    def compile_for(self, sample, *args):
        (self.folder / "sample").write_text(sample)
        return self.compile("--sample", "sample", *args)

    def assert_as_jqj(self, executable, args, options, stdin):
        with self.subTest(options=options, stdin=stdin[:300]):
            seen = self.execute(executable, *options, stdin=stdin)
            expected = self.execute(JQJ, *args, *options, stdin=stdin)
            self.assertEqual((seen.returncode, seen.stdout, seen.stderr),
                             (expected.returncode, expected.stdout, expected.stderr))

    def native_share(self, executable, stdin):
        return share("matched in native code", self.execute(executable, "--stats", stdin=stdin).stderr.encode())

    def test_like_records_are_matched_in_native_code_from_the_first(self):
        self.assertEqual(self.native_share(self.compile_for(log(50), FILTER), log(3)), 100)
        self.assertEqual(self.native_share(self.compile_for(log(50), "-n", "[inputs.took] | add"), log(3)), 100)
        self.assertEqual(self.native_share(self.compile(FILTER), log(3)), 0)

    def test_a_sample_with_prefixes_serves_for_salvage(self):
        prefixed = "".join("[pod/a] " + line for line in log(50).splitlines(True))
        executable = self.compile_for(prefixed, "--on-invalid", "salvage", FILTER)
        self.assertEqual(self.native_share(executable, prefixed), 100)

    def test_any_input_and_any_options_give_the_results_of_jqj(self):
        for sample, args in ((log(50), ["-c", FILTER]), (log(50, indent=2), ["-c", FILTER]),
                             (log(50), ["-c", "., (input | .user.id)"]), (log(50), ["-c", ".[0]?, .took?"])):
            executable = self.compile_for(sample, *args)
            for options in ([], ["-s"], ["-n"], ["-R"], ["--stream"], ["-eS", "--tab"], ["--on-invalid", "skip"],
                            ["--on-invalid", "raw"], ["--on-invalid", "salvage"]):
                for stdin in (log(9), *OTHER_INPUTS):
                    self.assert_as_jqj(executable, args, options, stdin)

    def test_another_log_is_learned_while_running(self):
        executable = self.compile_for('{"other":[1]}\n', "-c", FILTER)
        stdin = log(100_000)
        self.assert_as_jqj(executable, ["-c", FILTER], [], stdin)
        stats = self.execute(executable, "--stats", "--threads", "1", stdin=stdin).stderr.encode()
        self.assertGreater(share("matched a layout", stats), 90)
        self.assertLess(share("matched in native code", stats), 90)

    def test_the_executable_holds_the_keys_of_the_sample_and_none_of_its_values(self):
        for count in (1, 50):
            content = self.compile_for(log(count), ".").read_bytes()
            self.assertTrue(b'"tags":' in content)
            for value in (b"Wilhelmina", b"7364519082", b"confidential"):
                self.assertFalse(value in content, value)

    def test_other_values_of_the_same_lengths_give_the_same_executable(self):
        first = self.compile_for(log(50), FILTER).read_bytes()
        other = log(50).replace("Wilhelmina", "Maximilian").replace("73645", "11111").replace("info", "warn")
        self.assertTrue(self.compile_for(other, FILTER).read_bytes() == first)

    def test_a_sample_may_be_dirty_compressed_or_piped(self):
        (self.folder / "dirty.gz").write_bytes(gzip.compress(b"starting \xff\n" + log(50).encode() + b'{"level":'))
        self.assertEqual(self.native_share(self.compile("--sample", "dirty.gz", FILTER), log(3)), 100)
        self.assertEqual(self.native_share(self.compile("--sample", "-", FILTER, stdin=log(50)), log(3)), 100)

    def test_a_sample_that_is_missing_or_unsuitable_is_an_error(self):
        for name, content in {"empty": "", "text": "not JSON\n", "scalars": '1\n"a"\n', "cut": '{"a":'}.items():
            (self.folder / name).write_text(content)
        before = self.names()
        for name, message in (("missing", "No such file"), (".", "Is a directory"),
                              *((name, f"{name} has no arrays or objects") for name in before)):
            done = self.execute(JQC, "--sample", name, ".", "-o", "filter")
            self.assertEqual(done.returncode, 2, name)
            self.assertRegex(done.stderr, f"^jqc: error: --sample: .*{message}")
        self.assertEqual(self.names(), before)
