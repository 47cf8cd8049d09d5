"""The workloads, which are kept as data in workloads/SUITE.jsonl."""
import json
import re
from dataclasses import dataclass, field
from pathlib import Path

FOLDER = Path(__file__).with_name("workloads")


@dataclass
class Workload:
    group: str
    name: str
    args: list[str]
    file: str | None = None  # An input that is named as an argument.
    stdin: str | None = None  # An input that arrives through a pipe.
    copies: int = 1  # How many times the input is given.
    c: list[str] = field(default_factory=list)  # The arguments of helpers/baselines.c that do the same.
    sql: str = ""  # The same question for DuckDB, with FILE for the input.
    n: int = 0  # The smaller size at which growth is measured.
    input: str = "null"  # For a trap: the filter that writes its input.
    mib: int = 0  # For a trap: the most memory that it may take.

    @property
    def label(self) -> str:
        return f"{self.group}/{self.name}"

    def files(self, data: Path) -> list[str]:
        return [str(data / self.file)] * self.copies if self.file else []

    def piped_files(self, data: Path) -> list[str]:
        return [str(data / self.stdin)] * self.copies if self.stdin else []

    def input_size(self, data: Path) -> int:
        return sum(Path(file).stat().st_size for file in self.files(data) + self.piped_files(data))


def load(suite: str, only: str = "") -> list[Workload]:
    """`suite` is the name of one of ours, or the path of a file."""
    path = Path(suite) if suite.endswith(".jsonl") else FOLDER / f"{suite}.jsonl"
    workloads = (Workload(**json.loads(line)) for line in path.read_bytes().splitlines())
    return [workload for workload in workloads if re.search(only, workload.label)]
