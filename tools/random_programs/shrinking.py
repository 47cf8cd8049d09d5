"""Narrows a batch that shows a difference down to small programs and small inputs."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .engines import Difference, Engine, Trial, Unanswered, compare

SHALLOW_VALUE = r'(\[[^][]*\]|\{[^{}]*\}|"[^"]*"|[-+.\w]+)'


def isolate(trial: Trial, engines: Sequence[Engine]) -> list[Difference | Unanswered]:
    """Bisects. A fault that shows in neither half, such as one that needs a large program, keeps its whole batch."""
    finding = compare(trial, engines)
    if finding is None:
        return []
    middle = len(trial.programs) // 2
    halves = (trial.programs[:middle], trial.programs[middle:]) if middle else ()
    narrowed = [each for half in halves for each in isolate(replace(trial, programs=half), engines)]
    return narrowed or [finding]


class Literal(str):
    """A number as it was written, which parsing and printing would respell."""


def _dump(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{_dump(key)}:{_dump(member)}" for key, member in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(_dump, value)) + "]"
    return value if isinstance(value, Literal) else json.dumps(value, ensure_ascii=False)


def _smaller_values(value: object) -> Iterator[object]:
    yield None
    if isinstance(value, dict):
        yield from ({other: member for other, member in value.items() if other != key} for key in value)
        yield from ({**value, key: smaller} for key in value for smaller in _smaller_values(value[key]))
    elif isinstance(value, list):
        for index, element in enumerate(value):
            yield value[:index] + value[index + 1:]
            yield from ([*value[:index], smaller, *value[index + 1:]] for smaller in _smaller_values(element))


def _smaller_inputs(trial: Trial) -> Iterator[Trial]:
    if len(trial.inputs) > 1:
        # A fault may need several records, such as one to learn a layout from and another to match against it.
        width = len(trial.inputs)
        while width := width // 2:
            for index in range(0, len(trial.inputs), width):
                yield replace(trial, inputs=trial.inputs[:index] + trial.inputs[index + width:])
        return
    try:
        value = json.loads("".join(trial.inputs), parse_int=Literal, parse_float=Literal)
    except ValueError:
        return
    yield from (replace(trial, inputs=(_dump(smaller),)) for smaller in _smaller_values(value))


def _with_fewer_members(trial: Trial) -> Iterator[Trial]:
    """Each lacks one member in all of its records."""
    for key in sorted(set(re.findall(r',"(\w+)":', trial.text()))):
        member = re.compile(rf',"{key}":{SHALLOW_VALUE}')
        yield replace(trial, inputs=tuple(member.sub("", text) for text in trial.inputs))


def _plainer_runs(trial: Trial) -> Iterator[Trial]:
    yield replace(trial, file_count=0)
    yield replace(trial, is_gzipped=False)
    yield replace(trial, memory_limit="")
    for setting in trial.settings:
        yield replace(trial, settings=tuple(other for other in trial.settings if other != setting))


def _smaller_trials(trial: Trial) -> Iterator[Trial]:
    yield from _plainer_runs(trial)
    if len(trial.inputs) > 1:
        yield from _smaller_inputs(trial)
    if len(trial.programs) > 1:
        for index in range(len(trial.programs)):
            yield replace(trial, programs=trial.programs[:index] + trial.programs[index + 1:])
        return
    yield from (replace(trial, programs=(simpler,)) for simpler in trial.programs[0].simplifications())
    yield from _with_fewer_members(trial)
    yield from _smaller_inputs(trial)


def _size(trial: Trial) -> int:
    oddities = trial.file_count + trial.is_gzipped + len(trial.memory_limit) + len(trial.settings)
    return len(trial.source()) + len(trial.text()) + oddities


def shrink(difference: Difference, attempts: int) -> Difference:
    """Tries at most `attempts` smaller trials, and keeps each on which the same engine goes wrong in the same way."""
    tried: set[Trial] = set()
    while True:
        for trial in _smaller_trials(difference.trial):
            if _size(trial) >= _size(difference.trial) or trial in tried:
                continue
            if len(tried) >= attempts:
                return difference
            tried.add(trial)
            finding = compare(trial, (difference.reference, difference.suspect))
            if isinstance(finding, Difference) and finding.actual.status == difference.actual.status:
                difference = finding
                break
        else:
            return difference
