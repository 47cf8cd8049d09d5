"""What a worker does for one task."""
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import IO

from jqj_dask.blocks import Block
from jqj_dask.execution import execute
from jqj_dask.files import START_OF_OBJECT
from jqj_dask.parts import Part
from jqj_dask.report import Report

# So many paths of the usual length fit on any command line.
FILES_PER_PROCESS = 256

# The results themselves, or the path of a file in the spool. They are empty if they went to a part.
Output = bytes | str


class Unfinished(Exception):
    """Keeps a draft from becoming a part."""


def can_share_process(block: Block) -> bool:
    """Whether it is surely plain JSON that ends with a line feed. Otherwise jq might join it to the next file."""
    if not block.file.is_local or block.end is not None:
        return False
    with suppress(OSError), open(block.file.path, "rb", buffering=0) as file:
        is_json = file.read(len(START_OF_OBJECT)) == START_OF_OBJECT
        file.seek(-1, os.SEEK_END)
        return is_json and file.read(1) == b"\n"
    return False


def group_by_process(blocks: list[Block]) -> list[list[Block]]:
    groups = []
    for can_share, neighbours in groupby(blocks, can_share_process):
        run, size = list(neighbours), FILES_PER_PROCESS if can_share else 1
        groups += [run[start:start + size] for start in range(0, len(run), size)]
    return groups


@dataclass
class Task:
    blocks: list[Block]
    is_combining: bool
    part: Part | None
    spool: str | None  # A folder that the worker shares with the client, so that results need not pass through Dask.

    def ends_job(self, report: Report) -> bool:
        return not report.is_complete or (self.is_combining and report.summary["any_error"])

    def filter_groups(self, executable: str, groups: list[list[Block]], output: IO[bytes],
                      scratch: str) -> list[Report]:
        reports = []
        for group in groups:
            offset = output.tell()
            report = execute(executable, group, output, scratch)
            if len(group) > 1 and self.ends_job(report):
                # Taking the files one by one finds the one at fault, and counts lines from its start.
                output.truncate(output.seek(offset))
                reports += self.filter_groups(executable, [[block] for block in group], output, scratch)
            else:
                reports.append(report)
            if self.ends_job(reports[-1]):
                break
        return reports

    def run(self, executable: str, scratch: str) -> tuple[list[Report], Output]:
        groups = group_by_process(self.blocks)
        if self.part:
            with suppress(Unfinished), self.part.writing(scratch) as output:
                reports = self.filter_groups(executable, groups, output, scratch)
                if self.ends_job(reports[-1]):
                    raise Unfinished
            return reports, b""
        if self.spool:
            with tempfile.NamedTemporaryFile(dir=self.spool, buffering=0, delete=False) as output:
                return self.filter_groups(executable, groups, output, scratch), output.name
        with tempfile.TemporaryFile(dir=scratch, buffering=0) as output:
            reports = self.filter_groups(executable, groups, output, scratch)
            output.seek(0)
            return reports, output.read()


@dataclass
class Outcome:
    task: Task
    reports: list[Report]  # One for each process, up to the one that ends the job.
    output: Output

    @property
    def output_size(self) -> int:
        return os.path.getsize(self.output) if isinstance(self.output, str) else len(self.output)
