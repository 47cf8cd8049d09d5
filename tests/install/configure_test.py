"""Configuring finds each dependency by every route, and refuses a wrong one. The routes' far ends are mocks."""
import hashlib
import os
import shlex
import shutil
import subprocess
import tarfile
import tempfile
import unittest
from pathlib import Path

from support.build import SOURCE


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


class ConfigureTest(unittest.TestCase):
    """A project that includes one module. It has no mirror, no npm, no repository and no installed libraries."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.settings = {"CMAKE_SYSTEM_PROCESSOR": "x86_64", "JQJ_KNOWN_ARCHIVES": ""}
        self.script("tools/fetch-debian-source", "exit 1")
        self.script("bin/npm", "exit 1")

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def script(self, name, text):
        path = self.write(name, f"#!/bin/sh\n{text}\n")
        path.chmod(0o755)
        return path

    def serve(self, command, folder, name):
        """Makes `command` download `folder` as a known archive."""
        with tarfile.open(self.folder / name, "w:gz") as archive:
            archive.add(self.folder / folder, "top")
        self.settings["JQJ_KNOWN_ARCHIVES"] += " " + sha256(self.folder / name)
        self.script(command, f"cp {shlex.quote(str(self.folder / name))} .")

    def configure(self, *options):
        self.write("CMakeLists.txt", "\n".join([
            "cmake_minimum_required(VERSION 3.25)", f"project(test LANGUAGES {self.languages})",
            f'include("{SOURCE}/cmake/Versions.cmake")', "set(JQJ_SUPPORT_DIR ${PROJECT_BINARY_DIR}/lib)",
            *(f"set({name} {value})" for name, value in self.settings.items()),
            f'include("{SOURCE}/cmake/{self.module}.cmake")']))
        env = {"PATH": f"{self.folder}/bin:{os.environ['PATH']}", "HOME": str(self.folder)}
        done = subprocess.run(["cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_FIND_ROOT_PATH={self.folder}/system",
                               "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY", "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY",
                               f"-DJQJ_SIMDJSON_REPOSITORY={(self.folder / 'upstream').as_uri()}", *options],
                              cwd=self.folder, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        return done.returncode, " ".join(done.stdout.split())

    def assert_accepts(self, message, *options):
        status, printed = self.configure(*options)
        self.assertIn(message, printed)
        self.assertEqual(status, 0, printed)

    def assert_refuses(self, message, *options):
        status, printed = self.configure(*options)
        self.assertIn(message, printed)
        self.assertNotEqual(status, 0)


class Llvm(ConfigureTest):
    module, languages = "Llvm", "NONE"

    def choose(self, c, cxx, llvm):
        for language, compiler in (("C", c), ("CXX", cxx)):
            maker, version = compiler.split()
            self.settings |= {f"CMAKE_{language}_COMPILER": self.script(f"bin/{language}", ""),
                              f"CMAKE_{language}_COMPILER_ID": maker, f"CMAKE_{language}_COMPILER_VERSION": version}
        return f"-DLLVM_CONFIG={self.script('bin/llvm-config', f'echo {llvm}')}"

    def test_the_supported_versions(self):
        for version in ("19.1.7", "22.1.8"):
            self.assert_accepts(f"LLVM {version}:", self.choose(f"Clang {version}", f"Clang {version}", version))

    def test_other_versions(self):
        for version in ("18.1.8", "20.1.0", "23.1.0"):
            self.assert_refuses(f"is Clang {version}. jqj needs Clang and LLVM 19 or 22",
                                self.choose(f"Clang {version}", f"Clang {version}", version))

    def test_another_compiler(self):
        self.assert_refuses("/C is GNU 19.1.0.", self.choose("GNU 19.1.0", "Clang 19.1.7", "19.1.7"))
        self.assert_refuses("/CXX is Clang 22.1.8.", self.choose("Clang 19.1.7", "Clang 22.1.8", "19.1.7"))

    def test_an_llvm_that_is_not_that_of_clang(self):
        self.assert_refuses("is LLVM 19.1.7, but Clang is 22.1.8.",
                            self.choose("Clang 22.1.8", "Clang 22.1.8", "19.1.7"))


class Simdjson(ConfigureTest):
    module, languages = "Simdjson", "CXX"

    def setUp(self):
        super().setUp()
        self.files = [self.write(f"upstream/singleheader/simdjson.{kind}", f"// {kind}\n") for kind in ("h", "cpp")]
        self.settings["JQJ_SIMDJSON_3.9.4"] = " ".join(map(sha256, self.files))
        self.named = f"-DJQJ_SIMDJSON_DIR={self.files[0].parent}"
        self.fetched = f"simdjson 3.9.4: {self.folder}/build/_deps/simdjson"

    def offer_library(self):
        self.write("system/usr/include/simdjson.h", self.files[0].read_text())
        self.write("library.s", ".globl _ZSt21ios_base_library_initv\n.globl kept\nkept:\n")
        (self.folder / "system/usr/lib").mkdir()
        subprocess.run("as library.s && ar rc system/usr/lib/libsimdjson_static.a a.out", shell=True, check=True,
                       cwd=self.folder)

    def offer_source_package(self):
        shutil.copytree(self.files[0].parent, self.folder / "package/singleheader")
        self.write("package/debian", "")
        self.serve("tools/fetch-debian-source", "package", "simdjson_3.9.4.orig.tar.gz")

    def offer_repository(self):
        git = ["git", "-C", self.folder / "upstream", "-c", "user.name=test", "-c", "user.email=test@example.com"]
        for words in (["init"], ["add", "."], ["commit", "--message", "Files"], ["tag", "v3.9.4"]):
            subprocess.run([*git, *words], check=True, capture_output=True)

    def offer_npm(self):
        shutil.copytree(self.files[0].parent, self.folder / "npm/src")
        self.serve("bin/npm", "npm", "simdjson.tgz")

    def test_each_route_is_preferred_to_those_before(self):
        fetched = self.folder / "build/_deps/simdjson"
        for offer, sign in ((self.offer_npm, "src"), (self.offer_repository, ".git"),
                            (self.offer_source_package, "debian")):
            offer()
            self.assert_accepts(self.fetched)
            self.assertTrue((fetched / sign).exists())
            shutil.rmtree(fetched)
        self.offer_library()
        self.assert_accepts(f"simdjson 3.9.4: {self.folder}/system/usr/lib/libsimdjson_static.a")
        self.assert_accepts(f"simdjson 3.9.4: {self.files[0].parent}", self.named)
        self.assertFalse(fetched.exists())

    def test_the_system_library_does_not_set_up_streams(self):
        self.offer_library()
        self.assert_accepts("libsimdjson_static.a")
        symbols = subprocess.check_output(["nm", self.folder / "build/lib/libsimdjson.a"], text=True)
        self.assertIn("kept", symbols)
        self.assertNotIn("ios_base", symbols)

    def test_unknown_versions_are_passed_over(self):
        self.offer_library()
        self.write("system/usr/include/simdjson.h", "// another\n")
        self.offer_source_package()
        self.settings["JQJ_KNOWN_ARCHIVES"] = ""
        self.offer_npm()
        self.assert_accepts(f"{self.fetched}/src")

    def test_changed_files(self):
        for file in reversed(self.files):
            file.write_text("// changed\n")
            self.assert_refuses(f"{file} is not that of simdjson", self.named)
        self.offer_repository()
        self.assert_refuses("_deps/simdjson/singleheader/simdjson.h is not that of simdjson", "-DJQJ_SIMDJSON_DIR=")

    def test_a_folder_without_the_files(self):
        self.assert_refuses("must have simdjson.h and simdjson.cpp", f"-DJQJ_SIMDJSON_DIR={self.folder}")

    def test_a_packager_can_forbid_downloads(self):
        for offer in (self.offer_npm, self.offer_source_package, self.offer_repository):
            offer()
        self.assert_refuses("with -DJQJ_SIMDJSON_DIR=FOLDER", "-DFETCHCONTENT_FULLY_DISCONNECTED=ON")


class Isal(ConfigureTest):
    module, languages = "Isal", "NONE"

    def test_a_folder_with_something_else(self):
        self.assert_refuses("lacks configure.ac", f"-DJQJ_ISAL_DIR={self.folder}")

    def test_another_version(self):
        self.write("isal/configure.ac", "AC_PREREQ(2.69)\nAC_INIT([libisal],\n        [2.29.0],\n")
        self.write("isal/igzip/igzip_inflate.c", "")
        self.assert_refuses("has version 2.29.0.", f"-DJQJ_ISAL_DIR={self.folder}/isal")

    def test_without_a_source_it_warns(self):
        self.assert_accepts("gzip is read with zlib")
