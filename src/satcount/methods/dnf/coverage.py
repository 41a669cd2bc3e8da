"""Estimators of how many cubes cover a model.

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta, by the theorems of the
papers. Their tolerance is 1 +- d, which is within ours for d = epsilon / (1 + epsilon).
"""

from __future__ import annotations

import math
from fractions import Fraction

from satcount import _native
from satcount.engine.method import ANY_DNF, Method
from satcount.methods.dnf.cubes import SOURCE, Cubes, estimating

_LOOSEST = 0.25
"""The guarantee alone would allow errors that users would notice."""


def _tolerance(cubes: Cubes) -> float:
    return min(cubes.epsilon / (1 + cubes.epsilon), _LOOSEST)


def _self_adjusting(cubes: Cubes) -> Fraction:
    """Karp, Luby and Madras 1989: the number of tries is fixed, and the number of samples
    adjusts."""
    d, size = _tolerance(cubes), cubes.dnf.num_cubes
    tries = math.ceil(8 * (1 + d) * size * math.log(3 / cubes.delta) / ((1 - d**2 / 8) * d**2))
    coverage = _native.Coverage(cubes.dnf, cubes.stream.seed(), cubes.meter)
    return cubes.sum * Fraction(tries, size * max(1, coverage.finished_in(tries)))


def _optimal(cubes: Cubes) -> Fraction:
    """The approximation algorithm AA of Dagum, Karp, Luby and Ross 2000, on 1 / cover."""

    def upsilon(d: float, delta: float) -> float:
        return 4 * (math.e - 2) * math.log(2 / delta) / d**2

    d, coverage = _tolerance(cubes), _native.Coverage(cubes.dnf, cubes.stream.seed(), cubes.meter)
    root = math.sqrt(d)
    threshold = 1 + (1 + root) * upsilon(root, cubes.delta / 3)
    mean = threshold / coverage.samples_to_reach(threshold)

    scale = (
        2
        * (1 + root)
        * (1 + 2 * root)
        * (1 + math.log(1.5) / math.log(2 / cubes.delta))
        * upsilon(d, cubes.delta)
    )
    pairs = math.ceil(scale * d / mean)
    variance = max(coverage.spread_of(pairs) / pairs, d * mean)

    samples = math.ceil(scale * variance / mean**2)
    return cubes.sum * Fraction(coverage.sum_of(samples)) / samples


KLM = Method(
    name="klm",
    run=estimating(_self_adjusting),
    guarantee="pac",
    accepts=ANY_DNF,
    summary="estimates a model's cover by trying random cubes",
    source=f"{SOURCE}.1",
)

VAZIRANI = Method(
    name="vazirani",
    run=estimating(_optimal),
    guarantee="pac",
    accepts=ANY_DNF,
    summary="counts a model's cover in full, under an optimal stopping rule",
    source=f"{SOURCE}.1",
)
