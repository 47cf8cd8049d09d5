"""Runs a batch of programs in one process of each engine, and compares what they print."""

import os
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .tree import Tree

JQJ_ENGINES: dict[str, tuple[str, ...]] = {
    "unoptimized": ("--engine", "interpreter", "--no-optimize"),
    "interpreter": ("--engine", "interpreter"),
    "jit": ("--engine", "jit"),
    "warm": ("--engine", "interpreter"),
    "indexed": ("--engine", "interpreter"),
    "matched": ("--engine", "interpreter"),
    "matched-jit": ("--engine", "jit"),
}
# These run with the settings of the trial.
STAGING_ENGINES = {
    "staged": ("--engine", "interpreter", "--threads", "1"),
    "staged-threads": ("--engine", "interpreter", "--threads", "3"),
    "staged-jit": ("--engine", "jit", "--threads", "3"),
}
JQJ_ENGINES |= STAGING_ENGINES
SAMPLE_RECORDS = 3
# A short run would otherwise never compile a regular expression to native code, learn a layout or index an array.
ENVIRONMENTS = {
    "jit": {"JQJ_INDEX_ALWAYS": "1"},
    "indexed": {"JQJ_INDEX_ALWAYS": "1"},
    "warm": {"JQJ_REGEX_NATIVE_AFTER": "0"},
    "matched": {"JQJ_LEARN_FROM": str(SAMPLE_RECORDS)},
    "matched-jit": {"JQJ_LEARN_FROM": str(SAMPLE_RECORDS)},
}
COMPILE_ERROR = 3
# From -e, from invalid input, and from an error that no program has caught.
STATUSES_OF_RESULTS = (1, 2, 4, 5)


@dataclass(frozen=True)
class Frame:
    """The text around the inputs, which may make them the elements of a document."""
    before: str = ""
    between: str = "\n"
    after: str = "\n"


@dataclass(frozen=True)
class Trial:
    programs: tuple[Tree, ...]
    inputs: tuple[str, ...]
    options: tuple[str, ...] = ("-c",)
    is_bare: bool = False  # Then there is one program, which is run as it stands.
    frame: Frame = Frame()
    file_count: int = 0  # The text is cut into so many files. With none it is standard input.
    settings: tuple[tuple[str, str], ...] = ()  # Environment variables.

    def source(self) -> str:
        """Unless bare, a line for each program: its results, each in an array, and then its error if it has one."""
        if self.is_bare:
            return str(self.programs[0])
        return ",\n".join(f"[try ({program.as_operand()} | [.]) catch {{error: .}}]" for program in self.programs)

    def text(self) -> str:
        return self.frame.before + self.frame.between.join(self.inputs) + self.frame.after

    def stdin(self) -> str:
        return "" if self.file_count else self.text()

    def files(self) -> dict[str, str]:
        """Each ends with a line, unless the rest of the text is one."""
        text = self.text()
        shares = (len(text) * index // self.file_count for index in range(1, self.file_count))
        cuts = [0, *sorted(text.find("\n", share) + 1 or share for share in shares), len(text)]
        return {f"{index}.json": text[cuts[index]:cuts[index + 1]] for index in range(self.file_count)}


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
        settings = dict(trial.settings) if self.name in STAGING_ENGINES else ENVIRONMENTS.get(self.name, {})
        files = trial.files()
        with tempfile.TemporaryDirectory() as folder:
            for name, text in {"program.jq": trial.source(), **files}.items():
                Path(folder, name).write_bytes(text.encode(errors="surrogateescape"))
            try:
                process = subprocess.run([*self.command, *trial.options, "-f", "program.jq", *files], cwd=folder,
                                         input=trial.stdin().encode(errors="surrogateescape"),
                                         env={**os.environ, **settings},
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
