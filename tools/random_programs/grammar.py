"""Reads the rules in grammar/*.txt.

A rule is a line `WEIGHT INPUT OUTPUT TEMPLATE`. Types make errors rare, but they are not promises. The exceptions are
the strict types, which keep loops short, paths valid and patterns well formed.

A template is jq with holes, and `#` in it becomes a number that no other rule has. A hole is written in backquotes:

    TYPE[@INPUT] [DECLARATION ...]

Beside the names of types there are T, the type that is wanted; D, that of the input; E, that of the input's elements;
and U and V, chosen at random. A declaration is one of:

    $x:TYPE                     a variable
    f#(HOLE;HOLE):INPUT>OUTPUT  a function, with or without parameters
    label:$l#                   a label
    subject:$x:TYPE             a variable that questions can be asked of
    cut                         the hole's consumer may break
    whole                       the hole's outputs are collected, so its consumer does not
    constant                    the hole is a literal
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

SUPERTYPES = {
    "small": "number", "number": "any", "boolean": "any", "key": "string", "ascii": "string", "string": "any",
    "numbers": "array", "strings": "array", "rows": "array", "array": "any",
    "record": "object", "row": "object", "object": "any", "number_path": "path",
    "needle": "any", "pool": "array", "pile": "any",
    "log": "any", "holder": "any", "top": "holder", "shallow": "holder", "deep": "holder",
    "item": "any", "amount": "item", "event": "item", "ask": "item", "subject": "item", "text": "subject",
    "feed": "subject", "journal": "feed", "export": "feed", "table": "feed", "shelf": "feed", "leaves": "feed",
    "sequence": "feed", "events": "sequence", "amounts": "sequence", "items": "sequence", "groups": "sequence",
    "heaps": "sequence", "exports": "sequence",
}
ELEMENT_TYPES = {
    "numbers": "number", "strings": "string", "rows": "row",
    "amounts": "amount", "items": "item", "groups": "events", "heaps": "items", "exports": "export",
    **dict.fromkeys(("events", "journal", "export", "table", "shelf", "leaves"), "event"),
}
# Holes of these types stay small, which leaves a program's size to its shape.
MINOR_TYPES = ("rank", "test", "amount", "event", "item", "fault", "operand", "count", "_rows")
VALUE_TYPES = ("number", "number", "string", "boolean", "numbers", "numbers", "strings", "rows", "array", "row",
               "object", "any")


@dataclass(frozen=True)
class Rule:
    weight: float
    input: str
    output: str
    template: str

    @property
    def is_leaf(self) -> bool:
        return "`" not in self.template

    def fits(self, given: str, wanted: str) -> bool:
        gives_wanted = not is_strict(wanted) if self.output == "T" else is_subtype(self.output, wanted)
        return gives_wanted and is_subtype(given, self.input)


@cache
def is_subtype(inner: str, outer: str) -> bool:
    return inner == outer or (inner in SUPERTYPES and is_subtype(SUPERTYPES[inner], outer))


def is_strict(name: str) -> bool:
    return name not in VALUE_TYPES and name != "record"


def is_fragment(name: str) -> bool:
    return name.startswith("_")


@cache
def all_rules() -> list[Rule]:
    rules = []
    for path in sorted((Path(__file__).parent / "grammar").glob("*.txt")):
        for line in path.read_text(encoding="utf-8").splitlines():
            if line and not line.startswith("#"):
                weight, given, output, template = line.split(maxsplit=3)
                # One line may hold several templates, which share its weight.
                templates = template.split("  ¦  ")
                rules += [Rule(float(weight) / len(templates), given, output, each) for each in templates]
    return rules
