"""What the tests of the record loop share: a scratch folder, and ways to run jqj in it."""
import contextlib
import json
import os
import re
import select
import subprocess
import tempfile
import unittest
from collections import namedtuple
from pathlib import Path

from support.build import JQJ

Outcome = namedtuple("Outcome", "status out err")
PATIENCE = 120


def records(count, start=0):
    """Lines of about a hundred bytes, whose `n` counts up."""
    lines = (json.dumps({"n": n, "text": "é" * (n % 7) + "x" * 70}, ensure_ascii=False, separators=(",", ":"))
             for n in range(start, start + count))
    return "".join(line + "\n" for line in lines).encode()


def numbers(count, start=0):
    return "".join(f"{n}\n" for n in range(start, start + count)).encode()


def share(name, stats):
    """The percentage that --stats gives under this name."""
    return float(re.search(rf"(?m)^{name}: ([\d.]+)%$".encode(), stats)[1])


def statistic(name, stats):
    """The number that --stats gives under this name."""
    return int(re.search(rf"(?m)^{name}: (\d+)$".encode(), stats)[1])


def read_soon(stream):
    """What `stream` has, or comes to have within the tests' patience."""
    if not select.select([stream], [], [], PATIENCE)[0]:
        raise TimeoutError("no output came")
    return os.read(stream.fileno(), 1 << 16)


class CommandTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.env = {}

    def write(self, files):
        for name, content in files.items():
            (self.folder / name).write_bytes(content)

    def command(self, args, chunk=None, learn_from=None):
        env = {"HOME": str(self.folder), "LC_ALL": "C.UTF-8", **self.env}
        if learn_from:
            env["JQJ_LEARN_FROM"] = str(learn_from)
        if chunk:
            env["JQJ_CHUNK_SIZE"] = str(chunk)
        return {"args": [JQJ, *args], "cwd": self.folder, "env": env}

    def jqj(self, *args, stdin=b"", chunk=None, learn_from=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        done = subprocess.run(**self.command(args, chunk, learn_from), input=stdin, timeout=PATIENCE, **options)
        return Outcome(done.returncode, done.stdout, done.stderr)

    def start(self, *args, chunk=None, **options):
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = subprocess.Popen(**self.command(args, chunk), bufsize=0, **options)
        self.addCleanup(self.finish, process)
        return process

    @staticmethod
    def finish(process):
        with contextlib.suppress(BrokenPipeError), process:
            process.kill()
