"""ApproxMC for DNF (Chakraborty, Meel and Vardi 2016; Meel, Shrotri and Vardi 2017 and 2019).

Guarantee: that of `approxmc`. Its proof in `codes.rounds` needs only nested cells whose mean halves
and whose points are pairwise independent. Here a cell is named by its dimension, not by its rows.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

from satcount import _native
from satcount.codes.rounds import classic_plan
from satcount.codes.tails import median
from satcount.engine.method import ANY_DNF, Method
from satcount.methods.dnf.cubes import SOURCE, Cubes, estimating

Round = Callable[[Cubes, int, int], tuple[int, int]]
"""From a limit and a seed to the dimension and size of the largest cell that is not full."""


def _by_elimination(cubes: Cubes, limit: int, seed: int) -> tuple[int, int]:
    @cache
    def size(dimension: int) -> int:
        return cubes.dnf.count_in_cell(dimension, limit, seed, cubes.meter)

    # The sum of the cubes' probabilities is too high by at most a factor of their number.
    dimension = max(0, int(limit / min(cubes.sum, Fraction(1))).bit_length() - 1)
    while size(dimension) == limit:
        dimension -= 1
    while size(dimension + 1) < limit:
        dimension += 1
    return dimension, size(dimension)


def _in_reverse(cubes: Cubes, limit: int, seed: int) -> tuple[int, int]:
    """From one point upwards, so that no point is visited twice."""
    points = _native.LaneTrials(cubes.dnf, _native.TrialKind.first_cube_in_cell, seed, cubes.meter)
    dimension, size = -1, 0
    while points.hits < limit:
        dimension, size = dimension + 1, points.hits
        points.run(limit, 1 << dimension, _native.UNLIMITED)
    return dimension - 1, size


def _density(one_round: Round, cubes: Cubes) -> Fraction:
    plan = classic_plan(cubes.epsilon, cubes.delta)
    cells = (
        one_round(cubes, plan.limit, cubes.stream.child(number).seed())
        for number in range(plan.rounds)
    )
    return median(Fraction(max(2 * size, plan.limit), 2 << dimension) for dimension, size in cells)


DNF_APPROXMC = Method(
    name="dnf-approxmc",
    run=estimating(partial(_density, _by_elimination)),
    guarantee="pac",
    accepts=("dnf", "projected"),
    summary="counts a cell by Gaussian elimination under each cube",
    source=f"{SOURCE}.2",
)

SYMBOLIC_DNF_APPROXMC = Method(
    name="symbolic-dnf-approxmc",
    run=estimating(lambda cubes: cubes.sum * _density(_in_reverse, cubes)),
    guarantee="pac",
    accepts=ANY_DNF,
    summary="hashes Karp and Luby's pairs in row-echelon form, from the smallest cell up",
    source=f"{SOURCE}.2",
)
