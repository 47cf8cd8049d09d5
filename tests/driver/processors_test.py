"""x86-64 processors that lack some instructions, or whose virtual machine hides them."""
import platform
import subprocess
import unittest

from driver.compressors import COMPRESSORS
from driver.running import PATIENCE, CommandTest, numbers, records
from support.build import JQJ, SANITIZED

PROCESSORS = ["qemu64", "Nehalem", "SandyBridge", "Haswell", "Haswell,-bmi1,-bmi2,-fma", "Haswell,-bmi2",
              "Haswell,-avx2", "Haswell,-pclmulqdq", "Haswell,-xsave"]


@unittest.skipUnless(platform.machine() == "x86_64", "this is another kind of processor")
class ProcessorsTest(CommandTest):
    @unittest.skipIf(SANITIZED, "QEMU cannot give sanitizers their address space")
    def test_every_archive_is_read_on_each(self):
        self.write({name: compress(records(1000)) for name, compress in COMPRESSORS.items()})
        for processor in PROCESSORS:
            with self.subTest(processor):
                command = self.command([], learn_from=10)
                command["args"] = ["qemu-x86_64", "-cpu", processor, JQJ, ".n", *COMPRESSORS]
                done = subprocess.run(**command, capture_output=True, timeout=PATIENCE)
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertTrue(done.stdout == numbers(1000) * len(COMPRESSORS))
