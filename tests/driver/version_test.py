"""--version gives jq's own answer under the name jq, and under no other."""
import subprocess
import unittest

from support.build import JQC, JQJ


def version(program, name, option="--version"):
    return subprocess.check_output([name, option], executable=program, text=True)


class Version(unittest.TestCase):
    def test_as_jq(self):
        for name in ("jq", "./jq", "/usr/local/bin/jq"):
            for option in ("--version", "-V"):
                self.assertEqual(version(JQJ, name, option), "jq-1.7.1\n")

    def test_under_other_names(self):
        for program, name in ((JQJ, "jqj"), (JQJ, "/opt/jq/jqj"), (JQJ, "myjq"), (JQC, "jqc"), (JQC, "jq")):
            self.assertRegex(version(program, name), r"^jqj-[\d.]+ \(jq-1\.7\.1\)\n$")
