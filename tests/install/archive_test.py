"""The archive from `cpack -G TGZ` needs nothing but glibc 2.34.

$JQJ_GLIBC_SYSROOT names a sysroot whose glibc is used in place of this system's."""
import gzip
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.build import BUILD, SANITIZED

OLDEST_GLIBC = (2, 34)
GLIBC_LIBRARY = r"lib[cm]\.so\.6|ld-linux-[\w-]+\.so\.\d"
SYSROOT = os.environ.get("JQJ_GLIBC_SYSROOT")
UNSHARE = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"])]


def setUpModule():
    global folder, root, tree
    if SANITIZED:
        raise unittest.SkipTest("a sanitizer build is not packaged")
    folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    root = folder / "root"
    tree = root / "any folder"
    tree.mkdir(parents=True)
    output("cpack", "-G", "TGZ", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    output("tar", "-xf", *folder.glob("jqj-*-linux-*.tar.gz"), "-C", tree, "--strip-components=1")


def output(*words, stdin="", **options):
    return subprocess.check_output(words, input=stdin, cwd=folder, text=True, **options)


def versions_needed(file):
    return set(re.findall(r"Name: (\S+)", output("readelf", "--version-info", file).partition("Version needs")[2]))


def is_old_enough(version):
    numbers = re.fullmatch(r"GLIBC_([\d.]+)", version)
    return numbers and tuple(map(int, numbers[1].split("."))) <= OLDEST_GLIBC


class Linking(unittest.TestCase):
    def setUp(self):
        self.files = [path for path in tree.rglob("*") if path.is_file() and path.read_bytes().startswith(b"\x7fELF")]
        self.assertLessEqual({"jqj", "jqc", "codegen.so"}, {path.name for path in self.files})

    def test_symbol_versions(self):
        for file in self.files:
            versions = versions_needed(file)
            self.assertIn("GLIBC_2.34", versions)
            too_new = {version for version in versions if not is_old_enough(version)}
            symbols = re.findall(r"UND (\S+@(\S+))", output("readelf", "--dyn-syms", "--wide", file))
            self.assertEqual(too_new, set(), f"{file.name} needs {[name for name, at in symbols if at in too_new]}")

    def test_libraries(self):
        for file in self.files:
            dynamic = output("readelf", "--dynamic", file)
            libraries = re.findall(r"\(NEEDED\).*\[(.*)\]", dynamic)
            self.assertIn("libc.so.6", libraries)
            self.assertEqual([name for name in libraries if not re.fullmatch(GLIBC_LIBRARY, name)], [], file.name)
            self.assertNotRegex(dynamic, r"\((RPATH|RUNPATH|RELR)\)")

    def test_exceptions_unwind_without_the_newer_glibc(self):
        (folder / "unwind.cpp").write_text("int main() { try { throw 7; } catch (int status) { return status; } }")
        output("g++", "unwind.cpp", "-o", "unwind", "-static-libstdc++", "-static-libgcc", "-u", "_dl_find_object",
               tree / "lib/jqj/libolder_glibc.a")
        self.assertNotIn("GLIBC_2.35", versions_needed("unwind"))
        self.assertEqual(subprocess.run(folder / "unwind").returncode, 7)

    def test_older_symbols_give_the_same_maths(self):
        # An executable is linked statically, and so calls the newest version of each function.
        program = """[0, 5e-324, 1e-310, 0.1, 1, 3, 308.25, 309, 324, 1e154, 1.7e308, infinite, nan,
            range(40) * 0.37 | ., -.] | .[] as $x | .[] as $y
            | [hypot($x; $y), fmod($x; $y), ($x | exp10) | ., copysign(1; .)]"""
        output(tree / "bin/jqc", "-nc", program, "-o", "maths")
        self.assertEqual(output(tree / "bin/jqj", "-nc", program).splitlines(), output("./maths").splitlines())

    @unittest.skipUnless(SYSROOT, "$JQJ_GLIBC_SYSROOT is not set")
    def test_jqc_links_with_the_older_c_library(self):
        # libgcc's unwinder belongs to the system's compiler, which here was built for a newer glibc.
        compiler = f"gcc --sysroot={SYSROOT} -B{SYSROOT}/usr/lib64 -L{SYSROOT}/usr/lib64 -u _dl_find_object"
        output(tree / "bin/jqc", 'test("a+") and hypot(3; 4) == 5', "-o", "older", env={**os.environ, "CC": compiler})
        self.assertEqual(output("./older", stdin='"aa"'), "true\n")


class BareSystem(unittest.TestCase):
    """The root holds the unpacked archive, glibc's three files and /proc."""

    @classmethod
    def setUpClass(cls):
        (root / "proc").mkdir()
        refusal = subprocess.run([*UNSHARE, "true"], capture_output=True, text=True).stderr
        if refusal:
            raise unittest.SkipTest(refusal)
        for path in re.findall(r"(/\S+) \(0x", output("ldd", tree / "bin/jqj")):
            name = Path(path).name
            if re.fullmatch(GLIBC_LIBRARY, name):
                copy = root / "lib64" / name if SYSROOT else root / path.lstrip("/")
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(Path(SYSROOT, "lib64", name) if SYSROOT else path, copy)

    def inside(self, *words):
        script = 'mount --rbind /proc "$0/proc" && exec unshare --root "$0" "$@"'
        done = subprocess.run([*UNSHARE, "sh", "-c", script, root, *words], capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def test_the_jit(self):
        done = self.inside("/any folder/bin/jqj", "--engine", "jit", "--stats", "-nc",
                           '[(reduce range(1000) as $i (0; . + $i)), hypot(3; 4), ("aa" | test("^a+$"))]')
        self.assertEqual(done.stdout, "[499500,5,true]\n")
        self.assertRegex(done.stderr, r"engine: jit")

    def test_a_compressed_log_on_threads(self):
        (root / "log.gz").write_bytes(gzip.compress(b"".join(b'{"n":%d}\n' % n for n in range(10**5))))
        done = self.inside("/any folder/bin/jqj", "--engine", "jit", "--threads", "2", ".n", "/log.gz")
        self.assertEqual(done.stdout.split(), [str(n) for n in range(10**5)])

    def test_as_jq(self):
        (root / "jq").symlink_to("any folder/bin/jqj")
        self.assertEqual(self.inside("/jq", "--version").stdout, "jq-1.7.1\n")
        self.assertEqual(self.inside("/jq", "--engine", "jit", "-n", "1 + 1").stdout, "2\n")
