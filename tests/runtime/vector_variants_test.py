"""The tests of the matcher pass with each set of vector instructions that this processor has."""
import os
import subprocess
import unittest

from support.build import BUILD, EMULATOR, JQJ


class VectorVariants(unittest.TestCase):
    def check(self, kernel):
        env = {**os.environ, "SIMDJSON_FORCE_IMPLEMENTATION": kernel}
        if b"not a kernel for this processor" in subprocess.run([*EMULATOR, JQJ, "."], input=b"[]", env=env,
                                                                capture_output=True).stderr:
            self.skipTest(f"this processor cannot run {kernel}")
        done = subprocess.run([*EMULATOR, BUILD / "tests/runtime_tests",
                               "--gtest_filter=TextIndex.*:Matcher.*:MatchingCommand.*ByLines"],
                              env=env, capture_output=True, text=True, errors="replace")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("OK ] Matcher.AgreesOnNearFits", done.stdout)

    def test_avx512(self):
        self.check("icelake")

    def test_avx2(self):
        self.check("haswell")

    def test_neon(self):
        self.check("arm64")

    def test_portable(self):
        self.check("fallback")
