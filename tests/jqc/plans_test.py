"""Executables run fragments in advance and stream documents, as jqj does."""
import re

from jqc.folder import InFolder

RECORDS = [f'{{"n":{n},"text":"{"x" * 50}"}}' for n in range(1000)]
LOG = "\n".join(RECORDS) + "\n"
ARRAY = "[" + ",".join(RECORDS) + "]"
FORCED = {"JQJ_CHUNK_SIZE": "500", "JQJ_STREAM_AFTER": "100"}


class Plans(InFolder):
    def check(self, words, stdin, out, documents):
        done = self.execute(*words, "--stats", "--threads", "3", stdin=stdin, **FORCED)
        self.assertEqual((done.returncode, done.stdout), (0, out), done.stderr)
        self.assertGreater(int(re.search(r"staged: (\d+)", done.stderr)[1]), 800)
        self.assertIn(f"documents streamed: {documents}\n", done.stderr)

    def test_a_fold_has_a_fragment(self):
        self.check([self.compile("reduce (inputs | .n * 2) as $n (0; . + $n)"), "-n"], LOG, "999000\n", 0)

    def test_one_executable_streams_a_document_and_a_slurped_log(self):
        executable = self.compile("map(.n * 2) | add")
        self.check([executable], ARRAY, "999000\n", 1)
        self.check([executable, "-s"], LOG, "999000\n", 0)

    def test_results_are_held_until_the_document_ends(self):
        executable = self.compile(".items[].n")
        self.check([executable], f'{{"items":{ARRAY}}}', "".join(f"{n}\n" for n in range(1000)), 1)
        self.assertEqual(self.output(executable, stdin=f'{{"items":{ARRAY},"items":[{{"n":7}}]}}', **FORCED), "7\n")
        done = self.execute(executable, stdin=f'{{"items":{ARRAY}', **FORCED)
        self.assertEqual(done.stdout, "")
        self.assertIn("Unfinished JSON term at EOF", done.stderr)

    def test_arguments_reach_the_fragment(self):
        executable = self.compile("inputs | select(.n == $ARGS.named.n) | .n")
        self.check([executable, "-n", "--argjson", "n", "700"], LOG, "700\n", 0)
