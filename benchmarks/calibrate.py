"""Runs every randomized method with many seeds on formulas of known count, and fails if a binomial
test rejects a promise.

python benchmarks/calibrate.py [--seeds 200] [--plant-bias]
"""

import argparse
import math
import sys
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import combinations
from statistics import fmean
from typing import Any, NamedTuple
from unittest.mock import patch

from scipy.stats import binomtest

import satcount
from generated import random_rows
from report import print_row
from satcount import Formula
from satcount.calls.registry import METHODS, features
from satcount.core import tuning
from satcount.core.formula import unwrapped, wrapped
from satcount.core.numerals import logarithm

EPSILON, DELTA = 0.8, 0.2
_SIGNIFICANCE = 1e-4
"""For each method and formula; there are a few hundred such pairs."""

# Without these, the exact counter would finish formulas of this size at once.
_OPTIONS: dict[str, dict[str, Any]] = {
    name: {"residual": 4, "trials": 6}
    for name in ("approxcount", "samplecount", "sampleminisat", "bpcount")
} | {
    "ldpc-rigorous": {"hash": "dense", "delta": 0.5},
    "wish": {"epsilon": 5},
    "minicount": {"trials": 40},
    "mini-buckets": {"width": 6},
    "cutset": {"width": 6, "trials": 20},
    "annealing": {"step": 1, "trials": 6},
}
_VARIANTS = [
    ("approxmc", {"hash": "toeplitz"}),
    ("approxmc", {"hash": "sparse"}),
    ("mbound", {"hybrid": True, "trials": 4}),
]
_SLOW = {
    "ldpc-rigorous": ("ball",),
    "tails": ("ball", "weighted"),
    "stockmeyer": ("ball", "code", "subcube"),
}


class Shape(NamedTuple):
    formula: Formula
    count: int | Fraction


def _by_truth_table(formula: Formula) -> Shape:
    """A bit for each assignment, so that no counter of this package is trusted."""
    size, weights = formula.num_vars, formula.weights
    everything = (1 << (1 << size)) - 1
    tables = {
        var: everything // ((1 << (1 << var - 1)) + 1) << (1 << var - 1)
        for var in range(1, size + 1)
    }
    tables |= {-var: everything ^ table for var, table in tables.items()}
    models = everything
    for row in formula.clauses + [[-x for x in cube] for cube in formula.cubes or ()]:
        falsified = everything
        for literal in row:
            falsified &= tables[-literal]
        models &= ~falsified
    for row in formula.xors:
        odd = 0
        for literal in row:
            odd ^= tables[literal]
        models &= odd
    if formula.cubes is not None:
        models ^= everything
    for var in set(range(1, size + 1)).difference(formula.project or range(1, size + 1)):
        models = (models | models >> (1 << var - 1)) & tables[-var]
    if weights is None:
        return Shape(formula, models.bit_count())
    points = (point for point in range(1 << size) if models >> point & 1)
    return Shape(
        formula,
        sum(
            math.prod(weights[v if point >> v - 1 & 1 else -v] for v in range(1, size + 1))
            for point in points
        ),
    )


def shapes() -> dict[str, Shape]:
    chances = {var: Fraction(1, (2, 3, 10, 200)[var % 4]) for var in range(1, 10)}
    weights = chances | {-var: 1 - chance for var, chance in chances.items()}
    small = {
        "ball": Formula([-var for var in group] for group in combinations(range(1, 14), 4)),
        "subcube": Formula([[-var, *range(1, 10)] for var in range(10, 17)] + [range(1, 10)]),
        "code": Formula(random_rows(3, 18, 10, 4), xors=random_rows(4, 18, 4, 9)),
        "projected": Formula(random_rows(2, 18, 22, 3), project=range(1, 15)),
        "weighted": Formula(random_rows(5, 9, 9, 3), 9, weights=weights),
        "rare and heavy": Formula(
            random_rows(10, 14, 30, 3) + [[-15, var] for var in range(1, 8)],
            weights=dict.fromkeys([*range(-15, 0), *range(1, 15)], 1) | {15: 3000, 1: "0.01"},
        ),
        "overlapping cubes": Formula(
            cubes=[[1, 2, 3, *cube] for cube in random_rows(6, 18, 30, 2)]
        ),
        "scattered cubes": Formula(cubes=random_rows(7, 18, 30, 7)),
        "skewed cubes": Formula(num_vars=9, cubes=random_rows(8, 9, 12, 4), weights=weights),
    }
    return {name: _by_truth_table(formula) for name, formula in small.items()}


