"""Trials of nested documents, with streaming forced on.

An `export` is an object with a `version`, a small `meta`, an array of events in `items`, an object of them in `index`,
another export in `data`, and an array of exports in `batches`. Each may be missing, repeated or of another kind.
"""

from dataclasses import replace
from random import Random

from .engines import Frame, Trial
from .events import Events
from .programs import random_size
from .questions import invalid_text, question_trial
from .streams import LONG_LINE, OTHER_VALUES

SMALL_MEMBERS = {"version": ("1", "2", "2", "1.0", '"v3"', "null"),
                 "meta": ('{"k":"a"}', '{"k":"b","items":[1]}', "{}")}
LARGE_MEMBERS = {"items": "events", "index": "table", "data": "export", "batches": "exports"}
# The type of the program's input, the options that give it, and the types that a document may then have.
READINGS = (
    *(("export", "", ("export",)),) * 10, *(("table", "", ("table",)),) * 2, ("events", "", ("events",)),
    ("exports", "", ("exports",)), ("exports", "-s", ("export",)), *(("shelf", "-n", ("export",)),) * 3,
    *(("leaves", "-n --stream", ("events", "events", "table", "export", "export", "exports")),) * 3)


class Document:
    """Its pieces are such that most can be left out, which is how it is shrunk."""

    def __init__(self, random: Random, program: str, with_nan: bool) -> None:
        self.random = random
        self.program = program + " items" * (random.random() < 0.5)
        self.events = Events(random, with_nan)
        self.repeats = random.choice((0, 0, 0, 0.05, 0.3))
        self.surprises = random.choice((0, 0, 0, 0.1, 0.3))

    def value(self, kind: str, depth: int = 0) -> list[str]:
        random = self.random
        if random.random() < self.surprises:
            if depth > 0 and random.random() < 0.6:
                return [random.choice(OTHER_VALUES)]
            kind = random.choice(("events", "table", "table", "export"))
        length = random.choice((0, 1, 2, 3, 5, 8) if depth > 1 else (0, 1, 4, 8, 8, 14, 14, 36))
        match kind:
            case "events":
                return _container("[]", [[event] for event in self.events.take(length)])
            case "exports":
                count = random.choice((0, 1, 2, 2, 3, 5) if depth < 2 else (1, 2))
                return _container("[]", [self.value("export", depth + 1) for _ in range(count)])
            case "table":
                keys = self.shuffled_with_repeats([f"k{index}" for index in range(length)])
                return _container("{}", [[f'"{key}":{self.events.next()}'] for key in keys])
        names = [name for name in SMALL_MEMBERS if random.random() < 0.85]
        names += [name for name in LARGE_MEMBERS if random.random() < self.chance_of(name, depth)]
        return _container("{}", [self.member(key, depth) for key in self.shuffled_with_repeats(names)])

    def chance_of(self, name: str, depth: int) -> float:
        """Mostly what the program names, which keeps the document short."""
        if name in ("data", "batches") and depth >= 2 * self.program.count(name):
            return 0.1 if depth == 0 else 0
        return 0.96 if name in self.program else 0.2

    def shuffled_with_repeats(self, keys: list[str]) -> list[str]:
        keys = keys + [key for key in keys if self.random.random() < self.repeats]
        self.random.shuffle(keys)
        return [f"\\u{ord(key[0]):04x}{key[1:]}" if self.random.random() < self.repeats / 2 else key for key in keys]

    def member(self, key: str, depth: int) -> list[str]:
        name = key.encode().decode("unicode_escape")
        first, *rest = ([self.random.choice(SMALL_MEMBERS[name])] if name in SMALL_MEMBERS
                        else self.value(LARGE_MEMBERS[name], depth + 1))
        return [f'"{key}":{self.random.choice(("", "", " "))}{first}', *rest]


def _container(brackets: str, children: list[list[str]]) -> list[str]:
    for child in children[:-1]:
        child[-1] += ","
    return [brackets[0], *(piece for child in children for piece in child), brackets[1]]


def _damaged(random: Random, pieces: list[str], for_jq: bool) -> list[str]:
    place = random.choice((len(pieces), len(pieces) - 1, random.randrange(len(pieces))))
    return pieces[:place] if random.random() < 0.3 else [*pieces[:place], invalid_text(random, for_jq), *pieces[place:]]


def _lengthened(pieces: list[str], random: Random) -> list[str]:
    """Spaces make the one line long enough to be cut in several places."""
    width = 2 * LONG_LINE // max(len(pieces), 1)
    return [piece + " " * random.randrange(width + 1) for piece in pieces]


def random_document(random: Random, mean_size: int, for_jq: bool) -> Trial:
    input_type, reading, kinds = random.choice(READINGS)
    trial = question_trial(random, input_type, random_size(random, mean_size) - 1, for_jq)
    document = Document(random, trial.source(), with_nan=random.random() < 0.1)
    count = random.choice((1, 2, 3) if reading in ("-n", "-s") else (1,) * 9 + (2,))
    pieces = [piece for _ in range(count) for piece in document.value(random.choice(kinds))]
    if random.random() < 0.1:
        pieces = _damaged(random, pieces, for_jq)
    between = random.choice(("\n",) * 6 + ("\n  ", "\r\n", ""))
    options = [*trial.options, *reading.split()]
    if not reading and not for_jq and "--output-format" not in options and random.random() < 0.05:
        options.append("-i")
        trial = replace(trial, file_count=1, is_gzipped=False)
    return replace(trial, inputs=tuple(pieces if between else _lengthened(pieces, random)), options=tuple(options),
                   frame=Frame("", between, random.choice(("\n", "\n", ""))))
