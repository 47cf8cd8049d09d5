"""The builtins that take long lists agree with Python, with an index and without."""
import ipaddress
import json
import random
import statistics

from driver.running import CommandTest, statistic

STRING_TESTS = "[contains_any($list), startswith_any($list), endswith_any($list)]"


def lines(values):
    return "".join(json.dumps(value) + "\n" for value in values).encode()


def random_text(rng, shortest, longest):
    return "".join(rng.choices("aaaab\0é", k=rng.randint(shortest, longest)))


def string_tests(text, parts):
    return [any(part in text for part in parts), text.startswith(tuple(parts)), text.endswith(tuple(parts))]


class ListsTest(CommandTest):
    def results(self, *args, records):
        outcome = self.jqj("-c", "--stats", "--threads", "1", *args, stdin=lines(records))
        self.assertEqual(outcome.status, 0, outcome.err)
        indexes = statistic("list indexes", outcome.err) if b"list indexes" in outcome.err else 0
        return [json.loads(line) for line in outcome.out.splitlines()], indexes

    def assert_agrees(self, test, records, expected):
        """Each record is a list and an input, so the lists are indexed only by force."""
        program = f".[0] as $list | .[1] | {test}"
        for is_forced in (False, True):
            self.env["JQJ_INDEX_ALWAYS"] = str(int(is_forced))
            results, indexes = self.results(program, records=records)
            for record, result, wanted in zip(records, results, expected, strict=True):
                self.assertEqual(result, wanted, record)
            self.assertEqual(indexes, len(records) * (test.count("$list") if is_forced else 0))

    def test_strings(self):
        rng, records = random.Random(1), []
        for _ in range(4000):
            shortest = rng.choice([1, 2, 4, 7, 8, 9, 16])
            parts = [random_text(rng, shortest, shortest + rng.choice([0, 3, 20])) for _ in range(rng.randint(1, 12))]
            part = rng.choice(parts)
            middle = rng.choice([part, part[1:], part[:-1], part[:-1] + "b"])
            before, after = (random_text(rng, 0, rng.choice([0, 2, 12])) for _ in range(2))
            records.append([parts, before + middle + after])
        self.assert_agrees(STRING_TESTS, records, [string_tests(text, parts) for parts, text in records])

    def test_strings_that_start_alike(self):
        rng, records = random.Random(4), []
        for _ in range(1000):
            start = random_text(rng, 8, rng.choice([8, 20, 300]))
            parts = [start + random_text(rng, 1, 20) for _ in range(40)]
            part = rng.choice(parts)
            middle = rng.choice([part, part[1:], part[:-1], "b" + part[1:]])
            records.append([parts, random_text(rng, 0, 2) + middle + random_text(rng, 0, 2)])
        self.assert_agrees(STRING_TESTS, records, [string_tests(text, parts) for parts, text in records])

    def test_networks(self):
        rng, records, expected = random.Random(2), [], []

        def random_address():
            kind, bits = rng.choice([(ipaddress.IPv4Address, 32), (ipaddress.IPv6Address, 128)])
            return kind(rng.choice([0, 2**bits - 1]) ^ 1 << rng.randrange(bits) ^ rng.randrange(4))

        for _ in range(3000):
            starts = [random_address() for _ in range(rng.randint(1, 12))]
            written = [f"{start}/{rng.randint(0, start.max_prefixlen)}" for start in starts]
            networks = [ipaddress.ip_network(text, strict=False) for text in written]
            near = rng.choice(networks)
            edge = int(near[rng.choice([0, -1])]) + rng.choice([-1, 0, 1])
            host = type(near[0])(edge % 2**near.max_prefixlen)
            records.append([written, str(host)])
            host = getattr(host, "ipv4_mapped", None) or host
            expected.append(any(host in network for network in networks))
        self.assert_agrees("in_cidr($list)", records, expected)

    def test_a_list_is_indexed_once(self):
        parts = [f"<{n}>" for n in range(0, 30000, 3)]
        texts = [f"{'x' * (n % 2)}<{n}>" for n in range(300)]
        expected = [string_tests(text, parts) for text in texts]
        self.write({"list": lines(parts)})
        self.assertEqual(self.results("--slurpfile", "list", "list", STRING_TESTS, records=texts), (expected, 3))
        self.assertEqual(self.results("-n", f"input as $list | inputs | {STRING_TESTS}", records=[parts, *texts]),
                         (expected, 3))
        self.write({"text": "\n".join(parts).encode()})
        self.assertEqual(self.results("--rawfile", "text", "text", STRING_TESTS.replace("$list", r'$text / "\n"'),
                                      records=texts), (expected, 3))

    def test_many_lists_take_turns(self):
        self.write({"lists": lines([f"10.{tenant}.{n}.0/24" for n in range(8)] for tenant in range(100))})
        records = [[n % 100, f"10.{n % 100}.{n // 100}.1"] for n in range(1200)]
        self.assertEqual(self.results("--slurpfile", "lists", "lists", ".[0] as $n | .[1] | in_cidr($lists[$n])",
                                      records=records), ([n < 800 for n in range(1200)], 100))

    def test_quantiles(self):
        rng = random.Random(3)
        samples = [[rng.randrange(rng.choice([3, 1000])) for _ in range(rng.randint(2, 300))] for _ in range(300)]
        results, _ = self.results("quantile([range(15; 0; -1) / 16]) | reverse", records=samples)
        self.assertEqual(results, [statistics.quantiles(sample, n=16, method="inclusive") for sample in samples])
