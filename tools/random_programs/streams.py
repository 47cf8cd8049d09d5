"""Trials of the plans that stage and stream: folds over `inputs`, --slurp, and documents."""

import json
from dataclasses import replace
from random import Random

from .engines import Frame, Trial
from .inputs import json_text, tidied
from .programs import ProgramGenerator, Scope, random_size

STYLES = ("-c",) * 8 + ("-r", "-j", "-M", "-cS", "-ca", "-cC", "-ce", "-ce", "--raw-output0", "-c --strict")
ODD_VALUES = ("null", "1", "-0", "true", '"a, b"', '"],[{"', "[]", "{}", "[1,[2,3],4]", "nan", '{"n":1,"n":2}',
              '{"\\u006e":3}', '{"n":nan,"o":[nan]}', '{"s":"\udcff"}', '{"n":\n4}', ' {"n":2} ',
              "100000000000000000001", '{"items":[1,2,3]}', "[" * 300 + "]" * 300)
INVALID_TEXTS = ("", "{", "]", "}", ",", "tru", '{"n":1,}', '{"n":1,"z":"\\x"}', '{"n" 1}', '"open', "1 2", "[1,]",
                 "\0", "\ufeff1", '{"n":01x}', "1:2")
# What may stand where an array is expected, or beside it.
OTHER_VALUES = ("null", "7", '"s"', "[]", "{}", '[{"n":8},{"n":9,"s":"z"},{"n":1}]', '{"k":{"n":1},"l":{"n":2}}',
                '{"items":[{"n":5},{"n":6}]}', '{"items":3}', "[[1,2],[3]]")
ARRAYS = (Frame("[", ",", "]"), Frame("[", ",", "]"), Frame("[ ", " , ", " ]"), Frame("[", ",\n", "]"),
          Frame("[\n  ", ",\n  ", "\n]"), Frame("[\n  ", ",\n  ", "\n]"), Frame("[", "\r\n,", "]"))
# However small chunks are, only a line of several kilobytes is cut.
LONG_LINE = 14000
PATHS = {"top": (), "shallow": ("items",), "deep": ("data", "items")}


def _records(random: Random, least_length: int = 0) -> list[str]:
    kinds = [json_text(random, "record") for _ in range(4)]
    if random.random() < 0.4:
        kinds = [tidied(text) for text in kinds]
    records = random.choices(kinds, k=random.choice((0, 1, 3, 6, 6, 9, 9, 12, 12, 20)))
    while sum(map(len, records)) < least_length:
        records += random.choices(kinds, k=8)
    if random.random() < 0.3:
        for _ in range(random.randint(1, 3)):
            records.insert(random.randint(0, len(records)), random.choice(ODD_VALUES))
    if random.random() < 0.12:
        records.insert(random.choice((len(records), random.randint(0, len(records)))), random.choice(INVALID_TEXTS))
    return records


def _indented(text: str) -> str:
    try:
        return json.dumps(json.loads(text), indent=2) if len(text) < 400 else text
    except ValueError:
        return text


def log_frame(random: Random) -> Frame:
    return Frame(random.choice(("",) * 12 + ("\ufeff", "\n ")), random.choice(("\n",) * 8 + ("\r\n", " ", "\n\n", "")),
                 random.choice(("\n", "\n", "\n", "")))


def _siblings(random: Random, key: str) -> list[str]:
    """Other members of an object on the path. Some have the same key."""
    escaped = f"\\u{ord(key[0]):04x}{key[1:]}"
    keys = random.choices(("other", "other", "n", key, escaped), k=random.choice((0, 0, 0, 1, 2)))
    return [f'"{name}":{random.choice(OTHER_VALUES)}' for name in keys]


def _document_frame(random: Random, array: Frame, path: tuple[str, ...]) -> Frame:
    before, between, after = array.before, array.between, array.after
    if random.random() < 0.05:
        before, between, after = '{"k":', ',"k":', "}"
    for key in reversed(path if random.random() < 0.95 else random.choice(list(PATHS.values()))):
        before = "{" + ",".join([*_siblings(random, key), f'"{key}":{random.choice(("", " "))}{before}'])
        after = ",".join([after, *_siblings(random, key)]) + "}"
    if random.random() < 0.08:
        after = random.choice((after[:-1], after[:-1] + random.choice(INVALID_TEXTS) + after[-1], after + "]"))
    if random.random() < 0.15:
        whole = before + between.join(_records(random)) + after
        before = random.choice(("", "\ufeff", "1 ", '{"n":1}\n', whole + "\n")) + before
        after += random.choice(("", " 2", "\n[]\n", whole, "\n" + whole))
    return Frame(before, between, after + random.choice(("\n", "")))


def random_settings(random: Random) -> tuple[tuple[str, str], ...]:
    choices = {"JQJ_CHUNK_SIZE": (7, 60, 300, 300, 500, 500, 900, 4000), "JQJ_STREAM_AFTER": (1, 1, 1, 40, 400),
               "JQJ_LEARN_FROM": (0, 1, 3, 3)}
    return tuple((name, str(random.choice(values))) for name, values in choices.items())


def stream_trial(random: Random, start: str, mean_size: int) -> Trial:
    source = {"fold": "log", "slurp": "top"}.get(start) or random.choice(list(PATHS))
    generator = ProgramGenerator(random)
    generator.names_input = False
    program = generator.expression("fold" if start == "fold" else "query", Scope(source),
                                   1 + random_size(random, mean_size))
    array = random.choice(ARRAYS)
    records = _records(random, 0 if start != "document" else 1500 if "\n" in array.between else LONG_LINE)
    if random.random() < 0.15:
        records = [_indented(text) for text in records]
    options = random.choice(STYLES).split()
    trial = Trial((program,), tuple(records), is_bare=True, settings=random_settings(random),
                  file_count=random.choice((0, 0, 0, 1, 1, 2, 3)))
    if start == "document":
        return replace(trial, options=tuple(options), frame=_document_frame(random, array, PATHS[source]))
    options += ["-s"] if start == "slurp" else random.choice(("-n",) * 12 + ("", "", "", "-ns", "-nR")).split()
    if "--strict" not in options and "-nR" not in options and random.random() < 0.1:
        options += ["--on-invalid", random.choice(("skip", "raw"))]
    return replace(trial, options=tuple(options), frame=log_frame(random))
