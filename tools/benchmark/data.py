"""Writes the synthetic inputs of the benchmarks. At scale 1 each large file holds 50 to 110 MB."""
import gzip
import json
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from random import Random

WORDS = ("request handled cache miss upstream timeout retry user session token refreshed query slow "
         "connection reset payload accepted queue drained worker started lease renewed shard moved").split()
ODD_WORDS = ["café", "Zürich", "東京", "naïve", "🚀", '"quoted"', "C:\\temp", "line\nbreak", "tab\there"]
SERVICES = ["api", "auth", "billing", "search", "gateway", "mailer", "cart", "media"]
AGENTS = ["Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 Chrome/126.0 Safari/537.36",
          "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) Mobile/15E148", "curl/8.5.0", "okhttp/4.12.0"]
KINDS = ["push", "comment", "issue", "review", "fork"]
WORLD_WORDS = ("запрос обработан ошибка соединение очередь 請求 処理 完了 接続 失敗 再試行 요청 처리 연결 σύνδεση αίτημα "
               "طلب اتصال अनुरोध größe données déjà señal 🚀 ✅ 🔥").split()
LANGUAGES = ["ru", "ja", "ko", "el", "ar", "hi", "de", "fr"]
# Members that are rare in logs, and that a fast path is tempted to get wrong.
ODDITIES = [b'"ratio":NaN', b'"note":"caf\xe9"', b'"level":"warn"']

Record = dict[str, object]


def compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def text(rng: Random, count: int) -> str:
    return " ".join(rng.choice(ODD_WORDS if rng.random() < 0.01 else WORDS) for _ in range(count))


