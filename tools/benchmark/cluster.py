"""The study of tools/jqj-dask."""
import hashlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from benchmark import table
from benchmark.timing import Bench, Job, Result, absolute, summarize

# Debian's packages are for its own interpreter. Name another to measure another version of Dask.
PYTHON = os.environ.get("JQJ_DASK_PYTHON", "/usr/bin/python3")
COMMAND = [PYTHON, str(Path(__file__).resolve().parents[1] / "jqj-dask")]
CORES = len(os.sched_getaffinity(0))
SELECT = ["-c", 'select(.level == "error")']
REWRITE = ["-c", "del(.http.ip, .user) | .latency_ms |= round"]
SERVE = f"""
import distributed, logging, sys
with distributed.LocalCluster(n_workers={CORES}, threads_per_worker=1, local_directory=sys.argv[1], host="127.0.0.1",
                              dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
                              scheduler_kwargs=dict(dashboard=False), silence_logs=logging.CRITICAL) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@dataclass
class Case:
    name: str
    args: list[str]
    files: list[Path]
    writes_parts: bool = False
    has_own_cluster: bool = True


def make_cases(bench: Bench) -> list[Case]:
    """Most read 40 times logs.ndjson: as four large files, as 4,000 small ones, or compressed."""
    log = (bench.data / "logs.ndjson").read_bytes()
    large = bench.scratch / "large.ndjson"
    with open(large, "wb") as file:
        file.writelines([log] * 10)
    lines = log.splitlines(keepends=True)
    small = [bench.scratch / f"{number}.ndjson" for number in range(100)]
    for number, path in enumerate(small):
        path.write_bytes(b"".join(lines[len(lines) * number // 100:len(lines) * (number + 1) // 100]))
    return [Case("select", SELECT, [large] * 4),
            Case("select-small-files", SELECT, small * 40),
            Case("select-gzip", SELECT, [bench.data / "logs.ndjson.gz"] * 40),
            Case("rewrite-to-parts", REWRITE, [large] * 4, writes_parts=True),
            Case("rewrite-to-output", REWRITE, [large] * 4),
            Case("rewrite-through-dask", REWRITE, [large], has_own_cluster=False)]


@contextmanager
def running_cluster(folder: Path) -> Iterator[str]:
    with subprocess.Popen([PYTHON, "-c", SERVE, folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as server:
        assert server.stdout
        yield server.stdout.readline().strip()


def digest_of(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.iterdir()):
        with open(path, "rb") as file:
            while data := file.read(1 << 20):
                digest.update(data)
    return digest.hexdigest()


def run(bench: Bench, command: list[str], case: Case, is_checked: bool) -> Result | None:
    """Where jqj-dask writes parts, the other command writes one file to the same folder."""
    folder = bench.scratch / "results"
    folder.mkdir()
    words = [*command, *case.args, *map(str, case.files)]
    output = str(folder / "all") if is_checked or case.writes_parts else os.devnull
    if case.writes_parts and command[:len(COMMAND)] == COMMAND:
        words, output = [*words, "-o", str(folder)], os.devnull
    Path(output).touch()
    result = bench.run_once(Job(words, []), output)
    if result and is_checked:
        result.digest = digest_of(folder)
    shutil.rmtree(folder)
    return result


def measure(bench: Bench, jobs: list[tuple[list[str], Case]]) -> list[Result | None]:
    """Like Bench.measure, but long jobs are repeated too, since one is subtracted from another."""
    firsts = [run(bench, *job, is_checked=True) for job in jobs]
    turns = [[run(bench, *job, is_checked=False) for job in jobs] for _ in range(bench.runs)]
    return [summarize(list(taken), first.digest) if first else None for first, taken in zip(firsts, zip(*turns))]


def dask(bench: Bench, command: str, only: str) -> bool:
    """tools/jqj-dask with a worker on each core, against one process. Its start is the same job on one record."""
    os.environ["JQC"] = str(bench.build / "jqc")
    table.header("workload", "input", command, "jqj-dask", "its start", "times longer without that")
    succeeded = True
    for case in make_cases(bench):
        if not re.search(only, f"dask/{case.name}"):
            continue
        with ExitStack() as cleanup:
            spreading = [*COMMAND, "--local", str(CORES)] if case.has_own_cluster else [
                *COMMAND, "--scheduler", cleanup.enter_context(running_cluster(bench.scratch))]
            direct, spread, start = measure(bench, [(absolute(command), case), (spreading, case),
                                                    (spreading, replace(case, files=[bench.data / "one.ndjson"]))])
        rest = replace(spread, seconds=spread.seconds - start.seconds) if spread and start else None
        table.row(case.name, f"{sum(file.stat().st_size for file in case.files) / 1e9:.2f} GB", table.duration(direct),
                  table.duration(spread), table.duration(start), table.ratio(rest, direct))
        if not (direct and spread and start and direct.digest == spread.digest):
            print(f"bench: {case.name} failed, or its results differ", file=sys.stderr)
            succeeded = False
    return succeeded
