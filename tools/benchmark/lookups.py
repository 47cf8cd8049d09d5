"""Filtering a log by a long list of ids."""
import json
import re
from dataclasses import replace

from benchmark import table
from benchmark.timing import Bench
from benchmark.workload import Workload

LOGS = "logs.ndjson"
ID_COUNT = 50_000
SPELLINGS = {
    "INDEX": "INDEX($ids[]; .) as $set | select($set[.trace_id])",
    "IN": "select(.trace_id | IN($ids[]))",
    "any": ".trace_id as $x | select(any($ids[]; . == $x))",
    "index": ".trace_id as $x | select($ids | index($x))",
    "join": ". as $r | $ids[] | select(. == $r.trace_id) | $r",
    "subtraction": "select([.trace_id] - $ids == [])",
}


def lookups(bench: Bench, command: str, only: str) -> bool:
    """Selecting records by 50,000 trace ids, in each spelling, against a plain select."""
    ids = sorted(set(re.findall(r'"trace_id":"(\w+)"', (bench.data / LOGS).read_text(encoding="utf-8"))))
    listed = bench.scratch / "ids.json"
    listed.write_text("\n".join(map(json.dumps, ids[::max(1, len(ids) // ID_COUNT)][:ID_COUNT])))

    plain = Workload("lookups", "plain", ["-c", 'select(.level == "error")'], LOGS)
    searches = [replace(plain, name=name, args=["-c", "--slurpfile", "ids", str(listed), program])
                for name, program in SPELLINGS.items() if re.search(only, name)]
    base, *results = bench.measure([bench.job(command, workload) for workload in (plain, *searches)])
    table.header("spelling", "time", "times a plain select")
    for search, result in zip(searches, results):
        table.row(search.name, table.duration(result), table.ratio(result, base, ".1f"))
    return bool(base and all(results)) and len({result.digest for result in results if result}) == 1
