"""Runs a batch of programs in one process of each engine, and compares what they print."""

import gzip
import os
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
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
    "staged-switching": ("--engine", "auto", "--threads", "3"),
}
JQJ_ENGINES |= STAGING_ENGINES
SAMPLE_RECORDS = 3
# A short run would otherwise never compile a regular expression to native code, learn a layout or index an array.
ENVIRONMENTS = {
    "jit": {"JQJ_INDEX_ALWAYS": "1"},
    "indexed": {"JQJ_INDEX_ALWAYS": "1"},
    "staged-switching": {"JQJ_SWITCH_AFTER": "150"},
    "warm": {"JQJ_REGEX_NATIVE_AFTER": "0"},
    "matched": {"JQJ_LEARN_FROM": str(SAMPLE_RECORDS)},
    "matched-jit": {"JQJ_LEARN_FROM": str(SAMPLE_RECORDS)},
}
# Passing all of it on would take a tenth of the time.
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if re.fullmatch(r"PATH|TMPDIR|TZ|LANG|(LC|LD|JQJ|SIMDJSON|[A-Z]+SAN)_\w+", name)}
COMPILE_ERROR = 3
# From -e, from invalid input, and from an error that no program has caught.
STATUSES_OF_RESULTS = (1, 2, 4, 5)
STATS = re.compile(r"records: \d+\nbytes: \d+\n.*", re.DOTALL)
SIGNS = {"staged": "staged: [1-9]", "on several threads": "threads: [2-9]", "streamed": "documents streamed: [1-9]",
         "spilled": "bytes spilled: [1-9]"}


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _text(data: bytes) -> str:
    return data.decode(errors="surrogateescape")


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
    memory_limit: str = ""
    is_gzipped: bool = False  # Of the files.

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
        parts = (text[cuts[index]:cuts[index + 1]] for index in range(self.file_count))
        return {f"{index}.json": _text(gzip.compress(_bytes(part), mtime=0)) if self.is_gzipped else part
                for index, part in enumerate(parts)}

    def limits(self) -> tuple[str, ...]:
        return ("--memory-limit", self.memory_limit) if self.memory_limit else ()


@dataclass(frozen=True)
class Result:
    status: int | None  # None after the time limit, and negative after a signal.
    stdout: str
    stderr: str
    files: tuple[bytes, ...] = ()  # As they are afterwards.


@dataclass(frozen=True)
class Engine:
    name: str
    command: tuple[str, ...]
    seconds: float
    coverage: Counter[str] = field(default_factory=Counter)  # In how many runs --stats has shown each thing.

    def run(self, trial: Trial) -> Result:
        files = trial.files()
        if not files:
            return self.run_in(None, trial, ())
        with tempfile.TemporaryDirectory() as folder:
            for name, text in files.items():
                Path(folder, name).write_bytes(_bytes(text))
            return self.run_in(folder, trial, tuple(files))

    def run_in(self, folder: str | None, trial: Trial, files: tuple[str, ...]) -> Result:
        is_staging = self.name in STAGING_ENGINES
        settings = ENVIRONMENTS.get(self.name, {}) | dict(trial.settings if is_staging else ())
        command = [*self.command, *(("--stats", *trial.limits()) if is_staging else ()), *trial.options]
        try:
            process = subprocess.run([*command, "--", trial.source(), *files], cwd=folder, input=_bytes(trial.stdin()),
                                     env=ENVIRONMENT | settings, capture_output=True, timeout=self.seconds, check=False)
        except subprocess.TimeoutExpired:
            return Result(None, "", "")
        messages = self.without_stats(_text(process.stderr)) if is_staging else _text(process.stderr)
        return Result(process.returncode, _text(process.stdout), messages,
                      tuple(Path(folder or "", name).read_bytes() for name in files))

    def without_stats(self, messages: str) -> str:
        self.coverage["runs"] += 1
        stats = STATS.search(messages)
        if not stats:
            return messages
        self.coverage.update(name for name, sign in SIGNS.items() if re.search(sign, stats[0]))
        for names in re.findall("operators: (?!none)(.*)", stats[0]):
            self.coverage.update(set(names.split(", ")))
        return messages[:stats.start()]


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
