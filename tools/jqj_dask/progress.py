"""The progress bar."""
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from typing import TypeVar

from distributed.diagnostics.progressbar import TextProgressBar

T = TypeVar("T")


def with_progress(results: Iterator[T], total: int) -> Iterator[T]:
    """Shows Dask's bar on standard error while waiting for each result.

    It is moved by hand, since it can only follow tasks that are all submitted.
    """
    bar = TextProgressBar([], start=False)
    for done in range(total):
        with redirect_stdout(sys.stderr):
            bar._draw_bar(remaining=total - done, all=total)
        try:
            result = next(results)
        finally:
            with redirect_stdout(sys.stderr):
                bar._draw_stop()
        yield result
