"""Random JSON text of each of the grammar's types."""

import json
from random import Random

# None is spelt as an integer between 2^53 and 2^64: negating one keeps its digits, unlike in jq.
ODD_NUMBERS = ("1.0", "1.50", "0.1", "2.5", "-1.5", "3e2", "1E-2", "0.00001", "100", "255", "1e17",
               "9007199254740993.0", "100000000000000000001", "0.30000000000000004", "1.000000000000000000001",
               "1e1000", "0.0")
STRINGS = ("", "a", "b", "c", "ab", "abc", "A b", "a,b, c", "12", "-1.50", "null", "[1,2]", "é", "añb€😀", r"\u00e9\/",
           r"a\tb\n", r"\"q\\", r"\u0000\u007f", "<&'>", "fourteen bytes", "just fifteen by",
           "a string that is too long to be held inline", "größer als vierzehn Bytes")
KEYS = ("a", "b", "c", "k", "key", "value", "é", "a key that is not short")


def _array(random: Random, element: str, in_program: bool, depth: int) -> str:
    length = random.choice((0, 1, 2, 2, 3, 3, 4))
    return "[" + ",".join(json_text(random, element, in_program, depth + 1) for _ in range(length)) + "]"


def _object(random: Random, types: list[tuple[str, str]], in_program: bool, depth: int) -> str:
    space = " " if random.random() < 0.1 else ""
    members = (f'"{key}":{space}{json_text(random, kind, in_program, depth + 1)}' for key, kind in types)
    return "{" + ",".join(members) + "}"


def _members(random: Random, kind: str, in_program: bool) -> list[tuple[str, str]]:
    if kind == "record":
        members = [("n", "number"), ("s", "string"), ("a", "numbers"), ("w", "strings"), ("r", "rows"), ("o", "row"),
                   ("m", "object"), ("x", "any")]
    elif kind == "row":
        members = [("a", "number"), ("b", "numbers"), ("k", "string")]
    elif not in_program and random.random() < 0.03:
        members = [(f"k{index}", "small") for index in range(20)]  # Enough for a hash index.
    else:
        members = [(random.choice(KEYS), "any") for _ in range(random.randrange(4))]
    if random.random() < 0.2:
        random.shuffle(members)
    return members


def json_text(random: Random, kind: str, in_program: bool = False, depth: int = 0) -> str:
    """The text is also a jq filter. With `in_program` it is kept short."""
    if kind == "any":
        scalars = ("null", "boolean", "number", "number", "string")
        kind = random.choice(scalars if depth >= (1 if in_program else 3) else (*scalars, "array", "array", "object"))
    match kind:
        case "null":
            return "null"
        case "boolean":
            return random.choice(("true", "false"))
        case "number" if random.random() < 0.25:
            return random.choice(ODD_NUMBERS)
        case "number" | "small":
            return str(random.randint(-1, 5))
        case "string":
            return f'"{random.choice(STRINGS)}"'
        case "array" | "numbers" | "strings" | "rows":
            return _array(random, "any" if kind == "array" else kind[:-1], in_program, depth)
    return _object(random, _members(random, kind, in_program), in_program, depth)


def tidied(text: str) -> str:
    """A like value that is spelt as `jq -c` would print it. Only from such samples does a reader learn to copy text."""
    value = json.loads(text.replace(r"\u0000\u007f", ""), parse_float=lambda _: 1.5)
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
