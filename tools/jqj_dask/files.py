"""Finds the input files that a path, a glob or a URL names."""
import glob
import os
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

import fsspec
from fsspec.implementations.local import LocalFileSystem

from jqj_dask.status import Failure
from jqj_dask.stores import explaining_failure_to, is_http, read_from

# How nearly every log starts, and no archive or other encoding does.
START_OF_OBJECT = b'{"'


@dataclass
class File:
    system: Any  # An fsspec file system.
    path: str
    size: int

    @property
    def is_local(self) -> bool:
        """Whether an executable can open it by itself."""
        return is_local(self.system)

    def read_start(self, size: int) -> bytes:
        start = bytearray()
        for data in read_from(self.system, self.path, 0):
            start += data
            if len(start) >= size:
                break
        return bytes(start[:size])


def is_local(system: Any) -> bool:
    return type(system) is LocalFileSystem


def is_hidden(path: str, pattern: str) -> bool:
    """As in the shell, no wildcard matches the dot that starts a name."""
    dotted = [part for part in pattern.split("/") if part.startswith(".")]
    return any(name.startswith(".") and not any(fnmatchcase(name, part) for part in dotted) for name in path.split("/"))


def without_repeats(paths: list[str]) -> list[str]:
    """Python's `**` can reach one folder in several ways, as through a link named `current`."""
    first_paths: dict[tuple[str, str], str] = {}
    for path in sorted(paths):
        folder, name = os.path.split(path)
        first_paths.setdefault((os.path.realpath(folder), name), path)
    return list(first_paths.values())


def expand(url: str, system: Any, pattern: str) -> list[str]:
    if is_http(system) and not re.search(r"[*[]", pattern):
        return [pattern]  # `exists` would hide the server's answer.
    if os.path.lexists(pattern) if is_local(system) else system.exists(pattern):
        return [pattern]
    if not is_local(system):
        return [path for path in system.glob(pattern) if not is_hidden(path, pattern)]
    found = glob.glob(os.path.expanduser(url.removeprefix("file://")).replace("[^", "[!"), recursive=True)
    paths = [os.path.join(os.getcwd(), path) for path in found]
    return without_repeats(paths) if "**" in url else paths


def describe(system: Any, path: str) -> File:
    if is_local(system):
        if os.path.isfile(path) and not re.match(r"/dev/stdin$|/dev/fd/|/proc/self/", path):
            return File(system, path, os.path.getsize(path))
        if not os.path.exists(path):
            raise Failure(f"{path} is a broken link")
    elif is_http(system) or system.isfile(path):
        return File(system, path, system.size(path) or 0)
    raise Failure(f"{path} is " + ("a directory" if system.isdir(path) else "not a regular file that workers can open"))


def find_files(url: str) -> list[File]:
    system, pattern = fsspec.core.url_to_fs(url)
    with explaining_failure_to(f"read {url}"):
        if not (paths := expand(url, system, pattern)):
            raise Failure(f"no file matches {url}")
        return [describe(system, path) for path in sorted(paths)]
