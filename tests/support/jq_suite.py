"""Runs jq's own tests, which are not part of this project: jq_suite ENGINE FOLDER."""
import os
import re
import subprocess
import sys
from pathlib import Path

from support.build import ENGINES, SKIPPED

TESTS_IN_SUITE = 738


def count_passes(command: list[str], file: Path) -> int:
    done = subprocess.run([*command, "-L", "modules", "--run-tests", file.name], cwd=file.parent, check=False,
                          env={**os.environ, "PAGER": "less"}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    report = done.stdout.decode(errors="replace")
    summary = re.search(r"^(\d+) of \d+ tests passed.*", report, re.MULTILINE)
    if done.returncode != 0 or not summary:
        print(f"{file.name}: exit status {done.returncode}", re.sub(r"(?m)^Test #.*\n", "", report), sep="\n")
        return 0
    print(f"{file.name}: {summary[0]}")
    return int(summary[1])


def main(engine: str, folder: Path) -> int:
    if not folder.is_dir():
        print(f"Skipped jq's own tests: {folder} is missing. The CMake variable JQJ_JQ_TESTS_DIR names their folder.")
        return SKIPPED
    passed = sum(count_passes(ENGINES[engine], file) for file in sorted(folder.glob("*.test")))
    print(f"{passed} passed in files without a failure, of {TESTS_IN_SUITE}")
    return int(passed != TESTS_IN_SUITE)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
