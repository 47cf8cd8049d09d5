"""The records that questions are asked of. Most logs draw on a few values, so that keys tie."""

from random import Random

SMALL = ("0", "1", "1", "2", "2", "3", "5", "-1")
SPELLINGS = ("1", "1.0", "1.00", "1e0", "10E-1", "2", "2.0", "0", "-0", "0.0")
# The order in which these are added shows in the sum.
DOUBLES = ("0.1", "0.2", "0.3", "0.7", "2.5", "-1.5", "1e16", "-1e16", "1e-9", "3", "1.10")
NEAR_2_53 = ("4503599627370497", "9007199254740991", "-9007199254740991", "9007199254740992", "1", "3", "-1")
# These are kept apart from small numbers, so that no sum equals one: runtime/execution/operators/sort_key.h says why.
PAST_2_53 = ("9007199254740992", "9007199254740993", "9007199254740993.0", "9007199254740995", "9007199254740996",
             "9007199254740997", "-70000000000000000001", "-70000000000000000002")
STRINGS = ('"a"', '"a"', '"b"', '"ab"', '""', '"\\u0061"', '"é"', '"a\\u0000"', '"a\\nb"', '"😀"', '"\\uffff"',
           '"a string that is too long to be inline"', '"a string that is too long to be inline too"')
CONTAINERS = ("[]", "[1]", "[1.0]", "[1,2]", "[null]", "[[1],2]", '["a"]', "{}", '{"a":1}', '{"a":1.0}', '{"a":2}',
              '{"a":1,"b":2}', '{"b":2,"a":1}', '{"b":0}', '{"a":0,"a":1}', "[ 1 ]")
MIXED = ("null", "null", "true", "false", "1", "1.0", "2", "0.5", "1e1000", "-1e1000", *STRINGS[:6], *CONTAINERS)
# The last is too deep to be packed as a row.
NESTED = ("[[[]]]", "[[[1]]]", "[[[1.0]],0]", '{"a":{"a":[]}}', "[" * 300 + "]" * 300)
WITH_NAN = ("nan", "nan", "[nan]", "[nan]", "[1,nan]", "[nan,1]", '{"a":nan}')
STRAYS = ("null", "null", "1", '"a"', "[]", "[1,2]", "{}", "false", '{"n":1,"n":2}', '{"\\u006e":3}', '{"n":\n4}')


class Events:
    def __init__(self, random: Random, with_nan: bool, with_depth: bool = False) -> None:
        self.random = random
        self.count = 0
        nans = WITH_NAN if with_nan else ()
        numbers = self.some(random.choice((SMALL, SMALL, SPELLINGS, SMALL + SPELLINGS, DOUBLES, NEAR_2_53)))
        numbers += random.choice(("",) * 6 + ("null", "null", '"a"')).split() + list(random.choice(((), nans[:1])))
        strings = self.some(STRINGS) + random.choice(("",) * 9 + ("null",)).split()
        mixed = self.some(random.choice((MIXED, MIXED, MIXED, CONTAINERS, SPELLINGS))) + self.some(nans)[:2]
        mixed += NESTED if with_depth else ()
        if random.random() < 0.15:
            numbers += [str(random.randrange(-300, 3000) / random.choice((1, 8))) for _ in range(40)]
            strings += [f'"{"a long prefix " * random.randrange(3)}{random.randrange(200)}"' for _ in range(40)]
        arrays = ["[" + ",".join(random.choices(numbers, k=length)) + "]" for length in (0, 1, 1, 2, 3)]
        objects = [f'{{"a":{random.choice(numbers)},"k":{random.choice(strings)}}}' for _ in range(3)]
        values = {"n": numbers, "s": strings, "f": self.some(DOUBLES), "ok": ["true", "true", "false", "null"],
                  "x": mixed, "id": self.some(PAST_2_53), "a": arrays, "o": objects}
        self.members = [[f'"{key}":{value}' for value in choices] for key, choices in values.items()]
        self.irregularity = random.choice((0, 0, 0, 0, 0.05, 0.3))
        self.strays = random.choice((0,) * 9 + (0.1,))

    def some(self, values: tuple[str, ...]) -> list[str]:
        return self.random.sample(values, min(len(values), self.random.choice((2, 3, 5, 9))))

    def next(self) -> str:
        """The member `i` counts the events, which shows the order of ties."""
        luck = self.random.random
        if luck() < self.strays:
            return self.random.choice(STRAYS)
        members = [f'"i":{self.count}', *(choices[int(luck() * len(choices))] for choices in self.members)]
        self.count += 1
        if luck() < self.irregularity:
            members = self.random.sample(members, len(members) - 1)
        return "{" + ",".join(members) + "}"

    def take(self, count: int) -> list[str]:
        return [self.next() for _ in range(count)]
