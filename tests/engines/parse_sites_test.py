"""`fromjson` learns a layout and keeps only what is observed, however it is reached, and no result changes."""
import json
import os
import re
import subprocess
import tempfile
import unittest

from support.build import EMULATOR, JQJ

ODD_LINES = ["", "starting", "12", '"text"', "{", '{"n":1', '{"n":1}}', '{"n":1} {"n":2}', '{"n":1} \r', ' {"n":2}',
             '{"n":1,"n":2}', '{"n":1,"user":{"id":1,"id":2}}', '{"n":1,"msg":"\\x"}', '{"n":1,"msg":tru}', '{"n":nan}',
             '{"\\u006e":3}', '{"n":1}\0', "[1,2]", "[1,]", '{"n":1e1000,"user":[7]}', '{"n":1,"msg":"\udcff"}']


def record(n):
    fields = {"n": n, "msg": f"request {n} é", "tags": ["a", "b"][:n % 3], "user": {"id": n % 7, "plan": "free"},
              "inner": json.dumps({"n": -n, "inner": "{}"})}
    return json.dumps(fields, separators=(",", ":"), ensure_ascii=False)


# These do nothing with a line but parse it, so the reader matches it for them.
ONLY_PARSING = [
    ["-R", "fromjson? | objects | select(.n % 5 == 0)? | .msg"],
    ["-R", "fromjson?"],
    ["-R", "fromjson | .user + 1"],
    ["-R", "[input_line_number, try (fromjson | length) catch .]"],
    ["-R", "(fromjson? // {}) | [length, .tags?]"],
    ["-Rn", "inputs | fromjson? | .user?"],
    ["-Rn", "[inputs | fromjson? | objects] | group_by(.user.id?) | map(last.msg)"],
    ["-Rn", "reduce (inputs | fromjson? | objects) as $r ([]; [$r] + .[:2]) | map(.n)"],
    ["-Rs", 'split("\\n") | map(fromjson? | .n?)'],
]
OTHERS = [
    ["-R", ". as $line | try (fromjson | .user.id) catch [., $line]"],
    ["-R", "select(length > 0) | fromjson? | .n?"],
    ["-R", "def deep: fromjson? | objects | (.inner | deep), .n; [deep]"],
    ["-R", "fromjson?, (try input catch 0 | type)"],
    ["-Rs", '[splits("\\n") | fromjson?] | .[3], .[-9].user'],
]


class ParseSites(unittest.TestCase):
    def run_on(self, lines, args, **env):
        with tempfile.TemporaryFile() as log:
            log.write("".join(line + "\n" for line in lines).encode(errors="surrogateescape"))
            log.seek(0)
            done = subprocess.run([*EMULATOR, JQJ, "-c", "--stats", *args], stdin=log, env={**os.environ, **env},
                                  capture_output=True, text=True)
        messages, _, stats = done.stderr.rpartition("records: ")
        counts = {name: float(count) for name, count in re.findall(r"^(.*matched.*): ([\d.]+)%?$", stats, re.MULTILINE)
                  if float(count)}
        return (done.returncode, done.stdout, messages), counts

    def test_results_and_errors_are_those_of_the_general_reader(self):
        lines = [record(n) for n in range(200)]
        for place, line in enumerate(ODD_LINES):
            lines.insert(5 + 7 * place, line)
        for program in ONLY_PARSING + OTHERS:
            expected, counts = self.run_on(lines, ["--engine", "interpreter", "--no-optimize", *program])
            self.assertEqual(counts, {})
            self.assertNotEqual(expected[1:], ("", ""))
            names = (("matched a layout", "matched in native code") if program in ONLY_PARSING else
                     ("texts matched", "texts matched in native code"))
            for engine, count in zip(("interpreter", "jit"), names):
                with self.subTest(program=program, engine=engine):
                    found, counts = self.run_on(lines, ["--engine", engine, *program], JQJ_LEARN_FROM="1",
                                                JQJ_CHUNK_SIZE="5000")
                    self.assertEqual(found, expected)
                    self.assertGreater(counts[count], 20)

    def test_a_long_log_is_matched_unforced_and_a_short_one_is_not(self):
        lines = [record(n) for n in range(30_000)]
        (_, out, _), counts = self.run_on(lines, ["-R", "select(length > 0) | fromjson? | .n"])
        self.assertEqual(out, "".join(f"{n}\n" for n in range(30_000)))
        self.assertGreater(counts["texts matched"], 15_000)
        self.assertGreater(self.run_on(lines, ["-R", "fromjson? | .n"])[1]["matched a layout"], 50)
        self.assertEqual(self.run_on(lines[:500], ["-R", "fromjson? | .n"])[1], {})

    def test_a_record_that_is_no_line_is_not_taken_for_parsed(self):
        (_, out, _), _ = self.run_on([record(n) for n in range(50)], ["try fromjson catch 0"], JQJ_LEARN_FROM="1")
        self.assertEqual(out, "0\n" * 50)

    def test_a_site_keeps_only_what_is_observed(self):
        (_, code, _), _ = self.run_on([], ["--emit", "ir", "-R", "fromjson? | .user.id"])
        self.assertRegex(code, r'parse_at %0, site\[\[\{"user":\[\{"id":')
