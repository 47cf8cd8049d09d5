"""What the tests of jqc share: a scratch folder to compile and run in."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.build import JQC


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def execute(self, *words, stdin="", **env):
        return subprocess.run(words, input=stdin, cwd=self.folder, env={**os.environ, **env}, text=True,
                              capture_output=True, timeout=120)

    def output(self, *words, **settings):
        done = self.execute(*words, **settings)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def compile(self, *args, to="filter", **env):
        self.output(JQC, "-o", to, *args, **env)
        return self.folder / to

    def names(self):
        return sorted(path.name for path in self.folder.iterdir())
