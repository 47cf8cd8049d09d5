"""Measurements of one command against itself, or against a bound. Each returns whether every run succeeded."""
import os
import resource
import subprocess
from dataclasses import replace

from benchmark import table
from benchmark.cluster import dask
from benchmark.lookups import lookups
from benchmark.timing import Bench, Job, absolute
from benchmark.traps import traps
from benchmark.workload import Workload, load

LOGS = "logs.ndjson"


def growth(bench: Bench, command: str, only: str) -> bool:
    """Time at n and at 10 n: linear work grows about tenfold, quadratic work a hundredfold."""
    table.header("workload", "n", "at n", "at 10 n", "growth")
    succeeded = True
    for workload in load("growth", only):
        sized = [replace(workload, args=["--argjson", "n", str(n), *workload.args])
                 for n in (workload.n, 10 * workload.n)]
        small, large = bench.measure([bench.job(command, each) for each in sized])
        table.row(workload.name, str(workload.n), table.duration(small), table.duration(large),
                  table.ratio(large, small, ".1f"))
        succeeded &= bool(small and large)
    return succeeded


def scans_of_files(only: str) -> list[Workload]:
    return [workload for workload in load("large", only) if workload.group == "scan" and workload.file]


def ceiling(bench: Bench, command: str, only: str) -> bool:
    """The scans against a process that only reads the same file, and against the interpreter."""
    table.header("workload", "reading alone", "default", "share of the ceiling", "interpreter", "gain of the JIT")
    succeeded = True
    for workload in scans_of_files(only):
        reading = Job([bench.helper("reading"), str(len(os.sched_getaffinity(0))), *workload.files(bench.data)], [])
        best, default, interpreted = bench.measure([reading, bench.job(command, workload),
                                                    bench.job(f"{command} --engine interpreter", workload)])
        size = workload.input_size(bench.data)
        table.row(workload.label, table.throughput(size, best), table.throughput(size, default),
                  table.ratio(best, default, ".0%"), table.throughput(size, interpreted),
                  table.ratio(interpreted, default))
        succeeded &= bool(best and default and interpreted)
    return succeeded


def serial_times(bench: Bench, command: str, workload: Workload) -> list[float]:
    """The seconds of CPU time, and then those that helpers/serial.c reports."""
    words = [*absolute(command), *workload.args, *workload.files(bench.data)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(words, env={**os.environ, "LD_PRELOAD": bench.helper("serial.so")},
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    *shared, merging = (float(word) for word in done.stderr.split())
    # A scan has no leader: there the first thread filters like any other.
    return [after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, *shared,
            0 if workload.group == "scan" else merging]


def serial(bench: Bench, command: str, only: str) -> bool:
    """The time for each GB in which one thread works while others would wait, and the cores it would feed."""
    table.header("workload", "CPU time", "under a lock", "choosing chunks", "writing", "merging", "cores fed")
    # The leader may run a `reduce` as it reads, and the helper cannot tell the two apart.
    summaries = [workload for workload in load("questions", only)
                 if workload.group == "summary" and workload.file and "reduce" not in workload.args[-1]]
    for workload in scans_of_files(only) + summaries:
        # The compiler's thread can take the core of one that is being timed, so the least of some runs counts.
        cpu, *parts = min((serial_times(bench, command, workload) for _ in range(3)), key=lambda times: sum(times[1:]))
        gigabytes = workload.input_size(bench.data) / 1e9
        table.row(workload.label, *(f"{1000 * seconds / gigabytes:.1f} ms" for seconds in (cpu, *parts)),
                  f"{cpu / sum(parts):.0f}")
    return True


def dirty(bench: Bench, command: str, only: str) -> bool:
    """Throughput on odd records, bad lines, prefixes and gzip, in records, as a share of that on the clean log."""
    variants: dict[str, tuple[str, list[str]]] = {
        "1 odd record in 1,000": ("odd-records.ndjson", []),
        "1 bad line in 10, skipped": ("bad-lines.ndjson", ["--on-invalid", "skip"]),
        "a prefix on each line, salvaged": ("prefixed.ndjson", ["--on-invalid", "salvage"]),
        "NaN in each record": ("nan.ndjson", []),
        "gzip": ("logs.ndjson.gz", []),
    }
    table.header("workload", "clean", *variants)
    succeeded = True
    for workload in load("standard", only):
        if workload.group != "scan" or workload.file != LOGS:
            continue
        changed = [replace(workload, file=file, args=[*options, *workload.args]) for file, options in variants.values()]
        clean, *others = bench.measure([bench.job(command, each) for each in [workload, *changed]])
        table.row(workload.label, table.throughput(workload.input_size(bench.data), clean),
                  *(table.ratio(clean, other, ".0%") for other in others))
        succeeded &= bool(clean and all(others))
    return succeeded


def memory(bench: Bench, command: str, only: str) -> bool:
    """Peak memory on long streams, and on inputs that must be held whole."""
    table.header("workload", "input", "peak", "peak / input", "time")
    succeeded = True
    for workload in load("memory", only):
        job = bench.job(command, workload)
        result = bench.run_once(job) if job else None
        size = workload.input_size(bench.data)
        peak = [f"{result.mib:.1f} MiB", f"{result.mib * 2**20 / size:.3f}"] if result else ["-", "-"]
        table.row(workload.name, f"{size / 1e9:.2f} GB", *peak, table.duration(result))
        succeeded &= bool(result)
    return succeeded


STUDIES = [growth, lookups, ceiling, serial, dirty, memory, traps, dask]
