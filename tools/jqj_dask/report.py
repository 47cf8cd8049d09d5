"""The --report of one process. docs/cli.md describes its messages and its summary."""
import json
from array import array
from dataclasses import dataclass, field
from typing import IO, Any

# The kinds that one process gives at most once, and so should a job.
NOT_UTF8, SKIPPED = "not_utf8", "skipped"


@dataclass
class Messages:
    """Any number of them, kept compactly, since each record may have one."""
    kind: str | None  # None for those that may be repeated.
    template: bytearray = field(default_factory=bytearray)  # With %d for each line number.
    lines: "array[int]" = field(default_factory=lambda: array("Q"))

    def add(self, text: list[str | int]) -> None:
        for piece in text:
            if isinstance(piece, str):
                self.template += piece.replace("%", "%%").encode()
            else:
                self.template += b"%d"
                self.lines.append(piece)

    def text(self, lines_before: int) -> bytes:
        return bytes(self.template) % tuple(lines_before + line for line in self.lines)


@dataclass
class Report:
    path: str  # Of the first block.
    start: int
    status: int
    stderr: bytes  # A fatal error, or --stats.
    messages: list[Messages] = field(default_factory=list)
    summary: dict[str, Any] = field(default_factory=dict)  # Empty if the process did not get to the end.

    @property
    def is_complete(self) -> bool:
        """Whether jqj would go on to later input, and the results are written. Some records may have raised errors."""
        summary = self.summary
        return bool(summary) and summary["status"] == self.status and not (summary["stopped"] or summary["unread_file"])

    def read(self, events: IO[bytes]) -> None:
        for line in events:
            if not line.endswith(b"\n"):  # The process was killed as it wrote.
                break
            event = json.loads(line)
            if event["kind"] == "summary":
                self.summary = event
                continue
            kind = event["kind"] if event["kind"] in (NOT_UTF8, SKIPPED) else None
            if not self.messages or self.messages[-1].kind != kind:
                self.messages.append(Messages(kind))
            self.messages[-1].add(event["text"])
