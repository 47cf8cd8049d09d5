"""Programs on which an optimisation can cost more than it saves. Each is set against itself with --no-optimize."""
import subprocess
from dataclasses import replace

from benchmark import table
from benchmark.timing import Bench, Job, Result, absolute
from benchmark.workload import Workload, load

# A trap that is sprung may never end, or take all the memory.
MOST_SECONDS = 10
CAP = "prlimit --as=1500000000"
SPARE_SECONDS = 0.2
SPARE_MIB = 64


def verdict(trap: Workload, optimized: Result | None, plain: Result | None) -> str:
    if not optimized or not plain:
        return "failed"
    if optimized.digest != plain.digest:
        return "differs"
    if optimized.mib > (trap.mib or 2 * plain.mib + SPARE_MIB):
        return "large"
    return "slow" if optimized.seconds > 2 * plain.seconds + SPARE_SECONDS else "ok"


def traps(bench: Bench, command: str, only: str) -> bool:
    """Worst cases of the optimisations, which must give the bytes of --no-optimize in twice its time and memory."""
    bench = replace(bench, limit=min(bench.limit, MOST_SECONDS))
    source = bench.scratch / "input"
    table.header("trap", "default", "--no-optimize", "verdict")
    verdicts = set()
    for trap in load("traps", only):
        with source.open("wb") as out:
            subprocess.run([*absolute(command), "-nc", trap.input], stdout=out, check=True)
        words = [*absolute(CAP), *absolute(command), *trap.args, str(source)]
        optimized, plain = bench.measure([Job(words, []), Job([*words, "--no-optimize"], [])])
        outcome = verdict(trap, optimized, plain)
        table.row(trap.label, table.cost(optimized), table.cost(plain), outcome)
        verdicts.add(outcome)
    return verdicts == {"ok"}
