"""Calibrates what a stopped run reports, and the queries other than `count`.

    python benchmarks/calibrate_stopped.py [SEEDS]

Each strategy for bounds runs alone with all of delta, and a run fails if its interval misses the
count at any moment. `auto`, `maximize` and `marginals` are then stopped by real timeouts. A sampler
fails if a chi-square test at the level delta rejects that its samples are uniform.
"""

import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cache, partial
from itertools import product
from typing import NamedTuple
from unittest.mock import patch

from scipy.stats import chisquare

import satcount
from calibrate import DELTA, EPSILON, Shape, by_pyganak, is_too_many, larger_shapes, shapes
from generated import random_rows
from report import print_row
from satcount.core import tuning
from satcount.core.formula import unwrapped
from satcount.engine.bounds import Bounds
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.portfolio.maximizers import candidates
from satcount.portfolio.maximizers.estimate import MaxCount
from satcount.portfolio.queries import count, maximize
from satcount.portfolio.strategy import Strategy
from satcount.portfolio.subproblems import context_for
from satcount.portfolio.turns import by_rounds
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget
from satcount.runtime.streams import Stream

TICKS = 6_000_000


class Run(NamedTuple):
    holds: bool
    is_random: bool
    """Its interval is not a certain one."""


@cache
def cases() -> dict[str, Shape]:
    small = shapes()
    return {name: small[name] for name in ("projected", "rare and heavy")} | larger_shapes()


def alone(strategy: type[Strategy], shape: Shape, seed: int) -> Run | None:
    instance = Instance(unwrapped(shape.formula))
    question = Question(instance, Accuracy(EPSILON, DELTA), Stream(seed), {})
    if not strategy.applies(question):
        return None
    bounds = Bounds(instance, DELTA)
    context = context_for(question, Resources(Budget()), bounds)
    prepared = context.preprocessor.at_level(0)
    for _ in by_rounds(strategy(context), lambda: prepared):
        if prepared.meter.ticks > TICKS:
            break
    # A bound is never taken back, so the last ones are the tightest of any moment.
    lower, upper, likely_lower, likely_upper, *_ = bounds.known()
    assert lower <= shape.count <= upper, "a certain bound is wrong"
    holds = (likely_lower or 0) <= shape.count <= (upper if likely_upper is None else likely_upper)
    return Run(holds, (likely_lower, likely_upper) != (None, None))


def outcome(result, truth: int | Fraction) -> Run:
    holds = (result.lower or 0) <= truth and (result.upper is None or truth <= result.upper)
    assert holds or result.confidence < 1, "a certain bound is wrong"
    return Run(holds, result.confidence < 1)


@patch.multiple(tuning, exact_delay=1e15, bounds_delay=0)
def stopped_auto(shape: Shape, seed: int) -> Run:
    """It never has an estimate that is close enough, so it always runs until it is stopped."""
    timeout = random.Random(seed).uniform(0.005, 0.06)
    result = satcount.count(shape.formula, epsilon=0, seed=seed, threads=1, timeout=timeout)
    return outcome(result, shape.count)


@cache
def choices() -> tuple[satcount.Formula, dict[tuple[int, ...], int]]:
    clauses, every = random_rows(11, 44, 40, 3), product((1, -1), (2, -2), (3, -3))
    counts = {own: by_pyganak([*clauses, *([x] for x in own)], 44).count for own in every}
    return satcount.Formula(clauses, 44), counts


class Idle(Strategy):
    """It stands in for the exact strategies, of which a query needs one."""

    name = "idle"

    def run(self, prepared):
        prepared.meter.charge(prepared.time_slice)
        yield


@patch.object(maximize, "ON_CLAUSES", [Idle, MaxCount])
@patch.object(candidates, "COUNTERS", ())
@patch.object(candidates, "ON_STRUCTURE", ())
def best_choice(is_stopped: bool, _shape: None, seed: int) -> Run:
    """Every count is estimated."""
    formula, counts = choices()
    timeout = random.Random(seed).uniform(0.005, 0.1) if is_stopped else None
    best = satcount.maximize(formula, [1, 2, 3], seed=seed, threads=1, timeout=timeout)
    own = counts[tuple(best.model)] if best.model else 0
    run = outcome(best, max(counts.values()))
    return run._replace(holds=run.holds and best.lower <= own)


@cache
def listed() -> tuple[list[list[int]], list[tuple[int, ...]]]:
    clauses, points = random_rows(13, 12, 32, 3), product(*((-x, x) for x in range(1, 13)))
    return clauses, [x for x in points if all(set(clause) & set(x) for clause in clauses)]


def samples(method: str, _shape: None, seed: int) -> Run:
    clauses, models = listed()
    drawn = satcount.sample(clauses, 8 * len(models), method, seed=seed, threads=1)
    seen = Counter(map(tuple, drawn.models))
    assert seen.keys() <= set(models), "a sample is no model"
    return Run(chisquare([seen[model] for model in models]).pvalue >= DELTA, True)


def shares(is_stopped: bool, _shape: None, seed: int) -> Run | None:
    (clauses, models), settings = listed(), {"delta": DELTA, "seed": seed, "threads": 1}
    settings |= {"samples": 10**8, "timeout": 0.03} if is_stopped else {"samples": 500}
    try:
        found = satcount.marginals(clauses, "sampling", **settings)
    except TimeoutError:
        return None
    gaps = (abs(found[var] - sum(var in x for x in models) / len(models)) for var in found)
    return Run(max(gaps) <= found.error, found.guarantee != "exact")


def routes() -> Iterator[tuple[str, Callable[..., Run | None], list[Shape | None]]]:
    for strategy in count.BOUNDS:
        if not strategy.is_certain:
            yield f"{strategy.name}, alone", partial(alone, strategy), list(cases().values())
    yield "`auto`, stopped", stopped_auto, list(cases().values())
    yield "`maximize`", partial(best_choice, False), [None]
    yield "`maximize`, stopped", partial(best_choice, True), [None]
    yield "`marginals`", partial(shares, False), [None]
    yield "`marginals`, stopped", partial(shares, True), [None]
    for method in "rejection", "circuit", "enumeration", "relaxation", "unigen":
        yield f"`sample` by `{method}`", partial(samples, method), [None]


@patch.multiple(tuning, narrow_enough=0.1, widest_relaxation=6, enumerate_instead=0)
def calibrate(seeds: int, number: int) -> tuple[str, int, int, int, float, bool]:
    name, run, own_shapes = list(routes())[number]
    tables = [[found for seed in range(seeds) if (found := run(x, seed))] for x in own_shapes]
    failures = [sum(not each.holds for each in table) for table in tables]
    runs, worst = [each for table in tables for each in table], max(failures)
    really_random = sum(each.is_random for each in runs)
    return (
        name,
        len(runs),
        really_random,
        sum(failures),
        worst / seeds,
        is_too_many(worst, seeds, DELTA),
    )


def main() -> int:
    seeds, rejected = int(sys.argv[1]) if sys.argv[1:] else 200, False
    print_row("route", "runs", "really random", "failures", "worst rate", "verdict")
    with ProcessPoolExecutor() as pool:
        for *row, is_rejected in pool.map(partial(calibrate, seeds), range(len(list(routes())))):
            print_row(*row, "REJECTED" if is_rejected else "holds")
            rejected |= is_rejected
    return int(rejected)


if __name__ == "__main__":
    sys.exit(main())
