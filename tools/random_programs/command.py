"""Compares jqj's engines, and optionally jq, on random programs. Each difference is shrunk and printed as a test case.

The exit status is 1 if anything was found. A seed always gives the same programs.
"""

import argparse
import json
import os
import shutil
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from random import Random

from .documents import random_document
from .engines import (COMPILE_ERROR, JQJ_ENGINES, SAMPLE_RECORDS, STAGING_ENGINES, Difference, Engine, Trial,
                      Unanswered)
from .inputs import json_text, tidied
from .programs import random_program
from .questions import random_question
from .shrinking import isolate, shrink
from .streams import stream_trial

PLANNED_STARTS = ("fold", "slurp", "document", "question")
INPUTS_PER_BATCH = 3
INPUTS_PER_BARE_PROGRAM = 6
STYLES = ("-c", "-c", "-r", "-rc", "-j", "-M", "--tab", "--indent 1", "--indent 0", "-cS", "-ca", "-ra", "-cC", "-ce",
          "--raw-output0", "-c --on-invalid skip")


def parse_options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/differential", description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--jqj", default=str(Path(__file__).parents[2] / "build/jqj"), help="the jqj to test")
    parser.add_argument("--jq", help="a jq 1.7.1 to take as the reference; otherwise that is the first engine")
    parser.add_argument("--engines", nargs="+", choices=JQJ_ENGINES,
                        help="which to run; otherwise all that suit the kind of program")
    parser.add_argument("--in-turn", action="store_true",
                        help="compare the reference with one other engine for each program, and not with all")
    parser.add_argument("--seed", type=int, default=1, help="chooses the programs and inputs")
    parser.add_argument("--count", type=int, default=1000, help="how many programs to run")
    parser.add_argument("--size", type=int, default=6, help="the mean number of constructs in a program")
    parser.add_argument("--start", choices=("any", "update", "regex", "report", "reuse", *PLANNED_STARTS),
                        default="any", help="the kind of program")
    parser.add_argument("--bare", action="store_true",
                        help="run each program alone and as it stands, in a random style of output; in a batch, "
                             "programs between them read all of a record, and their results are always built")
    parser.add_argument("--batch", type=int, default=25, help="how many programs share a process")
    parser.add_argument("--seconds", type=float, default=30, help="the time limit of a process")
    parser.add_argument("--attempts", type=int, default=500, help="how many smaller cases to try for each difference")
    parser.add_argument("--stop-after", type=int, default=10, help="how many findings end the run")
    parser.add_argument("--list", action="store_true", help="print the programs, and run nothing")
    options = parser.parse_args(arguments)
    if not options.engines:
        is_stream = options.start in PLANNED_STARTS
        options.engines = [name for name in JQJ_ENGINES
                           if name == "unoptimized" or (name in STAGING_ENGINES) == is_stream]
    if len(options.engines) < 2 and not options.jq:
        parser.error("a comparison needs two engines, or --jq")
    if min(options.count, options.size, options.batch) < 1:
        parser.error("--count, --size and --batch must be positive")
    return options


def planned_trial(random: Random, options: argparse.Namespace) -> Trial:
    if options.start == "question":
        trial = random_question(random, options.size, bool(options.jq))
    elif options.start == "document" and (options.jq or random.random() < 0.85):
        trial = random_document(random, options.size, bool(options.jq))
    else:
        trial = stream_trial(random, options.start, options.size)
    # In a streamed document that goes on in another file, input_filename gives the file of each part, and not the last.
    may_span_files = trial.file_count > 1 and (options.start == "document" or trial.frame.before.startswith("["))
    return replace(trial, file_count=1) if may_span_files and "input_filename" in trial.source() else trial


