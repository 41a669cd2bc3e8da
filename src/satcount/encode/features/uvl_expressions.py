"""The constraints of UVL in postfix order, and what can be read off them without a model."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.core.weights import exactly
from satcount.encode.features.uvl_syntax import name_of
from satcount.encode.text import quoted

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
NEGATIVE = "negative"
_BINARY = {"<=>": 1, "=>": 2, "|": 3, "&": 4, "+": 7, "-": 7, "*": 8, "/": 8}
_BINARY |= dict.fromkeys(COMPARISONS, 6)
_PRECEDENCE = _BINARY | {"(": 0, "!": 5, NEGATIVE: 9, "floor": 9, "ceil": 9}
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Reference(NamedTuple):
    """To a feature, or to an attribute such as `Bread.Sugar`."""

    name: str


class Aggregate(NamedTuple):
    function: str
    attribute: str
    root: str | None
    """If there is one, only this feature and those below it take part."""


Item = str | int | Fraction | Reference | Aggregate
"""A string is an operator, and an int is the variable of a plain feature."""
Range = tuple[float, float]
"""Of whole numbers. An open end is infinite."""


def _aggregate(tokens: Sequence[str], at: int) -> tuple[Aggregate, int]:
    match tokens[at : at + 6]:
        case ["len", *_]:
            raise InputError("constraints on strings are not supported: 'len'")
        case [function, "(", attribute, ")", *_]:
            return Aggregate(function, name_of(attribute), None), at + 4
        case [function, "(", root, ",", attribute, ")"]:
            return Aggregate(function, name_of(attribute), name_of(root)), at + 6
    raise InputError(f"expected {tokens[at]}(ATTRIBUTE) or {tokens[at]}(FEATURE, ATTRIBUTE)")


def _operand(token: str) -> Fraction | Reference:
    if token[0] == "'":
        raise InputError(f"constraints on strings are not supported: {quoted(token)}")
    return Fraction(exactly(token)) if _NUMBER.fullmatch(token) else Reference(name_of(token))


def postfix(constraint: Sequence[str], plain: Mapping[str, int], poll: Poll) -> list[Item]:
    """Operators of one kind group from the left, as in the language's grammar. The brackets of a
    line are known to match. `plain` has the variables of some features, by their tokens."""
    tokens, items, waiting = ["(", *constraint, ")"], list[Item](), list[str]()
    wants_value, skipped_to = True, 0
    for at, token in enumerate(polled(tokens, poll)):
        if at < skipped_to:
            continue
        if not wants_value:
            if token != ")" and token not in _BINARY:
                advice = ": equality is written ==" * (token == "=")
                raise InputError(f"expected an operator, not {quoted(token)}{advice}")
            while _PRECEDENCE[waiting[-1]] >= _BINARY.get(token, 1):
                items.append(waiting.pop())
            wants_value = token != ")"
            waiting.append(token) if wants_value else waiting.pop()
        elif token in ("(", "!", "-"):
            waiting.append(NEGATIVE if token == "-" else token)
        elif token in ("sum", "avg", "len") and tokens[at + 1] == "(":
            aggregate, skipped_to = _aggregate(tokens, at)
            items.append(aggregate)
            wants_value = False
        elif token in ("floor", "ceil") and tokens[at + 1] == "(":
            waiting.append(token)
        else:
            items.append(plain.get(token) or _operand(token))
            wants_value = False
    return items


def arity(operator: str) -> int:
    return 2 if operator in _BINARY else 1


def conjuncts(items: Sequence[Item]) -> list[Sequence[Item]]:
    starts, operands = (
        list[int](),
        list[int](),
    )  # of the expression that ends at each item
    for at, item in enumerate(items):
        size = arity(item) if isinstance(item, str) else 0
        operands[len(operands) - size :] = [operands[-size] if size else at]
        starts.append(operands[-1])
    found, ends = list[Sequence[Item]](), [len(items) - 1]
    while ends:
        if items[end := ends.pop()] == "&":
            ends += end - 1, starts[end - 1] - 1
        else:
            found.append(items[starts[end] : end + 1])
    return found


def _range_of(relation: str, number: Fraction) -> Range:
    low = math.floor(number) + 1 if relation == ">" else math.ceil(number)
    high = math.ceil(number) - 1 if relation == "<" else math.floor(number)
    return (
        low if relation in ("==", ">", ">=") else -math.inf,
        high if relation in ("==", "<", "<=") else math.inf,
    )


def meet(one: Range, other: Range) -> Range:
    return max(one[0], other[0]), min(one[1], other[1])


def stated_ranges(items: Sequence[Item]) -> dict[str, Range]:
    """What the constraint says outright about names that it compares with numbers."""
    stack: list[object] = []
    for item in items:
        if not isinstance(item, str):
            stack.append(item)
            continue
        value: object = {}
        match item, *stack[-arity(item) :]:
            case "negative", Fraction() as number:
                value = -number
            case relation, Reference(name), Fraction() as number if relation in COMPARISONS:
                value = {name: _range_of(relation, number)}
            case relation, Fraction() as number, Reference(name) if relation in COMPARISONS:
                value = {name: _range_of(_TURNED.get(relation, relation), number)}
            case "&", dict(left), dict(right):
                value = left | right | {x: meet(left[x], right[x]) for x in left.keys() & right}
            case ("&", dict(one), _) | ("&", _, dict(one)):
                value = one
            case "|", dict(left), dict(right):
                ends = {x: (*left[x], *right[x]) for x in left.keys() & right}
                value = {x: (min(own[::2]), max(own[1::2])) for x, own in ends.items()}
        stack[-arity(item) :] = [value]
    return stack[0] if isinstance(stack[0], dict) else {}
