"""Part files, each of which appears whole or not at all, even if its task dies or runs twice.

A part is written under a hidden name that no other attempt uses, and gets its own in one step. fsspec's `mv` and `rm`
are avoided: the first may copy, and both expand wildcards.
"""
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO, Any

import fsspec
from fsspec.implementations.cached import CachingFileSystem

from jqj_dask.files import is_local
from jqj_dask.status import Failure
from jqj_dask.stores import explaining_failure_to

COPY_SIZE = 1 << 20


def can_rename(system: Any) -> bool:
    """As SFTP and HDFS can, which replace fsspec's `mv` with their own. Those with `async_impl` are object stores."""
    return not system.async_impl and type(system).mv is not fsspec.AbstractFileSystem.mv


@dataclass
class Part:
    system: Any  # An fsspec file system.
    path: str

    @contextmanager
    def writing(self, scratch: str) -> Iterator[IO[bytes]]:
        """Gives a file that a process can write to. That becomes the part, unless an exception is raised."""
        folder, name = self.path.rsplit("/", 1)
        draft = f"{folder}/.{name}.{uuid.uuid4().hex}.draft"
        try:
            if is_local(self.system):
                # A network file system reports a full disk as late as when the file is closed.
                with open(draft, "xb", buffering=0) as file:
                    yield file
                os.rename(draft, self.path)
            else:
                with tempfile.TemporaryFile(dir=scratch, buffering=0) as content:
                    yield content
                    with explaining_failure_to(f"write {self.path}"):
                        self.upload(content, draft)
        finally:
            with suppress(Exception):
                self.system.rm_file(draft)

    def upload(self, content: IO[bytes], draft: str) -> None:
        # Even an object store needs a draft, because fsspec commits a half-written file when it closes it.
        content.seek(0)
        with self.system.open(draft, "wb") as file:
            shutil.copyfileobj(content, file, COPY_SIZE)
        if not can_rename(self.system):
            self.system.cp_file(draft, self.path)  # A store shows an object only once it is complete.
            return
        self.system.invalidate_cache()
        if not self.system.exists(self.path):  # Not every server renames over the work of an earlier attempt.
            self.system.mv(draft, self.path)


class PartFolder:
    """Making one creates the folder, and checks that it holds no parts."""

    def __init__(self, url: str) -> None:
        self.system, self.path = fsspec.core.url_to_fs(url)
        while isinstance(self.system, CachingFileSystem):  # It would hide what the real one can do.
            self.system = self.system.fs
        with explaining_failure_to(f"write to {url}"):
            self.system.makedirs(self.path, exist_ok=True)
        if self.entries(r"/part-\d+$"):
            raise Failure(f"{url} already holds part files, which would mix with the new ones")

    def entries(self, pattern: str) -> list[str]:
        self.system.invalidate_cache()
        # An object store has no empty folders.
        with explaining_failure_to(f"list {self.path}"), suppress(FileNotFoundError):
            return [path for path in self.system.ls(self.path, detail=False) if re.search(pattern, f"/{path}")]
        return []

    def parts(self, count: int) -> list[Part]:
        digits = max(5, len(str(count)))
        return [Part(self.system, f"{self.path}/part-{number:0{digits}}") for number in range(count)]

    def remove_drafts(self) -> None:
        """Those that workers left behind when they died."""
        for draft in self.entries(r"/\.part-\d+\.\w+\.draft$"):
            with explaining_failure_to(f"remove {draft}"), suppress(FileNotFoundError):
                self.system.rm_file(draft)
