"""Makes a job's executables with jqc, and refuses the programs that cannot run in blocks."""
import json
import os
import shutil
import subprocess
import tempfile
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from jqj_dask.files import START_OF_OBJECT, File
from jqj_dask.options import Option, names_of
from jqj_dask.status import Failure

# Options, and the effects that a plan lists.
REFUSED = {
    "--in-place": "would change the input",
    "--split-into": "needs one writer for each file; pipe the results to jqj --split-into",
    "--seq": "reads records that are not lines",
    "--stream-errors": "would give lines that count from the start of a block",
    "--slurp": "needs the whole stream, but each block is filtered alone; use --combine, and [inputs] in its place",
    "--emit": "makes no executable",
    "--param": "would be left without a value",
    "halt": "would end one block and not the job",
    "input_filename": "would be a worker's name for the file",
    "input_line_number": "is not known inside a block",
}
NEED_COMBINE = {"--null-input": "-n", "input": "input or inputs"}

# jqc reads 16 MiB of text from a sample, and must not come to the cut in an archive.
SAMPLE_SIZE = 18 << 20
SIGNATURE_SIZE = 512


def find_jqc(command_folder: Path) -> str:
    usual = [f"{command_folder}/jqc", f"{command_folder.parent}/build/jqc", "jqc"]
    for name in [os.environ["JQC"]] if "JQC" in os.environ else usual:
        if path := shutil.which(name):
            return path
    raise Failure("cannot find jqc; name it in $JQC")


def refuse_rows_of_blocks(options: list[Option]) -> None:
    formats = [option.operands[0] for option in options if option.name == "--output-format"]
    if formats and formats[-1] != "json":
        raise Failure("--output-format would give each block its own header; use it with --combine, or pipe the "
                      "results to jqj --output-format")


def refuse_what_blocks_cannot_do(features: set[str], is_combining: bool) -> None:
    for feature in sorted(features):
        if feature in REFUSED:
            raise Failure(f"{feature} {REFUSED[feature]}")
        if feature in NEED_COMBINE and not is_combining:
            raise Failure(f"{NEED_COMBINE[feature]} needs the whole stream, but each block is filtered alone; "
                          "see --combine")


class Compiler:
    """Making one checks the filter. It writes the executables into `folder`."""

    def __init__(self, jqc: str, source: str, options: list[Option], is_combining: bool, folder: Path) -> None:
        self.jqc, self.is_combining, self.folder = jqc, is_combining, folder
        self.names = names_of(options)
        refuse_what_blocks_cannot_do(self.names, is_combining)
        if not is_combining:
            refuse_rows_of_blocks(options)
        self.source = self.rereadable(source) if "--from-file" in self.names else source
        self.options = [replace(option, operands=[option.operands[0], self.rereadable(option.operands[1])])
                        if option.name in ("--slurpfile", "--rawfile") else option
                        for option in options if option.name != "--progress"]
        plan = json.loads(self.run(["--emit", "plan-json"], self.source, self.options))
        refuse_what_blocks_cannot_do(set(plan["effects"]), is_combining)

    def rereadable(self, path: str) -> str:
        """jqc runs several times, and only the first would get the content of a pipe."""
        if not os.path.exists(path) or os.path.isfile(path) or os.path.isdir(path):
            return path
        copy = Path(tempfile.mkdtemp(dir=self.folder), Path(path).name)
        copy.write_bytes(Path(path).read_bytes())
        return str(copy)

    def run(self, leading: list[str], source: str, options: list[Option], is_quiet: bool = False) -> bytes:
        # The space keeps a filter such as `-length` from being read as options.
        words = [self.jqc, *leading, f" {source}" if source.startswith("-") else source]
        words += [word for option in options for word in (option.name, *option.operands)]
        done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL if is_quiet else None,
                              check=False, close_fds=False)  # A file may be /dev/fd/3.
        if done.returncode != 0:
            raise Failure("", done.returncode)
        return done.stdout

    def compile_combiner(self, source: str) -> Path:
        path = self.folder / "combine"
        options = [option for option in self.options
                   if option.section != "Input" and option.name not in ("--from-file", "--sample")]
        try:
            self.run(["-o", str(path), "--slurp"], source, options)
        except Failure as failure:
            raise Failure("the --combine filter does not compile", failure.status) from None
        return path

    def compile_for_workers(self, files: list[File], runs_here: bool) -> Path:
        path, options = self.folder / "filter", self.options
        # Dask gives each task one core. The user's options come later, and so override these.
        leading = ["-o", str(path), "--threads", "1", *(["--cpu", "native"] if runs_here else [])]
        if self.is_combining:
            options = [option for option in options if option.section != "Output" and option.name != "--exit-status"]
            leading += ["--null-input", "--compact-output"]
        if not self.names & {"--sample", "--raw-input", "--stream"}:
            try:
                sample = self.local_start_of(next((file for file in files if file.size), files[0]))
                self.run([*leading, "--sample", sample], self.source, options, is_quiet=True)
                return path
            except Failure:
                pass  # A sample only adds speed. If the file is bad, its task says so.
        self.run(leading, self.source, options)
        return path

    def local_start_of(self, file: File) -> str:
        if file.is_local:
            return file.path
        (self.folder / "sample").write_bytes(file.read_start(SAMPLE_SIZE))
        return str(self.folder / "sample")

    @cached_property
    def probe(self) -> Path:
        self.run(["-o", str(self.folder / "probe")], "empty", [])
        return self.folder / "probe"

    def is_plain(self, file: File) -> bool:
        """Whether the file can be split at line ends. In doubt the runtime is asked, since it knows the formats."""
        signature = file.read_start(SIGNATURE_SIZE)
        if signature.startswith(START_OF_OBJECT):
            return True
        with tempfile.TemporaryFile(dir=self.folder, buffering=0) as start:
            start.write(signature)
            return subprocess.call([self.probe, "--byte-range", "0:0"], stdin=start, stderr=subprocess.DEVNULL) == 0
