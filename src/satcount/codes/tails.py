"""Tail probabilities. SciPy has them, but takes longer to import than most formulas to count."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeVar

T = TypeVar("T", int, float, Fraction)


def median(values: Iterable[T]) -> T:
    """The upper one, if there are two. The module `statistics` is slow to import too."""
    ordered = sorted(values)
    return ordered[len(ordered) // 2]


def least_passing(passes: Callable[[int], bool], start: int) -> int:
    """The least number from `start` on that passes a monotone test."""
    failing, passing = start - 1, start
    while not passes(passing):
        failing, passing = passing, 2 * passing
    while passing - failing > 1:
        middle = (failing + passing) // 2
        if passes(middle):
            passing = middle
        else:
            failing = middle
    return passing


def majority_tail(trials: int, chance: float) -> float:
    """The chance that more than half of so many independent trials succeed."""
    return binomial_tail(trials, chance, trials // 2 + 1)


def binomial_tail(trials: int, chance: float, least: int) -> float:
    """The chance of at least `least` hits, which is 1 or more."""
    if not 0 < chance < 1:
        return float(chance >= 1)
    log_hit, log_miss, log_orders = math.log(chance), math.log1p(-chance), math.lgamma(trials + 1)
    return sum(
        math.exp(
            log_orders
            - math.lgamma(hits + 1)
            - math.lgamma(trials - hits + 1)
            + hits * log_hit
            + (trials - hits) * log_miss
        )
        for hits in range(least, trials + 1)
    )


def poisson_tail(mean: float, edge: int) -> float:
    """An upper bound on the chance that a Poisson variable is at `edge` or further from its mean.

    Outwards from the edge each term is a smaller share of the last, so the terms that are not added
    up are below a geometric series.
    """
    upwards = edge > mean
    term = math.exp(edge * math.log(mean) - mean - math.lgamma(edge + 1))
    total = 0.0
    for distance in range(40):
        ratio = mean / (edge + distance + 1) if upwards else (edge - distance) / mean
        total += term
        term *= ratio
        if ratio <= 0:
            return total
    return total + term / (1 - ratio)


def majority_rounds(delta: float, *chances: float) -> int:
    """The least odd number of rounds whose majority makes none of these errors, but for delta."""

    def passes(half: int) -> bool:
        return sum(majority_tail(2 * half - 1, chance) for chance in chances) <= delta

    return 2 * least_passing(passes, 1) - 1


def least_chance(hits: int, trials: int, delta: float) -> float:
    """Clopper and Pearson's lower bound on the chance of a hit, wrong with chance at most delta."""
    low, high = 0.0, hits / trials
    for _ in range(40 if hits else 0):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if binomial_tail(trials, middle, hits) <= delta else (low, middle)
        )
    return low
