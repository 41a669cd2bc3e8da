"""Whether a weighted sum of literals reaches a bound."""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections.abc import Sequence
from itertools import accumulate, combinations

from satcount.encode import words
from satcount.encode.gates import FALSE, TRUE, Gates

Terms = Sequence[tuple[int, int]]
"""Positive weights, each with its literal."""
_Node = tuple[float, float, int]
"""The highest and the lowest bound for which a literal gives the answer, and that literal."""

_MOST_NODES = 100_000
"""A decision diagram is far easier to count than adders, but it can be exponentially large."""
_MOST_PAIRWISE = 12


def at_least(gates: Gates, terms: Terms, bound: int) -> int:
    terms, whole_bound = sorted(terms, key=lambda term: -term[0]), bound
    total, first, peeled = sum(weight for weight, _ in terms), 0, list[tuple[int, list[int]]]()
    # A heavy literal is enough by itself, or cannot be done without.
    while 0 < bound <= total:
        weight, literal = terms[first]
        if weight < bound <= total - weight:
            break
        sign = -1 if weight >= bound else 1
        if not peeled or peeled[-1][0] != sign:
            peeled.append((sign, []))
        peeled[-1][1].append(sign * literal)
        total, first, bound = total - weight, first + 1, bound - weight * (sign > 0)
    answer = (
        TRUE if bound <= 0 else FALSE if bound > total else _of_light(gates, terms[first:], bound)
    )
    for sign, literals in reversed(peeled):
        answer = sign * gates.all_of([*literals, sign * answer])
    # A comparison of one binary number with a constant is simpler as gates than as a sum.
    is_binary = len({weight for weight, _ in terms if weight.bit_count() == 1}) == len(terms)
    if len(terms) > 2 and not is_binary and TRUE > abs(answer) > max(abs(x) for _, x in terms):
        gates.sums[answer] = tuple(terms), whole_bound
    return answer


def _of_light(gates: Gates, terms: Terms, bound: int) -> int:
    if terms[0][0] == terms[-1][0] and len(terms) <= _MOST_PAIRWISE:
        wanted, pairs = -(-bound // terms[0][0]), combinations([x for _, x in terms], 2)
        if wanted == 2:
            return gates.any_of(map(gates.all_of, pairs))
        if wanted == len(terms) - 1:
            return gates.all_of(map(gates.any_of, pairs))
    return gates.deferring((tuple(terms), bound)) if gates.defers else built(gates, terms, bound)


def built(gates: Gates, terms: Terms, bound: int) -> int:
    """Builds a gate that was deferred."""
    if (answer := _by_diagram(gates, terms, bound)) is not None:
        return answer
    total = words.summed(gates, terms)
    return -words.less(gates, total, words.constant(bound, len(total)))


def _by_diagram(gates: Gates, terms: Terms, bound: int) -> int | None:
    """With the intervals of Abio, Nieuwenhuis, Oliveras and Rodriguez-Carbonell (2011)."""
    totals = list(accumulate((weight for weight, _ in reversed(terms)), initial=0))[::-1]
    levels: list[list[_Node]] = [[(0, -math.inf, TRUE), (math.inf, t + 1, FALSE)] for t in totals]

    def find(level: int, wanted: int) -> _Node | None:
        node = levels[level][bisect_left(levels[level], (wanted,))]
        return node if node[1] <= wanted else None

    def plus(end: float, weight: int) -> float:
        return end if isinstance(end, float) else end + weight

    pending = [(0, bound)]
    for _ in range(2 * (_MOST_NODES + 4 * len(terms))):
        level, wanted = pending[-1]
        weight, literal = terms[level]
        if (off := find(level + 1, wanted)) is None:
            pending.append((level + 1, wanted))
        elif (on := find(level + 1, wanted - weight)) is None:
            pending.append((level + 1, wanted - weight))
        else:
            ends = min(off[0], plus(on[0], weight)), max(off[1], plus(on[1], weight))
            insort(levels[level], (*ends, answer := gates.choice(literal, on[2], off[2])))
            pending.pop()
            if not pending:
                return answer
    return None
