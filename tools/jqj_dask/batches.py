"""Joins tasks while their results are small.

Results that wait to be printed take memory, so such a job is divided finely. But if the filter keeps little, that only
adds to the cost of scheduling. How much it keeps shows once the first results are in.
"""
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from jqj_dask.blocks import LARGEST_BLOCK, LARGEST_PRINTED_BLOCK, work_in
from jqj_dask.task import Outcome, Task


class Batches:
    def __init__(self, tasks: list[Task], cores: int) -> None:
        self.tasks, self.cores = deque(tasks), cores
        self.work_left = sum(work_in(task.blocks) for task in tasks)
        self.size = LARGEST_PRINTED_BLOCK

    def note_results(self, task: Task, size: int) -> None:
        """Aims at results of LARGEST_PRINTED_BLOCK bytes. The size falls at once, and at most doubles."""
        fitting = LARGEST_PRINTED_BLOCK * work_in(task.blocks) // max(1, size)
        self.size = min(fitting, 2 * self.size, LARGEST_BLOCK)

    def watch(self, outcomes: Iterator[Outcome]) -> Iterator[Outcome]:
        for outcome in outcomes:
            self.note_results(outcome.task, outcome.output_size)
            yield outcome

    def __iter__(self) -> Iterator[Task]:
        while self.tasks:
            batch = self.tasks.popleft()
            blocks = list(batch.blocks)
            # Towards the end they get smaller again, so that all cores finish together.
            room = min(self.size, self.work_left // self.cores) - work_in(blocks)
            while self.tasks and (room := room - work_in(self.tasks[0].blocks)) >= 0:
                blocks += self.tasks.popleft().blocks
            self.work_left -= work_in(blocks)
            yield replace(batch, blocks=blocks)
