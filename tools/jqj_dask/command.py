"""The steps of a job, from its command line to its exit status."""
import os
import signal
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from jqj_dask.batches import Batches
from jqj_dask.blocks import divide
from jqj_dask.cluster import connect, count_cores, installed, run_in_order
from jqj_dask.compiler import Compiler, find_jqc
from jqj_dask.files import find_files
from jqj_dask.options import Option, names_of, parse_own_options, read_option_table, separate_jq_options
from jqj_dask.parts import PartFolder
from jqj_dask.progress import with_progress
from jqj_dask.results import combine, deliver
from jqj_dask.status import EXIT_ERROR, EXIT_SYSTEM, Failure
from jqj_dask.stores import serves_parts
from jqj_dask.task import Outcome, Task

# How many tasks for each core may run ahead of the output. One that writes a part leaves only messages waiting.
AHEAD_WITH_RESULTS, AHEAD_WITH_PARTS = 3, 16


def start(client: Any, executable: Path, tasks: list[Task], batches: Batches | None,
          cleanup: ExitStack) -> Iterator[Outcome]:
    name = cleanup.enter_context(installed(client, executable))
    ahead = AHEAD_WITH_PARTS if tasks[0].part else AHEAD_WITH_RESULTS
    outcomes = cleanup.enter_context(closing(run_in_order(client, name, batches or tasks, ahead)))
    return batches.watch(outcomes) if batches else outcomes


def run_job(jqc: str, job: Namespace, options: list[Option], cleanup: ExitStack) -> int:
    names, is_combining, runs_here = names_of(options), job.combine is not None, not job.scheduler
    folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
    compiler = Compiler(jqc, job.filter, options, is_combining, folder)
    combiner = compiler.compile_combiner(job.combine) if is_combining else None
    files = [file for url in job.paths for file in find_files(url)]
    executable = compiler.compile_for_workers(files, runs_here)
    destination = PartFolder(job.output) if job.output else None
    if destination:
        cleanup.callback(destination.remove_drafts)

    client = cleanup.enter_context(connect(job.scheduler, job.local, folder))
    cores, is_printed = count_cores(client), not (destination or combiner)
    shares = divide(files, job.block_size, cores, is_printed,
                    lambda file: compiler.is_plain(file) and serves_parts(file.system, file.path))
    parts = destination.parts(len(shares)) if destination and not combiner else None
    tasks = [Task(blocks, is_combining, parts[number] if parts else None, str(folder) if runs_here else None)
             for number, blocks in enumerate(shares)]
    outcomes = start(client, executable, tasks, Batches(tasks, cores) if is_printed and not job.block_size else None,
                     cleanup)
    if "--no-progress" not in names and ("--progress" in names or sys.stderr.isatty()):
        outcomes = with_progress(outcomes, tasks)

    if not combiner:
        return deliver(outcomes, sys.stdout.buffer).status("--strict" in names, "--exit-status" in names)
    with tempfile.TemporaryFile() as partial_results:
        tally = deliver(outcomes, partial_results)
        status = combine(combiner, partial_results, destination.parts(1)[0] if destination else None)
    return EXIT_ERROR if tally.has_damage else status


def run_command(command_folder: Path) -> int:
    jqc = find_jqc(command_folder)
    options, own = separate_jq_options(sys.argv[1:], read_option_table(jqc))
    if "--version" in names_of(options):
        return subprocess.call([jqc, "--version"])
    with ExitStack() as cleanup:
        status = run_job(jqc, parse_own_options(own), options, cleanup)
    return status


def main(command_folder: Path) -> int:
    # Unwinding removes the drafts, and the results that wait in the temporary folder.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        return run_command(command_folder)
    except BrokenPipeError:
        os._exit(128 + signal.SIGPIPE)  # A normal exit would flush the closed output again.
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except (Failure, OSError, ImportError, ValueError) as error:
        if str(error):
            print(f"jqj-dask: {error}", file=sys.stderr)
        return error.status if isinstance(error, Failure) else EXIT_SYSTEM
