"""tools/check-layers accepts a runtime that is in order, and names each kind of disorder."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support.build import SOURCE

TABLE = "| Layer | Job |\n|---|---|\n| `runtime/low/` | First |\n| `runtime/high/` | Second |\n"
IN_ORDER = {"low/a.h": [], "low/a.c": ["runtime/low/a.h"], "low/b.h": ["runtime/low/a.h"],
            "high/c.h": ["runtime/low/b.h"], "high/d.h": []}


def check(changes, table=TABLE):
    with tempfile.TemporaryDirectory() as root:
        files = {f"runtime/{name}": "".join(f'#include "{header}"\n' for header in headers)
                 for name, headers in (IN_ORDER | changes).items()}
        for name, text in (files | {"docs/architecture.md": table}).items():
            Path(root, name).parent.mkdir(parents=True, exist_ok=True)
            Path(root, name).write_text(text)
        done = subprocess.run([sys.executable, SOURCE / "tools/check-layers", root], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


class Layers(unittest.TestCase):
    def test_accepts_includes_of_earlier_layers_and_of_a_files_own_header(self):
        self.assertEqual(check({}), (0, ""))

    def test_reports_an_include_of_a_later_layer_or_of_another_part_of_the_project(self):
        for written, meant in [("runtime/high/d.h",) * 2, ("../high/d.h", "runtime/high/d.h"), ("ir/ir.h",) * 2]:
            self.assertEqual(check({"low/b.c": [written]}),
                             (1, f"runtime/low/b.c includes {meant}, which is not in its layer or an earlier one\n"))

    def test_reports_a_loop_through_a_source_file_and_its_header(self):
        self.assertEqual(check({"low/a.c": ["runtime/low/e.h"], "low/e.h": ["runtime/low/b.h"]}),
                         (1, "these include each other in a loop: runtime/low/a, runtime/low/b, runtime/low/e\n"))

    def test_reports_where_the_table_and_the_folders_differ(self):
        self.assertEqual(check({"new/e.c": []}),
                         (1, "runtime/new/ is not in the table of layers in docs/architecture.md\n"))
        self.assertEqual(check({}, TABLE + "| `runtime/gone/` | Third |\n"),
                         (1, "runtime/gone/ is in the table of layers in docs/architecture.md, but has no sources\n"))

    def test_fails_without_a_table(self):
        self.assertEqual(check({}, "")[0], 1)
