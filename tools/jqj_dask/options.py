"""The command line, which mixes our own options with jq's."""
import argparse
import os
import re
import subprocess
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import dask.utils

from jqj_dask.status import Failure

DESCRIPTION = """Runs a jq filter over JSON Lines files on a Dask cluster, as one executable made by jqc.
Any other option is jq's: `jqc --help` lists them. A PATH is a file, a glob or an fsspec URL that every worker can read.
"""


@dataclass
class Option:
    """One of jq's options. In the table that jqc's help gives, `operands` holds their names."""
    section: str
    name: str
    operands: list[str]


def names_of(options: list[Option]) -> set[str]:
    return {option.name for option in options}


def read_option_table(jqc: str) -> dict[str, Option]:
    table, section = {}, ""
    for line in subprocess.check_output([jqc, "--help"], text=True).splitlines():
        if line.endswith(":"):
            section = line[:-1]
        elif row := re.match(r"  (?:(-\w), |    )(--\S+)((?: \S+)*)", line):
            table[row[2]] = table[row[1] or row[2]] = Option(section, row[2], row[3].split())
    return {spelling: option for spelling, option in table.items() if option.name not in ("--output", "--help")}


def separate_jq_options(arguments: list[str], table: dict[str, Option]) -> tuple[list[Option], list[str]]:
    """Returns jq's options, and what is left for our own parser."""
    words, options, ours = deque(arguments), [], []
    while words and words[0] != "--":
        word = words.popleft()
        if word not in table and (short := table.get(word[:2])):  # As in -rc and -Lfolder.
            words.appendleft(word[2:] if short.operands else f"-{word[2:]}")
            word = short.name
        if not (known := table.get(word)):
            ours.append(word)
            continue
        if len(words) < len(known.operands):
            raise Failure(f"{word} takes {' '.join(known.operands)}")
        options.append(Option(known.section, known.name, [words.popleft() for _ in known.operands]))
        while known.name in ("--args", "--jsonargs") and words and not re.match(r"--|-[a-zA-Z]", words[0]):
            options[-1].operands.append(words.popleft())
    return options, ours + list(words)


def positive(parse: Callable[[str], int]) -> Callable[[str], int]:
    def amount(text: str) -> int:
        if (value := parse(text)) <= 0:
            raise ValueError
        return value
    return amount


def parse_own_options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("jqj-dask", description=DESCRIPTION, allow_abbrev=False)
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="use a running cluster")
    cluster.add_argument("--local", metavar="N", type=positive(int), default=len(os.sched_getaffinity(0)),
                         help="start N workers on this machine (the default, with one for each core)")
    parser.add_argument("--block-size", metavar="SIZE", type=positive(dask.utils.parse_bytes),
                        help="the most input for one task (default: chosen from the sizes of input and cluster)")
    parser.add_argument("-o", "--output", metavar="DIR", help="write numbered part files to this folder or URL")
    parser.add_argument("--combine", metavar="FILTER",
                        help="run the first filter on each block under -n, and this one on the array of its results")
    parser.add_argument("filter", metavar="FILTER")
    parser.add_argument("paths", metavar="PATH", nargs="+")
    # Python's parser cannot intermix options and operands when there is a `--`.
    return parser.parse_args(arguments) if "--" in arguments else parser.parse_intermixed_args(arguments)
