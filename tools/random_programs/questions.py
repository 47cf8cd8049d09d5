"""Trials of the planner and its operators: a question, a log, and one of the sources of a sequence."""

from dataclasses import replace
from random import Random

from .engines import Frame, Trial
from .events import Events
from .programs import ProgramGenerator, Scope, random_size
from .streams import INVALID_TEXTS, log_frame, random_settings

# The type of the program's input, and the options that give it.
SOURCES = {"slurp": ("events", "-s"), "inputs": ("journal", "-n"), "lines": ("text", "-Rs"), "array": ("events", "")}
STYLES = ("-c",) * 10 + ("", "", "", "-r", "-r", "-j", "--tab", "--indent 1", "--indent 0", "-S", "-cS", "-ca", "-C",
                         "-ce", "-ce", "-e", "--raw-output0")
OUR_STYLES = ("-c --strict", "--output-format csv", "--output-format table")
OUR_BUILTINS = ("quantile", "median", "add(")
ARGUMENTS = {"two": "2", "minus": "-2", "word": '"items"', "depth": "2"}
LENGTHS = (0, 1, 2, 4, 7, 7, 12, 12, 12, 18, 18, 30, 30, 70)
GREAT_LENGTHS = (200, 200, 200, 1100)
ARRAYS = (Frame("[", ",\n", "]"), Frame("[\n  ", ",\n  ", "\n]\n"), Frame("[", "\r\n,", "]\n"))
MEMORY_LIMITS = ("1", "1", "1", "600", "3000", "20000")


def invalid_text(random: Random, for_jq: bool) -> str:
    """A NUL and a byte-order mark are read otherwise by jq."""
    texts = (text for text in INVALID_TEXTS if not (for_jq and text.startswith(("\0", "\ufeff"))))
    return random.choice(('INFO {"n":1}', *texts))


def question_trial(random: Random, input_type: str, size: int, for_jq: bool) -> Trial:
    """All but the input, and the options that say how to read it."""
    generator = ProgramGenerator(random)
    generator.names_input = False
    generator.unwanted += OUR_BUILTINS if for_jq else ()
    program = generator.expression("ask", Scope(input_type), size)
    source = str(program)
    options = random.choice(STYLES if for_jq else STYLES + OUR_STYLES).split()
    options += [word for name, value in ARGUMENTS.items() if name in source for word in ("--argjson", name, value)]
    return Trial((program,), (), tuple(options), is_bare=True, settings=random_settings(random),
                 memory_limit=random.choice(MEMORY_LIMITS) if random.random() < 0.5 else "",
                 file_count=random.choice((0,) * 6 + (1, 1, 2, 3)), is_gzipped=not for_jq and random.random() < 0.15)


def random_question(random: Random, mean_size: int, for_jq: bool) -> Trial:
    source = random.choice(("slurp",) * 4 + ("inputs",) * 3 + ("array", "array", "lines"))
    input_type, reading = SOURCES[source]
    trial = question_trial(random, input_type, random_size(random, mean_size), for_jq)
    options = [*trial.options, *reading.split()]
    events = Events(random, with_nan=random.random() < 0.25, with_depth=not for_jq and random.random() < 0.03)
    # A long program may nest several loops over the log.
    is_long = len(trial.source()) < 120 and random.random() < 0.02
    records = events.take(random.choice(GREAT_LENGTHS if is_long else LENGTHS))
    invalid_lines = 0.06
    if source in ("slurp", "inputs") and not for_jq and "--strict" not in options and random.random() < 0.12:
        options += ["--on-invalid", random.choice(("skip", "raw", "salvage"))]
        invalid_lines = 0.8
    if random.random() < invalid_lines:
        records.insert(random.choice((len(records), random.randint(0, len(records)))), invalid_text(random, for_jq))
    frame = random.choice(ARRAYS) if source == "array" else log_frame(random)
    return replace(trial, inputs=tuple(records), options=tuple(options), frame=frame)
