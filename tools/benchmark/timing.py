"""Times whole processes through helpers/stopwatch.c."""
import hashlib
import os
import shlex
import shutil
import statistics
import subprocess
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from benchmark.workload import Workload

LONG_RUN_SECONDS = 2
ENOUGH_SECONDS = 0.5
MOST_RUNS = 500


@dataclass
class Job:
    words: list[str]
    piped_files: list[str]
    is_compared: bool = True  # Whether it should give jq's bytes.


@dataclass
class Result:
    seconds: float
    mib: float
    digest: str = ""


def absolute(command: str) -> list[str]:
    name, *arguments = shlex.split(command)
    program = shutil.which(name)
    if program is None:
        raise FileNotFoundError(f"no such program: {name}")
    return [os.path.abspath(program), *arguments]


def duckdb_job(words: list[str], workload: Workload, data: Path) -> Job | None:
    if not workload.sql or not workload.file:
        return None
    query = workload.sql.replace("FILE", "'" + str(data / workload.file).replace("'", "''") + "'")
    return Job([*words, "-c", f"copy ({query}) to '/dev/null' (format json, use_tmp_file false)"], [], False)


@dataclass
class Bench:
    data: Path
    build: Path
    scratch: Path
    runs: int
    limit: int

    def helper(self, name: str) -> str:
        return str(self.build / "bench" / name)

    def job(self, command: str, workload: Workload) -> Job | None:
        """None where the command has no version of the workload. What jqc compiles is compiled here, untimed."""
        if command == "c":
            return Job([self.helper("baselines"), *workload.c], []) if workload.c else None
        for name in filter(None, (workload.file, workload.stdin)):
            if not (self.data / name).exists():
                raise FileNotFoundError(f"{self.data / name} is missing; `tools/bench data` writes it")
        words = absolute(command) + workload.args
        if Path(words[0]).name == "duckdb":
            return duckdb_job(absolute(command), workload, self.data)
        if Path(words[0]).name == "jqc":
            executable = os.path.join(tempfile.mkdtemp(dir=self.scratch), workload.name)
            subprocess.run([*words, "-o", executable], check=True)
            words = [executable]
        return Job(words + workload.files(self.data), workload.piped_files(self.data))

    def run_once(self, job: Job, output: str = os.devnull) -> Result | None:
        """None where the job fails or passes the time limit."""
        with ExitStack() as stack:
            feeder = None
            if job.piped_files:
                feeder = stack.enter_context(subprocess.Popen(["cat", *job.piped_files], stdout=subprocess.PIPE))
            report = subprocess.check_output([self.helper("stopwatch"), str(self.limit), output, *job.words],
                                             stdin=feeder.stdout if feeder else subprocess.DEVNULL)
        seconds, kib, status = report.split()
        return Result(float(seconds), int(kib) / 1024) if int(status) == 0 else None

    def run_hashed(self, job: Job) -> Result | None:
        with tempfile.NamedTemporaryFile(dir=self.scratch) as output:
            result = self.run_once(job, output.name)
            if result:
                result.digest = hashlib.file_digest(output, "sha256").hexdigest()
            return result

    def runs_for(self, seconds: float) -> int:
        if seconds > LONG_RUN_SECONDS:
            return 1
        return max(self.runs, min(MOST_RUNS, int(ENOUGH_SECONDS / seconds)))

    def measure(self, jobs: list[Job | None]) -> list[Result | None]:
        """The median time and highest peak of each job, after one run that warms caches and gives the digest.

        The jobs take turns, so that a change in the machine's speed falls on all of them.
        """
        firsts = [self.run_hashed(job) if job else None for job in jobs]
        counts = [self.runs_for(first.seconds) if first else 0 for first in firsts]
        samples: list[list[Result | None]] = [[] for _ in jobs]
        for turn in range(max(counts)):
            for job, count, taken in zip(jobs, counts, samples):
                if job and turn < count:
                    taken.append(self.run_once(job))
        return [summarize(taken, first.digest) if first else None for first, taken in zip(firsts, samples)]


def summarize(samples: list[Result | None], digest: str) -> Result | None:
    good = [sample for sample in samples if sample]
    if len(good) < len(samples):
        return None
    return Result(statistics.median(run.seconds for run in good), max(run.mib for run in good), digest)
