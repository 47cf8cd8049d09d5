"""A program as a tree of text, which can be printed and made smaller."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

NEEDS_NO_PARENTHESES = re.compile(r'[\w$.]+|"[^"]*"|\[\]|\{\}')


@dataclass(frozen=True)
class Tree:
    parts: tuple[str | Tree, ...]
    is_filter: bool = True  # Otherwise it is a fragment, such as a piece of a regular expression.

    def __str__(self) -> str:
        return "".join(part if isinstance(part, str) else part.as_operand() for part in self.parts)

    def as_operand(self) -> str:
        text = str(self)
        return text if not self.is_filter or NEEDS_NO_PARENTHESES.fullmatch(text) else f"({text})"

    def children(self) -> Iterator[tuple[int, Tree]]:
        return ((index, part) for index, part in enumerate(self.parts) if isinstance(part, Tree))

    def descendants(self) -> Iterator[Tree]:
        for _, child in self.children():
            yield child
            yield from child.descendants()

    def simplifications(self) -> Iterator[Tree]:
        """Trees that differ from this in one place, the boldest first. Some of them will not compile."""
        for text in (".", "1", "null", "empty", "[1]", "1,2") if self.is_filter else ("", "a"):
            yield Tree((text,), self.is_filter)
        yield from (tree for tree in self.descendants() if tree.is_filter == self.is_filter)
        for index, child in self.children():
            for simpler in child.simplifications():
                yield Tree((*self.parts[:index], simpler, *self.parts[index + 1:]), self.is_filter)
