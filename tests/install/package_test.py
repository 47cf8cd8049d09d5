"""The Debian package and the installed tree work wherever they are put."""
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.build import BUILD, SANITIZED, SOURCE


def setUpModule():
    global folder, tree
    if SANITIZED:
        raise unittest.SkipTest("a sanitizer build is not packaged")
    folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    output("cpack", "-G", "DEB", "--config", BUILD / "CPackConfig.cmake", "-B", folder / "package")
    output("dpkg-deb", "--extract", *folder.glob("package/*.deb"), "unpacked")
    tree = (folder / "unpacked/usr").rename(folder / "another folder")


def output(*words, stdin=""):
    return subprocess.check_output(words, input=stdin, cwd=folder, text=True)


def options_of(command):
    return set(re.findall(r"(?m)^  (?:-\w[ \w]*, |    )?(--\S+)", output(tree / "bin" / command, "--help")))


class Commands(unittest.TestCase):
    def assert_both_work(self, commands):
        self.assertEqual(output(commands / "jqj", "--engine", "jit", ".a + 1", stdin='{"a":1}'), "2\n")
        output(commands / "jqc", 'test("^a+$")', "-o", "filter")
        self.assertEqual(output("./filter", stdin='"aa"'), "true\n")

    def test_from_the_unpacked_package(self):
        self.assert_both_work(tree / "bin")

    def test_through_symbolic_links(self):
        (folder / "links").mkdir()
        for command in ("jqj", "jqc"):
            (folder / "links" / command).symlink_to(tree / "bin" / command)
        self.assert_both_work(folder / "links")

    def test_from_an_install_that_was_moved(self):
        output("cmake", "--install", BUILD, "--prefix", folder / "prefix")
        self.assert_both_work((folder / "prefix").rename(folder / "moved") / "bin")

    def test_jqj_without_its_module_interprets(self):
        (folder / "bare/bin").mkdir(parents=True)
        jqj = shutil.copy(tree / "bin/jqj", folder / "bare/bin")
        switching = subprocess.run([jqj, "--stats", "-n", "reduce range(1000) as $i (0; . + 1)"], text=True,
                                   capture_output=True, env={"JQJ_SWITCH_AFTER": "10"})
        self.assertEqual((switching.returncode, switching.stdout), (0, "1000\n"))
        self.assertIn("jit unavailable: ", switching.stderr)
        # Long enough that the background compiler goes looking for the module too.
        self.assertEqual(output(jqj, "-n", "reduce range(3e7) as $i (0; . + 1)"), "30000000\n")
        forced = subprocess.run([jqj, "--engine", "jit", "-n", "1"], capture_output=True, text=True)
        self.assertGreater(forced.returncode, 0)
        self.assertEqual(forced.stdout, "")
        self.assertIn("lib/jqj", forced.stderr)

    def test_the_dask_command_finds_the_compiler_beside_it(self):
        self.assertEqual(output(tree / "bin/jqj-dask", "--version"), output(tree / "bin/jqc", "--version"))


class Contents(unittest.TestCase):
    def test_nothing_refers_to_the_checkout(self):
        files = [path for path in tree.rglob("*") if path.is_file()]
        self.assertIn(tree / "bin/jqj", files)
        for place in (SOURCE, BUILD):
            # Preceded by no other part of a path, since a short one such as /src occurs within many.
            pattern = re.compile(re.escape(bytes(place) + b"/") + rb"(?<![\w.]" + re.escape(bytes(place)) + b"/)")
            self.assertEqual([path for path in files if pattern.search(path.read_bytes())], [])

    def test_no_llvm_package_is_needed(self):
        needs = output("dpkg-deb", "--field", *folder.glob("package/*.deb"), "Depends")
        self.assertIn("libc6", needs)
        self.assertNotRegex(needs, "llvm|clang")

    def test_notices(self):
        for library in ("simdjson", "fast_float", "pcre2", "zlib", "zstd", "xz", "bzip2", "lz4", "llvm", "glibc",
                        "gcc-runtime", "nettle", "utf8proc"):
            self.assertRegex((tree / "share/doc/jqj/notices" / library).read_text(), "(?i)licen[cs]e")

    def test_man_pages_list_every_option(self):
        for command in ("jqj", "jqc", "jqj-dask"):
            page = (tree / f"share/man/man1/{command}.1").read_text().replace("\\-", "-")
            self.assertGreater(len(options_of(command)), 1)
            listed = re.findall(r"--?\w[\w-]*", re.sub(r"\\f.", " ", page))
            self.assertEqual(set(options_of(command)) - set(listed), set())


class Completions(unittest.TestCase):
    def in_bash(self, command, *words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); "_$1"; echo "${COMPREPLY[@]}"'
        return set(output("bash", "-c", script, tree / "share/bash-completion/completions" / command, command,
                          *words).split())

    def test_bash_offers_options(self):
        for command in ("jqj", "jqc"):
            self.assertEqual(self.in_bash(command, "--"), options_of(command))

    def test_bash_offers_choices_and_knows_operands(self):
        self.assertEqual(self.in_bash("jqj", "-c", "--engine", ""), {"auto", "interpreter", "jit"})
        self.assertEqual(self.in_bash("jqj", "--arg", "name", "--sl"), set())
        self.assertEqual(self.in_bash("jqj", "--arg", "name", "--engine", "--slurpf"), {"--slurpfile"})

    def test_zsh_is_told_every_option(self):
        for command in ("jqj", "jqc"):
            told = output("zsh", "-fc", '_arguments() { print -rl -- "$@" }; source "$1"', "zsh",
                          tree / f"share/zsh/vendor-completions/_{command}")
            self.assertEqual(set(re.findall(r"(?m)^\*(--[\w-]+)\[", told)), options_of(command))