def trials(options: argparse.Namespace) -> Iterator[Trial]:
    if options.start in PLANNED_STARTS:
        for index in range(options.count):
            yield planned_trial(Random(f"{options.seed}/{index}"), options)
        return
    batch, records = (1, INPUTS_PER_BARE_PROGRAM) if options.bare else (options.batch, INPUTS_PER_BATCH)
    for first in range(0, options.count, batch):
        random = Random(f"{options.seed}/{first}")
        inputs = tuple(json_text(random, "record") for _ in range(records))
        if options.bare and random.random() < 0.5:
            inputs = (tidied(inputs[0]),) * SAMPLE_RECORDS + inputs
        count = min(batch, options.count - first)
        programs = tuple(random_program(random, options.start, options.size) for _ in range(count))
        yield Trial(programs, inputs, tuple(random.choice(STYLES).split()) if options.bare else ("-c",), options.bare)


def report_difference(difference: Difference, name: str) -> None:
    """Standard output takes the line for tests/cases, and standard error what each engine did."""
    trial = difference.trial
    print(*trial.programs, f"  on {trial.text().strip()}", sep="\n", file=sys.stderr)
    for engine, result in ((difference.reference, difference.expected), (difference.suspect, difference.actual)):
        ending = "" if result.status == 0 else "out of time" if result.status is None else f"status {result.status}"
        print(f"  {engine.name}: {result.stdout.strip()} {result.stderr.strip()} {ending}".rstrip(), file=sys.stderr)
    setting = {key: value for key, value in (("files", trial.files()), ("env", dict(trial.settings))) if value}
    print(json.dumps({"name": name, "args": [*trial.limits(), *trial.options, "--", trial.source(), *trial.files()],
                      "stdin": trial.stdin(), **setting,
                      "status": difference.expected.status, "stdout": difference.expected.stdout,
                      "stderr": difference.expected.stderr}), flush=True)


def report_unanswered(finding: Unanswered, reference: Engine) -> bool:
    """Returns whether it is a fault. A crash of jq is not one of ours, nor is a program that is merely too slow."""
    status = finding.result.status
    is_fault = status == COMPILE_ERROR or (status is not None and reference.name in JQJ_ENGINES)
    print(f"{'failed' if is_fault else 'skipped'}: {reference.name} ended with status {status} on",
          *finding.trial.programs, f"\n  on {' '.join(finding.trial.inputs)}\n  {finding.result.stderr[:300].strip()}",
          file=sys.stderr)
    return is_fault


def located(program: str) -> str:
    """Engines may run in folders of their own."""
    return os.path.abspath(shutil.which(program) or program)


def search(options: argparse.Namespace) -> int:
    engines = [Engine("jq", (located(options.jq),), options.seconds)] if options.jq else []
    engines += [Engine(name, (located(options.jqj), *JQJ_ENGINES[name]), options.seconds) for name in options.engines]
    programs = faults = skipped = 0
    reference, *others = engines
    for trial, suspects in zip(trials(options), cycle([[each] for each in others] if options.in_turn else [others])):
        programs += len(trial.programs)
        for finding in isolate(trial, [reference, *suspects]):
            if isinstance(finding, Difference):
                faults += 1
                report_difference(shrink(finding, options.attempts), f"generated-{options.seed}-{faults}")
            elif report_unanswered(finding, reference):
                faults += 1
            else:
                skipped += len(finding.trial.programs)
        if faults >= options.stop_after:
            break
    for name, runs in sorted(sum((engine.coverage for engine in engines), Counter()).items()):
        print(f"{runs:8} {name}", file=sys.stderr)
    names = ", ".join(engine.name for engine in engines)
    print(f"{programs} programs on {names}: {faults} findings, {skipped} skipped", file=sys.stderr)
    return 1 if faults or skipped == programs else 0


def main(arguments: list[str]) -> int:
    options = parse_options(arguments)
    if options.list:
        for trial in trials(options):
            print(*trial.programs, sep="\n")
        return 0
    try:
        return search(options)
    except OSError as error:
        print(f"differential: {error}", file=sys.stderr)
        return 2
