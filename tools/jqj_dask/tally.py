"""Turns the reports of many processes into the messages and the exit status of one."""
import sys
from dataclasses import dataclass

from jqj_dask.report import NOT_UTF8, SKIPPED, Report
from jqj_dask.status import EXIT_ERROR, EXIT_FALSY, EXIT_NO_RESULT, EXIT_SUCCESS


def say(text: bytes) -> None:
    sys.stderr.buffer.write(text)
    sys.stderr.flush()


@dataclass
class Tally:
    lines_before: int = 0  # In the file, before the next block.
    has_warned: bool = False
    skipped_lines: int = 0
    notes_of_skipping: int = 0
    first_note: bytes = b""
    has_damage: bool = False
    any_error: bool = False
    last_record: str | None = None
    last_result: bool | None = None

    def add(self, report: Report) -> None:
        """Writes the report's messages. Reports must come in input order."""
        if report.start == 0:
            self.lines_before = 0
        for messages in report.messages:
            if messages.kind == SKIPPED:
                self.first_note = self.first_note or messages.text(self.lines_before)
                self.notes_of_skipping += 1
            elif messages.kind != NOT_UTF8 or not self.has_warned:
                say(messages.text(self.lines_before))
                self.has_warned |= messages.kind == NOT_UTF8
        say(report.stderr)
        if summary := report.summary:
            self.lines_before += summary["lines"]
            self.skipped_lines += summary["skipped_lines"]
            self.has_damage |= summary["damaged_file"]
            self.any_error |= summary["any_error"]
            self.last_record = summary["last_record"] or self.last_record
            self.last_result = self.last_result if summary["last_result"] is None else summary["last_result"]

    def say_what_was_skipped(self) -> None:
        say(self.first_note)
        if self.notes_of_skipping > 1:
            say(b"jqj-dask: that is for one block; %d lines were skipped in all\n" % self.skipped_lines)

    def status(self, is_strict: bool, follows_result: bool) -> int:
        if self.has_damage or (is_strict and self.any_error) or self.last_record == "raised":
            return EXIT_ERROR
        if not follows_result or self.last_result:
            return EXIT_SUCCESS
        return EXIT_NO_RESULT if self.last_result is None else EXIT_FALSY
