"""Runs several commands side by side on a suite of workloads."""
import json
import os
import platform
import re
import statistics
from dataclasses import asdict
from pathlib import Path

from benchmark import table
from benchmark.timing import Bench, Result
from benchmark.workload import Workload

# Each command's result on one workload; None if it failed, or should have given the reference's bytes and did not.
Row = tuple[Workload, list[Result | None]]


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores"


def run_row(bench: Bench, commands: list[str], workload: Workload) -> Row:
    jobs = [bench.job(command, workload) for command in commands]
    results = bench.measure(jobs)
    reference = next((result for job, result in zip(jobs[::-1], results[::-1]) if job and job.is_compared), None)
    right = [result if job and result and (not job.is_compared or reference and result.digest == reference.digest)
             else None for job, result in zip(jobs, results)]
    cells = []
    for column, (job, result) in enumerate(zip(jobs, results)):
        cell = table.cost(result) if job else "-"
        if result:
            if not right[column]:
                cell += " !"
            elif column and right[0]:
                cell += f" ({table.ratio(result, right[0])}x)"
        cells.append(cell)
    table.row(workload.label, *cells)
    return workload, right


def print_means(commands: list[str], rows: list[Row]) -> None:
    table.header("group", f"{commands[0]} against", "times faster, geometric mean", "worst row", "rows")
    for group in dict.fromkeys(workload.group for workload, _ in rows):
        for column, peer in enumerate(commands[1:], 1):
            ratios = {workload.name: theirs.seconds / ours.seconds for workload, results in rows
                      if workload.group == group and (ours := results[0]) and (theirs := results[column])}
            if ratios:
                worst = min(ratios, key=ratios.__getitem__)
                table.row(group, peer, f"{statistics.geometric_mean(ratios.values()):.2f}",
                          f"{ratios[worst]:.2f} ({worst})", str(len(ratios)))


def save(path: Path, commands: list[str], rows: list[Row]) -> None:
    saved = [{"group": workload.group, "name": workload.name,
              "results": [asdict(result) if result else None for result in results]} for workload, results in rows]
    path.write_text(json.dumps({"machine": describe_machine(), "commands": commands, "rows": saved}, indent=1) + "\n")


def compare(bench: Bench, commands: list[str], workloads: list[Workload], json_path: Path | None) -> bool:
    """Returns whether the first command gave the reference's bytes throughout."""
    print(describe_machine())
    table.header("workload", *commands)
    rows = [run_row(bench, commands, workload) for workload in workloads]
    if len(commands) > 1:
        print_means(commands, rows)
    if json_path:
        save(json_path, commands, rows)
    return all(results[0] for _, results in rows)
