"""Divides the input among tasks: large files are split, and small ones share a task."""
from collections.abc import Callable
from dataclasses import dataclass

from jqj_dask.files import File

# Several for each core keep all of them busy until near the end.
TASKS_PER_CORE = 4
SMALLEST_BLOCK = 16 << 20
# A task costs about as much as filtering 30 MB. The second limit is for results that wait to be printed, and
# batches.py lifts it where they turn out to be small.
LARGEST_BLOCK, LARGEST_PRINTED_BLOCK = 512 << 20, 64 << 20

# Only for estimating work, so a wrong guess from a name does no harm.
ARCHIVE_SUFFIXES, COMPRESSION_RATIO = (".gz", ".zst", ".xz", ".bz2", ".lz4"), 8
COST_OF_OPENING = 64 << 10


@dataclass
class Block:
    """The lines of a file that start at or after `start` and before `end`. Without an end, all of it."""
    file: File
    start: int = 0
    end: int | None = None

    @property
    def work(self) -> int:
        """In bytes of plain text."""
        if self.end is not None:
            return self.end - self.start
        is_archive = self.file.path.endswith(ARCHIVE_SUFFIXES)
        return COST_OF_OPENING + self.file.size * (COMPRESSION_RATIO if is_archive else 1)


def work_in(blocks: list[Block]) -> int:
    return sum(block.work for block in blocks)


def split(file: File, size: int) -> list[Block]:
    return [Block(file, start, min(start + size, file.size)) for start in range(0, file.size, size)]


def even_size(file: File, most: int) -> int:
    """The size that gives as few blocks as `most` does, without a short last one."""
    count = -(-file.size // most)
    return -(-file.size // count)


def divide(files: list[File], block_size: int | None, cores: int, is_printed: bool,
           can_split: Callable[[File], bool]) -> list[list[Block]]:
    """The blocks of each task, in input order: one part of a file, or any number of whole files."""
    share = work_in([Block(file) for file in files]) // (cores * TASKS_PER_CORE)
    most = block_size or max(SMALLEST_BLOCK, min(share, LARGEST_PRINTED_BLOCK if is_printed else LARGEST_BLOCK))
    tasks: list[list[Block]] = []
    room = 0
    for file in files:
        if file.size > most and can_split(file):
            tasks += [[block] for block in split(file, block_size or even_size(file, most))]
            room = 0
            continue
        whole = Block(file)
        if whole.work > room:
            tasks.append([])
            room = min(most, share)
        tasks[-1].append(whole)
        room -= whole.work
    return tasks
