"""What the tests of the plan share: running one command line on each engine and as an executable."""
import json
import re
import resource
import subprocess
import sys
import unittest
from collections import namedtuple

from driver.running import PATIENCE, CommandTest, Outcome, statistic
from support import compiled
from support.build import JQC, JQJ, SANITIZED

ENGINES = ("one thread", "threads", "jit")
WAYS = (*ENGINES, "executable")
OPTIONS = {"unoptimized": ["--no-optimize", "--engine", "interpreter", "--threads", "1"],
           "one thread": ["--engine", "interpreter", "--threads", "1"],
           "threads": ["--engine", "interpreter", "--threads", "3"],
           "jit": ["--engine", "jit", "--threads", "3"]}
# A child's peak memory starts from its parent's, so the parent is a new, small process. A time-out ends only that, so
# the child gets a limit of its own.
PEAK_METER = f"""
import os, resource, sys
resource.setrlimit(resource.RLIMIT_CPU, ({PATIENCE}, {PATIENCE}))
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(usage.ru_maxrss, file=open("peak", "w"), flush=True)
sys.exit(os.waitstatus_to_exitcode(status))
"""
# Each thread has buffers of its own, and the JIT loads LLVM.
FLAT_MIB = 96

measures_memory = unittest.skipIf(SANITIZED, "sanitizers take memory and address space of their own")


class Run(namedtuple("Run", "outcome stats peak_mib")):
    def count(self, name):
        return statistic(name, self.stats)

    @property
    def operators(self):
        return set(re.search(rb"(?m)^operators: (.*)$", self.stats)[1].decode().split(", ")) - {"none"}


def lines(values):
    return "".join(json.dumps(value, separators=(",", ":")) + "\n" for value in values).encode()


def spans(count):
    """Records with many ties in `ms`, seven values of `k`, and about three records for each `trace`."""
    return [{"n": n, "k": f"k{n * n % 13}", "trace": f"t{n * 7919 % (count // 3)}", "ms": n * 7919 % 211 / 2 + 0.25,
             "ok": n % 9 != 4, "tags": [f"a{n % 3}", f"b{n % 5}"], "note": "x" * 60} for n in range(count)]


def cap(mib):
    """For preexec_fn."""
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (mib << 20, mib << 20))


class PlanTest(CommandTest):
    def words(self, way, args):
        """The command line. An executable gets its options as defaults, from jqc."""
        if way != "executable":
            return [JQJ, *OPTIONS[way], *args]
        for_jqc, operands = compiled.divide(args)
        subprocess.run([JQC, "-o", "filter", *for_jqc], cwd=self.folder, check=True)
        return [str(self.folder / "filter"), "--threads", "3", *operands]

    def observe(self, way, *args, stdin=b"", chunk=None, prefix=(), meters=False, **options):
        """`prefix` is a command that runs the rest of its arguments."""
        meter = [sys.executable, "-S", "-c", PEAK_METER] if meters else []
        command = self.command([], chunk) | {"args": [*prefix, *meter, *self.words(way, list(args)), "--stats"]}
        done = subprocess.run(**command, input=stdin, capture_output=True, timeout=PATIENCE, **options)
        messages, stats = re.fullmatch(rb"(?s)(.*?)(records: \d+\n.*|)", done.stderr).groups()
        peak_mib = int((self.folder / "peak").read_text()) >> 10 if meters else None
        return Run(Outcome(done.returncode, done.stdout, messages), stats, peak_mib)

    def assert_outcome(self, run, expected):
        """Comparing the bytes apart spares a diff of megabytes."""
        self.assertEqual((run.outcome.status, run.outcome.err), (expected.status, expected.err))
        self.assertTrue(run.outcome.out == expected.out, f"{run.outcome.out[:300]} for {expected.out[:300]}")

    def check(self, *args, expected=None, also=None, ways=WAYS, **options):
        """Each way must give the `expected` output, or else what --no-optimize does. `also` checks each Run further."""
        if expected is None:
            expected = self.observe("unoptimized", *args, stdin=options.get("stdin", b"")).outcome
            self.assertEqual(expected.status, 0, expected.err)
        elif isinstance(expected, bytes):
            expected = Outcome(0, expected, b"")
        for way in ways:
            with self.subTest(way=way, args=args):
                run = self.observe(way, *args, **options)
                self.assert_outcome(run, expected)
                if also:
                    also(run)
