"""Expands the grammar into random programs, all of which terminate."""

import re
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import accumulate
from random import Random

from . import inputs
from .grammar import ELEMENT_TYPES, MINOR_TYPES, VALUE_TYPES, Rule, all_rules, is_fragment, is_strict, is_subtype
from .tree import Tree

TYPE_VARIABLE = re.compile(r"\b[TDEUV]\b")
END_OF_TYPE = re.compile("[@ ]")
MINOR_SIZES = (0, 0, 0, 0, 1, 1, 2)
FUNCTION = re.compile(r"(\w+)(?:\((.*)\))?:(\w+)>(\w+)")
# Programs must not see the number in a break that they catch: it is ours to choose.
HIDE_LABEL = 'if type == "object" then del(.__jq) end | '


@dataclass(frozen=True)
class Scope:
    input: str
    names: dict[str, Rule] = field(default_factory=dict)
    may_be_cut: bool = False  # Whether a consumer may break, after which jq alone lets `?//` try again.


@cache
def choices(given: str, wanted: str, leaves: bool) -> tuple[list[Rule], list[float]]:
    """The rules that fit, with their cumulative weights. Those that use a known input are favoured."""
    fitting = [rule for rule in all_rules() if rule.fits(given, wanted)]
    rules = [rule for rule in fitting if rule.is_leaf == leaves] or fitting
    return rules, list(accumulate(rule.weight * (1 if rule.input == "any" else 3) for rule in rules))


class ProgramGenerator:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.uses_labels = random.random() < 0.25
        # Keeps the input within reach, so that less of the program is constant.
        self.names_input = random.random() < 0.7
        self.unwanted: tuple[str, ...] = () if self.uses_labels else ("label",)  # No rule with such text is used.
        self.rules_used = 0

    def expression(self, wanted: str, scope: Scope, size: int) -> Tree:
        if not is_strict(wanted):
            luck = self.random.random()
            if luck < 0.02:
                wanted = "any"
            elif size <= 0 and luck < 0.15:
                return self.constant(wanted)
            elif size <= 0 and luck < 0.5 and self.names_input and scope.input != "record":
                return Tree(("$in | ", self.expression(wanted, replace(scope, input="record"), size)))
        return self.expand(self.choose(wanted, scope, size), wanted, scope, size)

    def constant(self, wanted: str) -> Tree:
        return Tree((inputs.json_text(self.random, wanted, in_program=True),))

    def choose(self, wanted: str, scope: Scope, size: int) -> Rule:
        declared = [rule for rule in scope.names.values()
                    if rule.fits(scope.input, wanted) and (size > 0 or rule.is_leaf)]
        if declared and self.random.random() < (0.6 if size <= 0 else 0.15):
            return self.random.choices(declared, [rule.weight for rule in declared])[0]
        if size <= 0 and is_subtype(scope.input, wanted) and self.random.random() < 0.3:
            return Rule(1, "any", wanted, ".")
        rules, weights = choices(scope.input, wanted, size <= 0)
        while True:
            rule = self.random.choices(rules, cum_weights=weights)[0]
            if not any(text in rule.template for text in self.unwanted + (("?//",) if scope.may_be_cut else ())):
                return rule

    def expand(self, rule: Rule, wanted: str, scope: Scope, size: int) -> Tree:
        if rule.is_leaf:
            return Tree((rule.template,), not is_fragment(wanted))
        self.rules_used += 1
        template = rule.template.replace("#", str(self.rules_used))
        pieces = (template.replace("catch (", "catch (" + HIDE_LABEL) if self.uses_labels else template).split("`")
        types = {"T": wanted, "D": scope.input, "E": ELEMENT_TYPES.get(scope.input, "any"),
                 "U": self.random.choice(VALUE_TYPES), "V": self.random.choice(VALUE_TYPES)}
        shares = [0 if END_OF_TYPE.split(hole)[0] in MINOR_TYPES else self.random.random() + 0.01
                  for hole in pieces[1::2]]
        parts: list[str | Tree] = [pieces[0]]
        for hole, text, share in zip(pieces[1::2], pieces[2::2], shares):
            resolved = TYPE_VARIABLE.sub(lambda variable: types[variable[0]], hole)
            part_size = round((size - 1) * share / sum(shares)) if share else min(size, self.random.choice(MINOR_SIZES))
            parts += [self.fill(resolved, scope, part_size), text]
        return Tree(tuple(parts), not is_fragment(wanted))

    def fill(self, hole: str, scope: Scope, size: int) -> Tree:
        signature, *declarations = hole.split()
        wanted, _, given = signature.partition("@")
        if "constant" in declarations:
            return self.constant(wanted)
        scope = replace(scope, input=given or scope.input)
        for declaration in declarations:
            scope = self.declare(declaration, scope)
        return self.expression(wanted, scope, size)

    def declare(self, declaration: str, scope: Scope) -> Scope:
        if declaration in ("cut", "whole"):
            return replace(scope, may_be_cut=declaration == "cut" or (self.uses_labels and scope.may_be_cut))
        name, _, detail = declaration.partition(":")
        if function := FUNCTION.fullmatch(declaration):
            name, parameters, given, output = function.groups()
            arguments = "; ".join(f"`{hole} cut`" for hole in parameters.split(";")) if parameters else ""
            rule = Rule(3, given, output, f"{name}({arguments})" if arguments else name)
        elif name == "subject":
            name, given = detail.split(":")
            rule = Rule(3, "any", "ask", f"{name} | `ask@{given}`")
        elif name == "label":
            name, rule = detail, Rule(1, "any", "T", self.random.choice(("", "", "., ")) + f"break {detail}")
        else:
            rule = Rule(1, "any", detail, name)
        return replace(scope, names={**scope.names, name: rule})


def random_size(random: Random, mean: int) -> int:
    return 1 + min(int(random.expovariate(1 / mean)), 5 * mean)


def random_program(random: Random, start: str, mean_size: int) -> Tree:
    """A program of the type `start`, for inputs that are records."""
    size = random_size(random, mean_size)
    generator = ProgramGenerator(random)
    program = generator.expression(start, Scope("record"), size)
    return Tree((". as $in | ", program)) if "$in" in str(program) else program
