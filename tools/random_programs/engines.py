"""Runs a batch of programs in one process of each engine, and compares what they print."""

import os
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass

from .tree import Tree

JQJ_ENGINES = {
    "unoptimized": ("--engine", "interpreter", "--no-optimize"),
    "interpreter": ("--engine", "interpreter"),
    "jit": ("--engine", "jit"),
    "warm": ("--engine", "interpreter"),
    "matched": ("--engine", "interpreter"),
    "matched-jit": ("--engine", "jit"),
}
SAMPLE_RECORDS = 3
# A short run would otherwise never compile a regular expression to native code, nor learn a layout.
ENVIRONMENTS = {
    "warm": {"JQJ_REGEX_NATIVE_AFTER": "0"},
    "matched": {"JQJ_LEARN_FROM": str(SAMPLE_RECORDS)},
    "matched-jit": {"JQJ_LEARN_FROM": str(SAMPLE_RECORDS)},
}
COMPILE_ERROR = 3
# From -e, and from an error that no program has caught.
STATUSES_OF_RESULTS = (1, 4, 5)


@dataclass(frozen=True)
class Trial:
    programs: tuple[Tree, ...]
    inputs: tuple[str, ...]
    options: tuple[str, ...] = ("-c",)
    is_bare: bool = False  # Then there is one program, which is run as it stands.

    def source(self) -> str:
        """Unless bare, a line for each program: its results, each in an array, and then its error if it has one."""
        if self.is_bare:
            return str(self.programs[0])
        return ",\n".join(f"[try ({program.as_operand()} | [.]) catch {{error: .}}]" for program in self.programs)

    def stdin(self) -> str:
        return "".join(text + "\n" for text in self.inputs)


@dataclass(frozen=True)
class Result:
    status: int | None  # None after the time limit, and negative after a signal.
    stdout: str
    stderr: str


@dataclass(frozen=True)
class Engine:
    name: str
    command: tuple[str, ...]
    seconds: float

    def run(self, trial: Trial) -> Result:
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".jq") as source:
            source.write(trial.source())
            source.flush()
            try:
                process = subprocess.run([*self.command, *trial.options, "-f", source.name],
                                         input=trial.stdin().encode(),
                                         env={**os.environ, **ENVIRONMENTS.get(self.name, {})},
                                         capture_output=True, timeout=self.seconds, check=False)
            except subprocess.TimeoutExpired:
                return Result(None, "", "")
        return Result(process.returncode, process.stdout.decode(errors="surrogateescape"),
                      process.stderr.decode(errors="surrogateescape"))


@dataclass(frozen=True)
class Difference:
    trial: Trial
    reference: Engine
    expected: Result
    suspect: Engine
    actual: Result


@dataclass(frozen=True)
class Unanswered:
    """The reference did not run the programs to their end, so there is nothing to compare with."""
    trial: Trial
    result: Result


def compare(trial: Trial, engines: Sequence[Engine]) -> Difference | Unanswered | None:
    """The first engine is the reference."""
    expected = engines[0].run(trial)
    if expected.status != 0 and not (trial.is_bare and expected.status in STATUSES_OF_RESULTS):
        return Unanswered(trial, expected)
    for engine in engines[1:]:
        actual = engine.run(trial)
        if actual != expected:
            return Difference(trial, engines[0], expected, engine, actual)
    return None
