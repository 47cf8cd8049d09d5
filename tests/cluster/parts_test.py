"""With -o, each part appears whole or not at all."""
import os
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import distributed
import psutil

from cluster.running import PROJECT, ClusterTest, numbered_lines, on_cluster, run, setUpModule, write  # noqa: F401
from support.build import JQJ


def find_writer(workers, draft):
    """The worker whose child has the draft for its standard output, and that child."""
    for worker in map(psutil.Process, workers):
        for child in worker.children():
            with suppress(psutil.NoSuchProcess):
                if (str(draft), 1) in [(file.path, file.fd) for file in child.open_files()]:
                    return worker, child


class Parts(ClusterTest):
    def content_of(self, name, count=None):
        parts = sorted((self.folder / name).iterdir())
        self.assertEqual([part.name for part in parts], [f"part-{n:05}" for n in range(count or len(parts))])
        return b"".join(map(Path.read_bytes, parts))

    def test_on_each_kind_of_file_system_in_a_folder_named_like_a_glob(self):
        for kind in ("file", "objects", "server", "simplecache::objects"):
            with self.subTest(kind):
                name = f"{kind[:6]}[1]*"
                url = f"{kind}://{self.folder}/{name}"
                done = run(*on_cluster("-o", url, *PROJECT, "logs.ndjson"))
                self.assertEqual((done.returncode, done.stdout, done.stderr), (0, b"", b""))
                self.assertTrue(self.content_of(name, 10) == run(JQJ, *PROJECT, "logs.ndjson").stdout)
                self.assertIn(b"already holds", run(*on_cluster("-o", url, ".", "one.ndjson")).stderr)

    def test_a_combined_result_is_one_part(self):
        path = write("numbers", numbered_lines({}))
        run(*on_cluster("-o", "sum", "--combine", "add", "[inputs.n] | add", path, block_size="200"), check=True)
        self.assertEqual(self.content_of("sum", 1), b"5050\n")
        self.assertEqual(run(*on_cluster("-o", "no-sum", "--combine", "1, error", "1", path)).returncode, 5)
        self.assertEqual(os.listdir(self.folder / "no-sum"), [])

    def test_a_block_that_fails_leaves_no_part(self):
        path = write("bad", numbered_lines({99: b'{"n":,}'}))
        self.assertEqual(run(*on_cluster("-o", "failed", ".n", path, block_size="500")).returncode, 5)
        self.assertEqual(self.content_of("failed", 1), b"".join(b"%d\n" % n for n in range(1, 58)))

    def await_draft(self, name):
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            for draft in (self.folder / name).glob(".part-00001.*"):
                if draft.stat().st_size > 0:
                    return draft
            time.sleep(0.01)
        raise TimeoutError("no draft came")

    def test_a_worker_killed_in_the_middle_of_a_part(self):
        # The second block writes some results, and then waits if its worker has the variable. A new worker has not.
        lines = b"".join(b'{"n":%d}\n' % n for n in range(100_000, 160_000))
        args = ["-c", "if .n == 130000 and $ENV.STALL then until(now > ($ENV.STALL | tonumber); .) end",
                write("long", lines)]
        with distributed.Client(self.cluster) as client:
            client.run(lambda: os.environ.update(STALL=str(time.time() + 120)))
            workers = client.run(os.getpid).values()
            with subprocess.Popen(on_cluster("-o", "survivors", *args, block_size="260000"), cwd=self.folder) as job:
                draft = self.await_draft("survivors")
                victim, orphan = find_writer(workers, draft)
                self.addCleanup(orphan.kill)
                # The executable reads the log and writes the part by itself.
                self.assertEqual(orphan.cmdline()[-3:], ["--byte-range", "260000:520000", args[-1]])
                self.assertFalse((draft.parent / "part-00001").exists())
                client.run(lambda: os.environ.pop("STALL"))
                victim.kill()
                self.assertEqual(job.wait(timeout=100), 0)
            client.wait_for_workers(2)
        self.assertTrue(self.content_of("survivors", 3) == lines)
