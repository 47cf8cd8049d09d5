"""How jqj-dask divides files among tasks."""
import io
import unittest
from types import SimpleNamespace

from jqj_dask.batches import Batches
from jqj_dask.blocks import divide, split, work_in
from jqj_dask.execution import read_block
from jqj_dask.files import File
from jqj_dask.stores import READ_SIZE
from jqj_dask.task import Task

MIB, GIB = 1 << 20, 1 << 30


def sizes_of_tasks(sizes, cores, block_size=None, is_printed=False, suffix=""):
    files = [File(None, f"{number}{suffix}", size) for number, size in enumerate(sizes)]
    tasks = divide(files, block_size, cores, is_printed, lambda file: not suffix)
    return [sum((block.end or block.file.size) - block.start for block in task) for task in tasks]


class Sizes(unittest.TestCase):
    def test_tasks_are_as_large_as_keeps_each_core_busy(self):
        self.assertEqual(sizes_of_tasks([GIB], cores=2), [128 * MIB] * 8)
        self.assertEqual(sizes_of_tasks([GIB], cores=8), [32 * MIB] * 32)

    def test_limits(self):
        self.assertEqual(sizes_of_tasks([GIB], cores=1000), [16 * MIB] * 64)
        self.assertEqual(sizes_of_tasks([100 * GIB], cores=2), [512 * MIB] * 200)
        self.assertEqual(sizes_of_tasks([100 * GIB], cores=2, is_printed=True), [64 * MIB] * 1600)

    def test_a_file_is_cut_evenly_unless_the_size_is_given(self):
        self.assertEqual(sizes_of_tasks([18 * MIB], cores=2), [9 * MIB] * 2)
        self.assertEqual(sizes_of_tasks([250], cores=2, block_size=100), [100, 100, 50])

    def test_small_files_share_a_task_only_if_there_are_many(self):
        self.assertEqual(sizes_of_tasks([MIB] * 5, cores=2), [MIB] * 5)
        self.assertEqual(sizes_of_tasks([MIB] * 800, cores=2), [100 * MIB] * 8)

    def test_an_archive_is_whole_and_counts_for_more(self):
        self.assertEqual(sizes_of_tasks([GIB], cores=2, suffix=".gz"), [GIB])
        self.assertEqual(max(sizes_of_tasks([MIB] * 8000, cores=2, suffix=".gz")), 63 * MIB)


class Batching(unittest.TestCase):
    def sizes_in_mib(self, share_kept_at):
        shares = divide([File(None, "log", 8 * GIB)], None, 2, True, lambda file: True)
        batches = Batches([Task(blocks, False, None, None) for blocks in shares], cores=2)
        tasks = []
        for task in batches:
            tasks.append(task)
            batches.note_results(task, int(work_in(task.blocks) * share_kept_at(task.blocks[0].start)))
        self.assertEqual([[block] for task in tasks for block in task.blocks], shares)
        return [work_in(task.blocks) // MIB for task in tasks]

    def test_tasks_grow_while_results_are_small_and_shrink_at_the_end(self):
        sizes = self.sizes_in_mib(lambda offset: 0)
        self.assertEqual((sizes[:5], sizes[-4:]), ([64, 128, 256, 512, 512], [128, 64, 64, 64]))

    def test_large_results_keep_them_small(self):
        self.assertEqual(set(self.sizes_in_mib(lambda offset: 3)), {64})
        self.assertEqual(self.sizes_in_mib(lambda offset: offset > 0)[:4], [64, 128, 64, 64])


class CountingFile(io.BytesIO):
    def close(self):
        self.reached = self.tell()


class Streaming(unittest.TestCase):
    def test_a_long_line_is_read_in_pieces_and_by_one_block(self):
        content = b"1\n" + b'{"a":1}' * MIB + b"\n2\n"
        stored = CountingFile(content)
        file = File(SimpleNamespace(open=lambda path, mode: stored), "firehose", len(content))
        pieces = []
        for block in split(file, MIB):
            stored.seek(0)
            pieces += (own := list(read_block(block)))
            self.assertTrue(own or stored.reached <= block.end)
        self.assertTrue(b"".join(pieces) == content)
        self.assertLessEqual(max(map(len, pieces)), READ_SIZE)
