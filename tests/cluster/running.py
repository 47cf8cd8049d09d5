"""What the tests of jqj-dask share: a real scheduler with two worker processes on loopback, and ways to use it."""
import importlib.util
import logging
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import distributed

from benchmark import data
from support.build import JQC, JQJ, SOURCE

# With the tests' own interpreter, and so with its version of Dask.
COMMAND = [sys.executable, SOURCE / "tools/jqj-dask"]
PROJECT = ["-c", 'select(.level != "info") | {ts, trace_id}']
STORES = """[fsspec.specs]
objects = cluster.stores.ObjectStore
server = cluster.stores.FileServer
"""


def setUpModule():
    folder = ClusterTest.folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    data.write_data(folder, scale=0.01)
    (folder / "packages/stores-1.dist-info").mkdir(parents=True)
    (folder / "packages/stores-1.dist-info/METADATA").write_text("Name: stores\nVersion: 1\n")
    (folder / "packages/stores-1.dist-info/entry_points.txt").write_text(STORES)
    os.environ.update(JQC=JQC, PYTHONPATH=f"{SOURCE}/tests:{folder}/packages")
    # Like real workers, these must do without the command's package.
    path = [entry for entry in sys.path if Path(entry).resolve() != SOURCE / "tools"]
    unittest.enterModuleContext(mock.patch.object(sys, "path", path))
    ClusterTest.cluster = unittest.enterModuleContext(distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False},
        local_directory=str(folder / "workers"), silence_logs=logging.CRITICAL))
    with distributed.Client(ClusterTest.cluster) as client:
        assert not any(client.run(importlib.util.find_spec, "jqj_dask").values())


def run(*words, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings}
    return subprocess.run(words, cwd=ClusterTest.folder, timeout=300, **settings)


def on_cluster(*args, block_size="100kB"):
    sizing = ["--block-size", block_size] if block_size else []
    return [*COMMAND, "--scheduler", ClusterTest.cluster.scheduler_address, *sizing, *args]


def write(name, content):
    (ClusterTest.folder / name).write_bytes(content)
    return str(ClusterTest.folder / name)


def numbered_lines(changes):
    return b"".join(changes.get(n, b'{"n":%d}' % n) + b"\n" for n in range(1, 101))


class ClusterTest(unittest.TestCase):
    def assert_same(self, spread, *jqj_args):
        direct = run(JQJ, *jqj_args)
        self.assertEqual((spread.stderr, spread.returncode), (direct.stderr, direct.returncode))
        self.assertTrue(spread.stdout == direct.stdout != b"")

    def assert_same_as_jqj(self, *args, **settings):
        self.assert_same(run(*on_cluster(*args, **settings)), *args)
