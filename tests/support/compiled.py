"""Runs a recorded case as an executable: its options and filter go to jqc, and its operands to the result."""
import os
import re
import tempfile
from pathlib import Path

from support.build import EMULATOR, JQC
from support.cases import Case, Outcome, execute

OPERAND_COUNTS = {"--arg": 2, "--argjson": 2, "--slurpfile": 2, "--rawfile": 2, "--indent": 1, "--on-invalid": 1,
                  "--threads": 1, "--library-path": 1, "-L": 1, "--output-format": 1, "--columns": 1,
                  "--split-into": 1, "--memory-limit": 1}
ONLY_FOR_JQJ = {"--run-tests", "--engine", "--emit", "--help", "-h", "--version", "-V", "--build-configuration"}


def divide(args: list[str]) -> tuple[list[str], list[str]] | None:
    """The arguments for jqc and for its executable; None for a case that has no filter to compile, or is about jqj."""
    options: list[str] = []
    later: list[str] = []
    source = None
    words = iter(args)
    for word in words:
        if "--" in later or not re.match(r"--|-[a-zA-Z]", word):
            if source is None:
                source = word
            else:
                later.append(word)
        elif word in ONLY_FOR_JQJ:
            return None
        elif word in ("--", "--args", "--jsonargs"):
            later.append(word)
        else:
            count = OPERAND_COUNTS.get(word, 0)
            operands = [operand for _, operand in zip(range(count), words)]
            if len(operands) < count:
                return None
            options += [word, *operands]
    return None if source is None else ([*options, "--", source], later)


def applies(case: Case) -> bool:
    return not case.needs_parser and divide(case.args) is not None


def run(case: Case, folder: Path) -> Outcome:
    division = divide(case.args)
    assert division
    with tempfile.TemporaryDirectory() as elsewhere:
        executable = f"{elsewhere}/filter"
        compiled = execute([*EMULATOR, JQC, "-o", executable, *division[0]], folder,
                           {**case.env, "PATH": os.environ["PATH"]})
        if compiled.status != 0:
            return compiled
        ran = execute([*EMULATOR, executable, *division[1]], folder, case.env, case.stdin)
    return Outcome(ran.status, compiled.stdout + ran.stdout, compiled.stderr + ran.stderr)
