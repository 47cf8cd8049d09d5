"""Every route to simdjson's two files checks their hashes."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.build import BUILD, SOURCE

FILES = ("simdjson.h", "simdjson.cpp")
PROJECT = f"""cmake_minimum_required(VERSION 3.25)
project(routes LANGUAGES CXX)
include("{SOURCE}/cmake/Simdjson.cmake")
message(STATUS "Took ${{simdjson_folder}}")
"""


class Routes(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "CMakeLists.txt").write_text(PROJECT)
        self.copy = self.folder / "upstream/singleheader"
        self.copy.mkdir(parents=True)
        for name in FILES:
            shutil.copy(Path(os.environ.get("JQJ_SIMDJSON_DIR", BUILD / "_deps/simdjson-src/src"), name), self.copy)

    def configure(self, *options):
        shutil.rmtree(self.folder / "build", ignore_errors=True)
        return subprocess.run(["cmake", "-B", "build", "-DCMAKE_CXX_COMPILER_WORKS=ON", *options], cwd=self.folder,
                              capture_output=True, text=True)

    def from_folder(self):
        return self.configure(f"-DJQJ_SIMDJSON_DIR={self.copy}")

    def from_clone(self):
        git = ["git", "-C", self.copy.parent, "-c", "user.name=test", "-c", "user.email=test@example.com"]
        for words in (["init"], ["add", "."], ["commit", "--message", "Files"], ["tag", "--force", "v3.9.4"]):
            subprocess.run([*git, *words], check=True, capture_output=True)
        return self.configure("-DNPM=OFF", f"-DJQJ_SIMDJSON_REPOSITORY={self.copy.parent.as_uri()}")

    def check(self, route, taken):
        done = route()
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn(f"Took {taken}\n", done.stdout)
        for name in FILES:
            original = (self.copy / name).read_bytes()
            (self.copy / name).write_bytes(original + b"\n")
            done = route()
            self.assertNotEqual(done.returncode, 0)
            self.assertIn(f"{name} is not that of simdjson", " ".join(done.stderr.split()))
            (self.copy / name).write_bytes(original)

    def test_a_folder(self):
        self.check(self.from_folder, self.copy)

    def test_a_clone(self):
        self.check(self.from_clone, self.folder / "build/_deps/simdjson-src/singleheader")
