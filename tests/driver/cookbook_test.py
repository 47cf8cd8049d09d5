"""Every command in the cookbooks prints what its page says."""
import os
import re
import shutil
import subprocess

from driver.running import PATIENCE, CommandTest
from support.build import BUILD, SOURCE


class CookbookTest(CommandTest):
    def test_logs(self):
        self.check_commands("docs/logs.md")

    def test_recipes(self):
        self.check_commands("docs/recipes.md")

    def test_the_plan_in_the_manual(self):
        self.check_commands("docs/cli.md", least=1)

    def check_commands(self, page, least=11):
        shutil.copytree(SOURCE / "examples", self.folder, dirs_exist_ok=True)
        blocks = re.findall(r"```console\n(.*?)```", (SOURCE / page).read_text(), re.DOTALL)
        # A command goes on over the lines that are indented by four spaces.
        examples = re.findall(r"^\$ (.*(?:\n {4}.*)*)\n((?:[^$\n].*\n)*)", "".join(blocks), re.MULTILINE)
        self.assertGreaterEqual(len(examples), least)
        for command, expected in examples:
            with self.subTest(command):
                done = subprocess.run(["bash", "-c", command], cwd=self.folder, text=True, timeout=PATIENCE,
                                      env={"PATH": f"{BUILD}:{os.defpath}", "HOME": str(self.folder)},
                                      stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
                self.assertEqual(done.stdout, expected)
