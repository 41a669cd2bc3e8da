"""Runs each estimator for rare failures on its own, with many seeds, on models that are also
counted exactly. 200 seeds take about ten minutes.

    python benchmarks/calibrate_rare.py [SEEDS]
"""

import random
import sys
from fractions import Fraction
from functools import cache, partial
from unittest.mock import patch

import networkx

import satcount
from report import print_row
from satcount.core import tuning
from satcount.portfolio.queries import count
from satcount.portfolio.strategies.rare_failures import OutageEstimator, StratifiedSampler
from satcount.portfolio.strategies.search import Search

EPSILON, DELTA = 0.1, 0.2


def grid(failure: float, terminals: list | None) -> satcount.Formula:
    return satcount.disconnection(networkx.grid_2d_graph(8, 8), terminals, failure)


def covers(failure: Fraction) -> satcount.Formula:
    """Each of some random groups of events has one that happens."""
    rng, events = random.Random(1), range(1, 41)
    weights = {var: failure * rng.randint(1, 5) for var in events}
    weights |= {-var: 1 - chance for var, chance in weights.items()}
    return satcount.Formula([rng.sample(events, 9) for _ in range(25)], 40, weights=weights)


CASES = {
    **{
        f"{name} of a grid, {p:g}": (OutageEstimator, partial(grid, p, terminals))
        for name, terminals in (("inner nodes", [(2, 2), (5, 5)]), ("all nodes", None))
        for p in (0.1, 0.03, 0.01)
    },
    **{
        f"covers, 1e-{power}": (StratifiedSampler, partial(covers, Fraction(1, 10**power)))
        for power in (2, 4, 9)
    },
}


@cache
def errors(name: str, seeds: int) -> list[float]:
    """For each run, the factor by which it is off, less 1."""
    estimator, make = CASES[name]
    formula = make()
    truth = float(satcount.count(formula, "exact").count)
    # A narrow beam leaves enough to chance.
    alone = {"ON_STRUCTURE": (), "COUNTERS": [Search], "BOUNDS": (), "ESTIMATORS": [estimator]}
    with (
        patch.multiple(count, **alone),
        patch.multiple(
            tuning, exact_delay=1e15, model_exact_delay=1e15, leaf_ticks=0, beam_slices=0.01
        ),
    ):
        run = partial(satcount.count, formula, epsilon=EPSILON, delta=DELTA, threads=1)
        results = [run(seed=seed) for seed in range(seeds)]
    assert all(result.guarantee == "pac" for result in results), "the estimator did not answer"
    return [max(float(r.count) / truth, truth / float(r.count)) - 1 for r in results]


def failures(name: str, seeds: int) -> int:
    return sum(error > EPSILON for error in errors(name, seeds))


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 200
    print_row("model", "estimator", "failures", "mean error", "largest")
    for name, (estimator, _) in CASES.items():
        own = errors(name, seeds)
        print_row(name, estimator.name, failures(name, seeds), sum(own) / seeds, max(own))
