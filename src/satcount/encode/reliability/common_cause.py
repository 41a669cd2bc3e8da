"""Common-cause groups: the chance that one cause fails exactly some k of a group's n members."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import combinations

from satcount.encode.reliability.definitions import Definition, Definitions, content_of
from satcount.encode.reliability.expressions import Expressions
from satcount.encode.text import quoted

_MOST_EVENTS = 100_000
_FIRST_LEVELS = {"beta-factor": None, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}


def _shares(model: str, size: int, factors: Mapping[int, float]) -> dict[int, float]:
    """By k: the share of a member's probability that each such event has."""
    if model == "beta-factor":
        return {1: 1 - factors[size], size: factors[size]}
    if model == "phi-factor":
        return dict(factors)
    if model == "MGL":
        return {
            k: math.prod(factors[level] for level in range(2, k + 1))
            * (1 - factors.get(k + 1, 0))
            / math.comb(size - 1, k - 1)
            for k in range(1, max(factors) + 1)
        }
    mean = sum(k * alpha for k, alpha in factors.items())
    return {k: k * alpha / mean / math.comb(size - 1, k - 1) for k, alpha in factors.items()}


def causes(
    group: Definition, definitions: Definitions, expressions: Expressions
) -> Iterator[tuple[tuple[Definition, ...], float]]:
    """Each event of the group, as the members that it fails and its probability."""
    element, scope = group.element, group.scope
    if (model := definitions.attribute(element, "model")) not in _FIRST_LEVELS:
        raise definitions.error(element, f"the common-cause model {quoted(model)} is not supported")
    parts = content_of(element)
    if [part.tag.removesuffix("s") for part in parts] != ["member", "distribution", "factor"]:
        raise definitions.error(element, "expected <members>, <distribution> and <factors>")
    members = [definitions.find("event", member, scope) for member in parts[0]]
    total = expressions.probability(definitions.only_child(parts[1]), scope, group.name)
    listed, size = parts[2][:] if parts[2].tag == "factors" else [parts[2]], len(members)
    factors, first = dict[int, float](), _FIRST_LEVELS[model] or size
    for level, factor in enumerate(listed, first):
        if factor.tag != "factor":
            raise definitions.unsupported(factor)
        stated = factor.get("level", str(level)).strip()
        level = int(stated) if stated.isdecimal() and len(stated) < 9 else 0
        factors[level] = expressions.probability(definitions.only_child(factor), scope, group.name)
    if (
        size < 2
        or not factors
        or sorted(factors) != list(range(first, size + 1))[: len(listed)]
        or len(factors) < len(listed)
    ):
        message = f"it needs two members or more, and factors for the levels from {first} up"
        raise definitions.error(element, message)
    if not any(factors.values()) and model == "alpha-factor":
        raise definitions.error(element, "its alpha factors are all 0")
    shares = _shares(model, size, factors)
    if sum(math.comb(size, k) for k in shares) > _MOST_EVENTS:
        raise definitions.error(
            element, f"the group has more events than the limit of {_MOST_EVENTS}"
        )
    for k, share in sorted(shares.items()):
        for failed in combinations(members, k):
            yield failed, share * total
