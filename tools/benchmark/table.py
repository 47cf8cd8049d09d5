"""Prints results as Markdown tables, a row at a time."""
from benchmark.timing import Result


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def duration(result: Result | None) -> str:
    if result is None:
        return "failed"
    milliseconds = result.seconds * 1000
    return f"{milliseconds:.{2 if milliseconds < 10 else 1 if milliseconds < 100 else 0}f} ms"


def cost(result: Result | None) -> str:
    return duration(result) + (f", {result.mib:.0f} MiB" if result else "")


def throughput(size: int, result: Result | None) -> str:
    return f"{size / result.seconds / 1e9:.2f} GB/s" if result else "failed"


def ratio(numerator: Result | None, denominator: Result | None, spec: str = ".2f") -> str:
    """How many times longer the first took."""
    return format(numerator.seconds / denominator.seconds, spec) if numerator and denominator else "-"
