"""Runs jq's own tests, which are not part of this project: jq_suite ENGINE FOLDER."""
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from support.build import ENGINES, MATCHING_ENGINES, SKIPPED

TESTS_IN_SUITE = 738
FEWEST_MATCHED = 250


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


def tests_with_records(file: Path) -> Iterator[tuple[bytes, bytes]]:
    """The program and input of each test whose input is an array or object."""
    for paragraph in re.split(rb"\n\s*\n", file.read_bytes()):
        lines = [line for line in paragraph.splitlines() if line.strip() and not line.lstrip().startswith(b"#")]
        if len(lines) >= 2 and not lines[0].startswith(b"%%") and lines[1].lstrip().startswith((b"[", b"{")):
            yield lines[0], lines[1]


def run_as_command(command: list[str], program: bytes, record: bytes, folder: Path) -> tuple[object, bool]:
    """What the command did, and whether the record matched a layout, in native code if there is any."""
    done = subprocess.run([*command, "--stats", "-cL", "modules", "--", program], input=record + b"\n", cwd=folder,
                          check=False, capture_output=True)
    messages, _, stats = done.stderr.rpartition(b"records: ")
    share = b"matched in native code" if "jit" in command else b"matched a layout"
    return (done.returncode, done.stdout, messages), share + b": 100.0%" in stats


def compare_with_general_reader(command: list[str], folder: Path) -> int:
    """--run-tests reads no records, so each test becomes a command. jq-suite/interpreter vouches for the reference."""
    matched = failed = 0
    for file in sorted(folder.glob("*.test")):
        for program, record in tests_with_records(file):
            expected, _ = run_as_command(ENGINES["interpreter"], program, record, folder)
            seen, has_matched = run_as_command(command, program, record, folder)
            matched += has_matched
            if seen != expected:
                failed += 1
                print(f"{file.name}: {program!r} on {record!r}: expected {expected}, got {seen}")
    print(f"{matched} matched a layout, and {failed} failed")
    return int(failed > 0 or matched < FEWEST_MATCHED)


def main(engine: str, folder: Path) -> int:
    if not folder.is_dir():
        print(f"Skipped jq's own tests: {folder} is missing. The CMake variable JQJ_JQ_TESTS_DIR names their folder.")
        return SKIPPED
    if engine in MATCHING_ENGINES:
        return compare_with_general_reader(ENGINES[engine], folder)
    passed = sum(count_passes(ENGINES[engine], file) for file in sorted(folder.glob("*.test")))
    print(f"{passed} passed in files without a failure, of {TESTS_IN_SUITE}")
    return int(passed != TESTS_IN_SUITE)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
