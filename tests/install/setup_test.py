"""tools/setup.sh installs what it can, and says what else is needed. The package manager is a mock."""
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.build import SOURCE

MOCKS = {
    "dpkg": "echo amd64",
    "dpkg-query": 'case $4 in here) echo "installed amd64" ;; foreign*) echo "installed arm64" ;; esac',
    "apt-cache": 'case $2 in renamed) ;; virtual) echo "Candidate: (none)" ;; *) echo "Candidate: 1.0" ;; esac',
    "apt-get": 'echo "$@"',
    "sudo": '"$@"',
    "grep": "exit 1",  # The system is not Debian 12 or 13.
}


def install(packages, mocks):
    with tempfile.TemporaryDirectory() as folder:
        for name in ("cat", "env", "uname"):
            Path(folder, name).symlink_to(shutil.which(name))
        for name, script in mocks.items():
            Path(folder, name).write_text(f"#!/bin/sh\n{script}\n")
            Path(folder, name).chmod(0o755)
        return subprocess.run([shutil.which("bash"), "-euc", f"source tools/setup.sh; install_missing {packages}"],
                              cwd=SOURCE, env={"PATH": folder}, capture_output=True, text=True, check=True)


class Setup(unittest.TestCase):
    def test_nothing_is_done_when_all_is_there(self):
        done = install("here foreign:arm64", MOCKS)
        self.assertEqual((done.stdout, done.stderr), ("", ""))

    def test_a_package_for_another_processor_does_not_count(self):
        self.assertRegex(install("here foreign", MOCKS).stdout, r"install .*recommends foreign\n$")

    def test_packages_with_other_names_are_listed_and_the_rest_installed(self):
        done = install("here renamed known virtual", MOCKS)
        self.assertRegex(done.stdout, r"install .*recommends known\n$")
        self.assertRegex(done.stderr, r"(?s)not installed:\n  renamed virtual\n.*LLVM 19")

    def test_apt_is_left_alone_if_it_has_none_of_them(self):
        self.assertEqual(install("here renamed", MOCKS).stdout, "")

    def test_a_known_debian_is_not_judged_by_lists_that_may_be_stale(self):
        self.assertRegex(install("here renamed", {**MOCKS, "grep": "exit 0"}).stdout, r"^update.*\n.* renamed\n$")

    def test_without_apt_the_needs_are_listed(self):
        self.assertRegex(install("known", {}).stderr, r"(?s)no apt-get.*\n  known\n.*LLVM 19")
