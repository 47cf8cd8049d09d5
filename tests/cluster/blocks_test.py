"""How jqj-dask divides files among tasks."""
import unittest

from jqj_dask.blocks import divide
from jqj_dask.files import File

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
        self.assertEqual(sizes_of_tasks([100 * GIB], cores=2, is_printed=True), [128 * MIB] * 800)

    def test_a_file_is_cut_evenly_unless_the_size_is_given(self):
        self.assertEqual(sizes_of_tasks([18 * MIB], cores=2), [9 * MIB] * 2)
        self.assertEqual(sizes_of_tasks([250], cores=2, block_size=100), [100, 100, 50])

    def test_small_files_share_a_task_only_if_there_are_many(self):
        self.assertEqual(sizes_of_tasks([MIB] * 5, cores=2), [MIB] * 5)
        self.assertEqual(sizes_of_tasks([MIB] * 800, cores=2), [100 * MIB] * 8)

    def test_an_archive_is_whole_and_counts_for_more(self):
        self.assertEqual(sizes_of_tasks([GIB], cores=2, suffix=".gz"), [GIB])
        self.assertEqual(max(sizes_of_tasks([MIB] * 8000, cores=2, suffix=".gz")), 63 * MIB)