def by_pyganak(clauses: list[list[int]], size: int) -> Shape:
    import pyganak

    counter = pyganak.Counter()
    counter.new_vars(size)
    counter.add_clauses(clauses)
    return Shape(Formula(clauses, size), counter.count())


def larger_shapes() -> dict[str, Shape]:
    """On the others, trying every assignment is cheaper than sampling."""
    count = by_pyganak(clauses := random_rows(9, 56, 56, 3), 56).count
    thirds = {sign * var: Fraction(1, 3) for var in range(1, 57) for sign in (1, -1)}
    return {
        "larger": Shape(Formula(clauses, 56), count),
        "larger, weighted": Shape(Formula(clauses, 56, weights=thirds), Fraction(count, 3**56)),
    }


def is_too_many(failures: int, runs: int, delta: float) -> bool:
    return binomtest(failures, runs, delta, "greater").pvalue < _SIGNIFICANCE


class Row(NamedTuple):
    name: str
    promise: str
    runs: int
    random: int
    errors: list[float]
    failures: int
    worst_rate: float
    is_rejected: bool


# Otherwise the exact strategies would answer nearly all of these before any estimator had started,
# and a relaxation would be the formula itself.
@patch.multiple(
    tuning,
    exact_delay=1e15,
    approx_exact_delay=1e15,
    enumerate_instead=0,
    leaf_ticks=0,
    widest_relaxation=6,
)
def calibrate(seeds: int, bias: float, variant: tuple[str, dict[str, Any]]) -> Row:
    """`bias` multiplies every answer, as a faulty counter would."""
    name, extra = variant
    method = METHODS[name]
    settings = {"epsilon": EPSILON, "delta": DELTA, "threads": 1} | _OPTIONS.get(name, {}) | extra
    errors, rates, exact, is_rejected = [], [], 0, False
    cases = shapes() | (larger_shapes() if name in ("auto", "approx") else {})
    if name == "thurley":  # It samples only if there are more models than it can list.
        cases = {"medium": by_pyganak(random_rows(12, 30, 40, 3), 30)}
    for label, (formula, truth) in cases.items():
        if not set(features(unwrapped(formula))) <= set(method.accepts) or label not in _SLOW.get(
            name, (label,)
        ):
            continue
        skewed = wrapped(unwrapped(formula)._replace(multiplier=Fraction(bias)))
        results = [satcount.count(skewed, name, seed=seed, **settings) for seed in range(seeds)]
        failures = sum(not result.lower <= truth <= result.upper for result in results)
        is_rejected |= is_too_many(failures, seeds, settings["delta"])
        is_rejected |= any(r.confidence == 1 and not r.lower <= truth <= r.upper for r in results)
        rates.append(failures / seeds)
        exact += sum(result.guarantee == "exact" for result in results)
        errors += [
            abs(r.log2 - logarithm(truth, 2))
            for r in results
            if r.log2 is not None and r.guarantee != "exact"
        ]
    promise = f"{method.guarantee}, delta {settings['delta']}"
    promise += f", {math.log2(1 + settings['epsilon']):.2f} bits" * (method.guarantee == "pac")
    title = " ".join(
        [
            f"`{name}`",
            *(key if value is True else str(value) for key, value in list(extra.items())[:1]),
        ]
    )
    return Row(
        title,
        promise,
        seeds * len(rates),
        seeds * len(rates) - exact,
        errors,
        round(sum(rates) * seeds),
        max(rates),
        is_rejected,
    )


def variants(names: Iterable[str] = ()) -> list[tuple[str, dict[str, Any]]]:
    every = [
        (name, {}) for name, method in METHODS.items() if method.guarantee != "exact"
    ] + _VARIANTS
    return [variant for variant in every if not names or variant[0] in names]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", help="(default: every randomized one)")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument(
        "--plant-bias", action="store_true", help="double every answer, to see it fail"
    )
    arguments = parser.parse_args()
    print_row(
        "method",
        "promise",
        "runs",
        "really random",
        "mean error, bits",
        "largest",
        "failures",
        "worst rate",
        "verdict",
    )
    rejected = False
    with ProcessPoolExecutor() as pool:
        for row in pool.map(
            partial(calibrate, arguments.seeds, 1 + arguments.plant_bias),
            variants(arguments.methods),
        ):
            errors = (fmean(row.errors), max(row.errors)) if row.errors else ("", "")
            print_row(
                *row[:4],
                *errors,
                row.failures,
                row.worst_rate,
                "REJECTED" if row.is_rejected else "holds",
            )
            rejected |= row.is_rejected
    return int(rejected)


if __name__ == "__main__":
    sys.exit(main())
