"""Recorded command-line cases: loading one, running it and comparing the result. See tests/README.md."""
import json
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from support.build import ON_AARCH64

SECONDS_PER_COMMAND = 120


@dataclass
class Case:
    name: str
    args: list[str]
    status: int
    stdin: str = ""
    files: dict[str, str] = field(default_factory=dict)
    env: dict[str, str] = field(default_factory=dict)
    stdout: str | None = None
    stdout_on_aarch64: str | None = None
    stderr: str | None = None
    stderr_has: str | None = None
    needs_parser: bool = False


@dataclass
class Outcome:
    status: int | None  # None after a time-out.
    stdout: str
    stderr: str


# Runs a case in a folder that already holds its files.
Runner = Callable[[Case, Path], Outcome]


def to_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def load(file: Path) -> list[Case]:
    """Each case is named FILE/NAME. A misspelt field is an error, since it would leave something unchecked."""
    cases = (Case(**json.loads(line)) for line in file.read_bytes().splitlines() if line.strip())
    return [replace(case, name=f"{file.stem}/{case.name}") for case in cases]


def may_have_records(case: Case) -> bool:
    """Whether its input could hold an array or object, without which there is no layout to learn."""
    return any(re.search(r"[\[{]", text) for text in (case.stdin, *case.files.values()))


def execute(words: list[str], folder: Path, env: dict[str, str], stdin: str = "") -> Outcome:
    def to_text(data: bytes) -> str:
        return data.decode("utf-8", "surrogateescape").replace(str(folder), "$HOME")

    try:
        done = subprocess.run([to_bytes(word) for word in words], input=to_bytes(stdin), cwd=folder, check=False,
                              env={"LC_ALL": "C.UTF-8", "TZ": "UTC", "HOME": str(folder), **env},
                              capture_output=True, timeout=SECONDS_PER_COMMAND)
    except subprocess.TimeoutExpired:
        return Outcome(None, "", "timed out")
    return Outcome(done.returncode, to_text(done.stdout), to_text(done.stderr))


def command_runner(command: list[str]) -> Runner:
    return lambda case, folder: execute([*command, *case.args], folder, case.env, case.stdin)


def observe(runner: Runner, case: Case) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in case.files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(to_bytes(content))
        return runner(case, Path(folder))


def excerpts(expected: str, seen: str) -> str:
    """Shows both texts from a little before the place where they part."""
    parting = next((i for i, pair in enumerate(zip(expected, seen)) if pair[0] != pair[1]),
                   min(len(expected), len(seen)))
    start = max(0, parting - 100)
    return f"from character {start}, expected {expected[start:]!a:.300}, got {seen[start:]!a:.300}"


def differences(case: Case, seen: Outcome) -> Iterator[str]:
    if case.status != seen.status:
        yield f"status: expected {case.status}, got {seen.status}, after {seen.stderr!a:.1000}"
    stdout = case.stdout_on_aarch64 if ON_AARCH64 and case.stdout_on_aarch64 else case.stdout
    for stream, expected, text in (("stdout", stdout, seen.stdout), ("stderr", case.stderr, seen.stderr)):
        if expected is not None and expected != text:
            yield f"{stream}: {excerpts(expected, text)}"
    if case.stderr_has is not None and not re.search(case.stderr_has, seen.stderr):
        yield f"stderr: expected a match of {case.stderr_has!a}, got {seen.stderr!a:.300}"
