"""The progress bar."""
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout

from distributed.diagnostics.progressbar import TextProgressBar

from jqj_dask.blocks import work_in
from jqj_dask.task import Outcome, Task


def with_progress(outcomes: Iterator[Outcome], tasks: list[Task]) -> Iterator[Outcome]:
    """Shows Dask's bar on standard error while waiting for each outcome.

    It is moved by hand, since it can only follow tasks that are all submitted.
    """
    bar = TextProgressBar([], start=False)
    left = total = sum(work_in(task.blocks) for task in tasks)
    while left > 0:
        with redirect_stdout(sys.stderr):
            bar._draw_bar(remaining=left, all=total)
        try:
            outcome = next(outcomes)
        finally:
            with redirect_stdout(sys.stderr):
                bar._draw_stop()
        left -= work_in(outcome.task.blocks)
        yield outcome
