"""What the client does with the outcomes of tasks: writes them in order, and runs the --combine filter."""
import errno
import os
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import IO

from jqj_dask.parts import Part
from jqj_dask.report import Report
from jqj_dask.status import EXIT_FALSY, EXIT_NO_RESULT, EXIT_SUCCESS, EXIT_SYSTEM, Failure
from jqj_dask.tally import Tally
from jqj_dask.task import Outcome, Output

SEND_SIZE = 1 << 30


def send_file(file: IO[bytes], sink: IO[bytes]) -> None:
    try:
        while os.sendfile(sink.fileno(), file.fileno(), None, SEND_SIZE):
            pass
    except OSError as error:
        if error.errno != errno.EINVAL:  # As for a terminal, or a file that is appended to.
            raise
        shutil.copyfileobj(file, sink)


def write_output(output: Output, sink: IO[bytes]) -> None:
    if isinstance(output, str):
        with open(output, "rb", buffering=0) as file:
            os.unlink(output)
            send_file(file, sink)
    else:
        sink.write(output)
    sink.flush()


def failure_of(report: Report) -> Failure:
    place = f"{report.path}, in the block at byte {report.start}"
    if report.status < 0:
        return Failure(f"signal {-report.status} ended the filter in {place}")
    # halt_error can ask for status 0, which would pass a part of the results for the whole.
    return Failure(f"stopped in {place}", report.status or EXIT_SYSTEM)


def deliver(outcomes: Iterator[Outcome], sink: IO[bytes]) -> Tally:
    tally = Tally()
    try:
        for outcome in outcomes:
            write_output(outcome.output, sink)
            for report in outcome.reports:
                tally.add(report)
            if outcome.task.ends_job(outcome.reports[-1]):
                raise failure_of(outcome.reports[-1])
    finally:
        tally.say_what_was_skipped()
    return tally


def combine(executable: Path, partial_results: IO[bytes], part: Part | None) -> int:
    partial_results.seek(0)
    with part.writing(str(executable.parent)) if part else nullcontext() as output:
        status = subprocess.call([executable], stdin=partial_results, stdout=output)
        if status == -signal.SIGPIPE:
            raise BrokenPipeError
        if status not in (EXIT_SUCCESS, EXIT_FALSY, EXIT_NO_RESULT):
            raise Failure("the --combine filter failed", status if status > 0 else 128 - status)
    return status
