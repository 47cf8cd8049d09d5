"""Runs one unittest file for CTest, which shows it as skipped when nothing in it could run."""
import sys
import unittest

from support.build import SKIPPED

if __name__ == "__main__":
    result = unittest.main(module=None, verbosity=2, exit=False).result
    if not result.wasSuccessful() or not (result.testsRun or result.skipped):
        sys.exit(1)
    sys.exit(SKIPPED if len(result.skipped) >= result.testsRun else 0)