def stamp(i: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(1760000000 + i // 20))


def log_record(rng: Random, i: int) -> Record:
    level = rng.choices(["info", "debug", "warn", "error"], [80, 12, 6, 2])[0]
    record: Record = {"ts": stamp(i), "level": level, "service": rng.choice(SERVICES),
                      "trace_id": f"{rng.getrandbits(128):032x}", "msg": text(rng, rng.randint(3, 12))}
    if rng.random() < 0.8:
        record["user"] = {"id": rng.randint(1, 20000), "plan": rng.choice(["free", "pro", "team"])}
    record["http"] = {
        "method": rng.choices(["GET", "POST", "PUT", "DELETE"], [70, 20, 6, 4])[0],
        "path": f"/v{rng.randint(1, 2)}/{rng.choice(WORDS)}/{rng.randint(1, 99999)}",
        "status": rng.choice([500, 502, 503] if level == "error" else [200, 200, 200, 201, 304, 404]),
        "bytes": rng.randint(0, 200000), "ip": f"198.51.100.{rng.randint(1, 254)}", "agent": rng.choice(AGENTS)}
    record["latency_ms"] = round(rng.lognormvariate(3.5, 1.1), 3)
    record["tags"] = rng.sample(WORDS, rng.randint(0, 4))
    if level == "error":
        record["error"] = {"kind": rng.choice(WORDS), "retry": rng.random() < 0.5,
                           "stack": "\n".join(f"  at {text(rng, 2)}" for _ in range(4))}
    return record


def account(rng: Random) -> Record:
    name = f"{rng.choice(WORDS)}{rng.randint(1, 5000)}"
    return {"id": rng.randint(1, 10**8), "login": name, "url": f"https://example.com/users/{name}",
            "avatar": f"https://example.com/avatars/{rng.getrandbits(40):x}", "admin": False, "email": None}


def event_record(rng: Random, i: int) -> Record:
    items = [{"sha": f"{rng.getrandbits(160):040x}", "author": account(rng), "message": text(rng, rng.randint(5, 60)),
              "stats": {"added": rng.randint(0, 500), "removed": rng.randint(0, 500)}, "distinct": True}
             for _ in range(rng.randint(0, 10))]
    return {"id": 1800000000000000000 + i, "type": rng.choices(KINDS, [50, 20, 15, 10, 5])[0], "actor": account(rng),
            "repo": {"id": rng.randint(1, 10**7), "name": f"{rng.choice(WORDS)}/{rng.choice(WORDS)}"},
            "payload": {"size": len(items), "body": text(rng, rng.randint(0, 80)), "items": items},
            "public": True, "created_at": stamp(i)}


def metric_record(rng: Random, i: int) -> Record:
    return {"t": 1760000000 + i, "name": rng.choice(SERVICES), "x": rng.randint(0, 1000), "y": round(rng.random(), 4)}


def ticket_record(rng: Random, i: int) -> Record:
    """About 5 KB, most of it text that is not ASCII."""
    def prose(count: int) -> str:
        return " ".join(rng.choices(WORLD_WORDS, k=count))

    replies = [{"by": prose(1), "body": prose(rng.randint(20, 60)), "score": round(rng.uniform(-1, 1), 2)}
               for _ in range(rng.randint(3, 9))]
    return {"id": i, "title": prose(6), "body": prose(rng.randint(120, 240)), "replies": replies,
            "автор": {"имя": prose(2), "lang": rng.choice(LANGUAGES)}, "opened": stamp(i),
            "priority": rng.randint(1, 5), "closed": rng.random() < 0.7}


def field_maker(rng: Random) -> Callable[[], object]:
    """One field's generator. A field keeps its kind, as in a real log, except for the last choice."""
    makers: list[Callable[[], object]] = [
        lambda: rng.choice(WORDS), lambda: rng.choice(WORDS), lambda: f"{rng.getrandbits(64):016x}",
        lambda: text(rng, rng.randint(2, 14)), lambda: rng.randint(0, 70000), lambda: rng.randint(-5, 5),
        lambda: rng.random() * 10 ** rng.randint(-7, 3), lambda: rng.random() < 0.3,
        lambda: rng.sample(WORDS, rng.randint(0, 3)), lambda: {"id": rng.randint(1, 999), "name": rng.choice(WORDS)},
        lambda: {f"{rng.choice(WORDS)}-{rng.randint(1, 500)}": "on" for _ in range(rng.randint(0, 3))},
        lambda: compact({"op": rng.choice(WORDS), "n": rng.randint(1, 99)}),
        lambda: rng.choice([None, rng.randint(0, 9), rng.choice(WORDS)])]
    return rng.choice(makers)


def mixed_records(rng: Random, count: int) -> Iterable[Record]:
    """Sixty kinds of event, a few of them common. Some fields are optional, and every tenth kind shuffles its keys."""
    kinds = [[(f"{rng.choice(WORDS)}_{rng.choice(WORDS)}", field_maker(rng), rng.choice([1, 1, 1, 1, 0.9, 0.3]))
              for _ in range(rng.randint(3, 18))] for _ in range(60)]
    for i, kind in enumerate(rng.choices(range(60), [1 / (k + 1) for k in range(60)], k=count)):
        members: list[tuple[str, object]] = [
            ("ts", stamp(i)), ("event", f"event{kind}"), ("host", f"node-{rng.randint(1, 300)}")]
        members += [(key, make()) for key, make, share in kinds[kind] if rng.random() < share]
        members.append(("took", rng.randint(0, 2000)))
        if kind % 10 == 9:
            rng.shuffle(members)
        yield dict(members)


def drifting_records(rng: Random, count: int) -> Iterable[Record]:
    """Twelve kinds of record, each with keys of its own. Which kinds are common changes every few megabytes."""
    kinds = [[(f"{rng.choice(WORDS)}.{rng.choice(WORDS)}", field_maker(rng), rng.choice([1, 1, 1, 1, 1, 1, 0.98]))
              for _ in range(rng.randint(8, 16))] for _ in range(12)]
    for i in range(count):
        if i % 25_000 == 0:
            common = rng.sample(range(12), 2)
        kind = rng.choice(common) if rng.random() < 0.995 else rng.randrange(12)
        yield {"kind": f"kind{kind}", "ts": stamp(i), "uid": f"{rng.getrandbits(72):018x}",
               **{key: make() for key, make, share in kinds[kind] if rng.random() < share}}


def span_records(rng: Random, count: int) -> Iterable[Record]:
    """Spans of interleaved traces, slightly out of order in time. No line repeats, so keys grow with the file."""
    live: list[tuple[str, int, int]] = []  # A trace, its user, and how many spans it has left.
    for i in range(count):
        while len(live) < 200:
            live.append((f"{rng.getrandbits(128):032x}", rng.randint(1, count // 5 + 1), rng.randint(1, 9)))
        slot = rng.randrange(len(live))
        trace, user, left = live[slot]
        live[slot] = trace, user, left - 1
        if left == 1:
            live.pop(slot)
        millis = i * 50 + rng.randint(0, 4000)
        moment = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(1760000000 + millis // 1000))
        yield {
            "ts": f"{moment}.{millis % 1000:03}Z", "trace_id": trace, "span_id": f"{rng.getrandbits(64):016x}",
            "service": rng.choice(SERVICES), "name": f"{rng.choice(WORDS)}.{rng.choice(WORDS)}", "user": user,
            "ms": round(rng.lognormvariate(3.5, 1.1), 3), "bytes": rng.randint(0, 200000), "ok": rng.random() > 0.03,
            "peer": f"10.{rng.randint(0, 3)}.{rng.randint(0, 255)}.{rng.randint(1, 254)}",
            "attrs": {"agent": rng.choice(AGENTS), "note": text(rng, rng.randint(4, 16))}}


def shuffled(rng: Random, record: Record) -> Record:
    return {key: shuffled(rng, value) if isinstance(value, dict) else value
            for key, value in rng.sample(list(record.items()), len(record))}


def renamed(rng: Random, record: Record) -> Record:
    """No key but `level` is likely to occur again."""
    return {key if key == "level" else f"{rng.getrandbits(32):x}":
            renamed(rng, value) if isinstance(value, dict) else value for key, value in record.items()}


def write_variants(folder: Path) -> None:
    """Writes logs.ndjson again as people really have it."""
    lines = (folder / "logs.ndjson").read_bytes().splitlines(keepends=True)

    def rewrite(name: str, period: int, change: Callable[[bytes, int], bytes]) -> None:
        with (folder / name).open("wb") as out:
            out.writelines(change(line, i // period) if i % period == period // 2 else line
                           for i, line in enumerate(lines))

    rewrite("odd-records.ndjson", 1000, lambda line, n: line[:-2] + b"," + ODDITIES[n % len(ODDITIES)] + b"}\n")
    rewrite("bad-lines.ndjson", 10, lambda line, n: line[: len(line) // 2] + b"\n" if n % 2 else b"WARN " + line)
    rewrite("prefixed.ndjson", 1, lambda line, n: f"[pod/web-{n % 7}/app] {stamp(n)[:-1]}.{n:09}Z ".encode() + line)
    rewrite("nan.ndjson", 1, lambda line, n: line[:-2] + b"," + ODDITIES[0] + b"}\n")
    (folder / "one.ndjson").write_bytes(b"".join(lines[:1]))
    (folder / "logs.ndjson.gz").write_bytes(gzip.compress(b"".join(lines), compresslevel=6, mtime=0))


def write_spans(folder: Path, records: Iterable[Record]) -> None:
    """As a log, and as the members of one huge object."""
    with (folder / "spans.ndjson").open("wb") as log, (folder / "by-id.json").open("wb") as by_id:
        by_id.write(b'{"version":3,"spans":{')
        for i, record in enumerate(records):
            line = compact(record).encode()
            log.write(line + b"\n")
            by_id.write(b'%s"s%d":%s' % (b"," if i else b"", i * 7919 % 100_000_007, line))
        by_id.write(b'},"complete":true}\n')


def write_data(folder: Path, scale: float, seed: int = 1, repeat: int = 1) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rng = Random(seed)

    def records(make: Callable[[Random, int], Record], count: int) -> list[Record]:
        return [make(rng, i) for i in range(int(count * scale))]

    def write(name: str, texts: Iterable[str], head: str = "", separator: str = "\n", tail: str = "\n") -> None:
        body = separator.join(texts).encode()
        with (folder / name).open("wb") as out:
            for i in range(repeat):
                out.writelines([(separator if i else head).encode(), body])
            out.write(tail.encode())

    logs = records(log_record, 250_000)
    write("logs.ndjson", map(compact, logs))
    write("array.json", map(compact, logs), "[", ",", "]\n")
    # Python's default spelling: a space after each separator, and \u escapes.
    write("spaced.ndjson", map(json.dumps, logs))
    write("events.ndjson", map(compact, records(event_record, 32_000)))
    write("metrics.ndjson", map(compact, records(metric_record, 1_000_000)))
    indented = (json.dumps(record, indent=2).replace("\n", "\n    ") for record in logs[: len(logs) // 2])
    write("document.json", indented, '{\n  "records": [\n    ', ",\n    ", "\n  ]\n}\n")
    write("tickets.ndjson", map(compact, records(ticket_record, 20_000)))
    write("mixed.ndjson", map(compact, mixed_records(rng, len(logs))))
    write("shuffled.ndjson", (compact(shuffled(rng, record)) for record in logs))
    write("renamed.ndjson", (compact(renamed(rng, record)) for record in logs))
    write("drift.ndjson", map(compact, drifting_records(rng, int(200_000 * scale))))
    write_spans(folder, span_records(rng, len(logs) * repeat))
    write_variants(folder)
