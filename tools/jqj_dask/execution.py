"""Runs the executable once, on a worker."""
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import IO

from jqj_dask.blocks import Block
from jqj_dask.report import Report

READ_SIZE = 1 << 20


def shrinkage(block: Block) -> OSError:
    return OSError(f"{block.file.path} became shorter while it was being read")


def rest_of_line(file: IO[bytes], limit: int = sys.maxsize) -> Iterator[bytes]:
    """Reads past the next line feed, or up to the offset `limit`. In pieces, since a whole file may be one line."""
    while data := file.read(min(limit - file.tell(), READ_SIZE)):
        text, line_feed, later = data.partition(b"\n")
        yield text + line_feed
        if line_feed:
            file.seek(file.tell() - len(later))
            return


def read_block(block: Block) -> Iterator[bytes]:
    with block.file.system.open(block.file.path, "rb") as file:
        if block.end is None:
            while data := file.read(READ_SIZE):
                yield data
            return
        if block.start > 0:
            file.seek(block.start - 1)
            for _ in rest_of_line(file, block.end):
                pass  # An earlier block has this line.
        data = b"\n"
        while (left := block.end - file.tell()) > 0:
            if not (data := file.read(min(left, READ_SIZE))):
                raise shrinkage(block)
            yield data
        if not data.endswith(b"\n"):
            yield from rest_of_line(file)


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
