"""Runs the executable once, on a worker."""
import os
import subprocess
import tempfile
from collections.abc import Iterator
from typing import IO

from jqj_dask.blocks import Block
from jqj_dask.report import Report
from jqj_dask.stores import read_from


def shrinkage(block: Block) -> OSError:
    return OSError(f"{block.file.path} became shorter while it was being read")


def read_block(block: Block) -> Iterator[bytes]:
    """In pieces, since a whole file may be one line."""
    offset, has_started = max(0, block.start - 1), block.start == 0
    pieces = read_from(block.file.system, block.file.path, offset)
    if block.end is None:
        yield from pieces
        return
    for data in pieces:
        last_line_feed = data.find(b"\n", max(0, block.end - 1 - offset))
        offset += len(data)
        text = data if last_line_feed < 0 else data[:last_line_feed + 1]
        if not has_started:  # An earlier block has the line that is under way.
            _, line_feed, text = text.partition(b"\n")
            has_started = bool(line_feed)
        yield text
        if last_line_feed >= 0 or (not has_started and offset >= block.end):
            return
    if offset < block.end:
        raise shrinkage(block)


def feed(pipe: IO[bytes], block: Block) -> None:
    for data in read_block(block):
        # A broken connection to the store raises the same error, and must not pass for the end of the block.
        try:
            pipe.write(data)
        except BrokenPipeError:
            return


def input_arguments(blocks: list[Block]) -> list[str]:
    first = blocks[0]
    if not first.file.is_local:
        return ["--stdin-name", first.file.path]
    if first.end is None:
        return [block.file.path for block in blocks]
    if os.path.getsize(first.file.path) < first.end:
        raise shrinkage(first)
    return ["--byte-range", f"{first.start}:{first.end}", first.file.path]


def execute(executable: str, blocks: list[Block], output: IO[bytes], scratch: str) -> Report:
    """`blocks` is one block of any kind, or several whole files that the executable can open."""
    first = blocks[0]
    is_piped = not first.file.is_local
    environment = {name: value for name, value in os.environ.items() if name != "JQJ_PLAIN_INPUT"}
    if is_piped and first.start > 0:  # Only the start of a file can announce an archive or an encoding.
        environment["JQJ_PLAIN_INPUT"] = "1"
    with tempfile.NamedTemporaryFile(dir=scratch) as events, tempfile.TemporaryFile(dir=scratch) as stderr:
        child = subprocess.Popen([executable, "--report", events.name, *input_arguments(blocks)], env=environment,
                                 stdin=subprocess.PIPE if is_piped else subprocess.DEVNULL, stdout=output,
                                 stderr=stderr)
        try:
            if child.stdin:
                feed(child.stdin, first)
        finally:
            child.communicate()
        stderr.seek(0)
        report = Report(first.file.path, first.start, child.returncode, stderr.read())
        report.read(events)
    return report
