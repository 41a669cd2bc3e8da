"""Every method, stopped at random ticks: what it then says for certain is true."""

import random
from fractions import Fraction

import pytest

import brute
import formulas
import satcount
from satcount import Formula, _native
from satcount.calls.registry import METHODS, features
from satcount.core import tuning
from satcount.core.formula import unwrapped
from satcount.runtime.budget import Budget, Stopped

MOST_POLLS = 400
WEIGHTS = [(3, 2), (Fraction(1, 3), Fraction(2, 3)), (40, Fraction(1, 7)), (Fraction(1, 9), 0)]


def case(rng, accepts):
    """A formula with some of all that the method accepts, and assumptions."""

    def takes(feature, chance):
        return feature in accepts and rng.random() < chance

    size = rng.randint(12, 17)
    variables = range(1, size + 1)
    shown = rng.sample(variables, size - 4) if takes("projected", 0.4) else None
    weights = None
    if takes("weighted", 0.6):
        pairs = {var: rng.choices(WEIGHTS, (5, 5, 5, 1))[0] for var in shown or variables}
        weights = {
            s * var: w for var, pair in pairs.items() for s, w in zip((1, -1), pair, strict=True)
        }
    rows = formulas.random_cnf(rng.random(), size, rng.randint(size, 2 * size), rng.choice((3, 4)))
    common = {"project": shown, "weights": weights, "multiplier": rng.choice((1, 1, 3, "-2/7"))}
    assume = formulas.literals(rng, variables, rng.choice((0, 0, 1, 2)))
    if "cnf" not in accepts or takes("dnf", 0.2):
        narrowed = Formula(num_vars=size, cubes=[cube + assume for cube in rows], **common)
        return Formula(num_vars=size, cubes=rows, **common), assume, brute.count(narrowed)
    common["xors"] = [formulas.literals(rng, variables, 7)] * takes("xor", 0.3)
    narrowed = Formula(rows + [[literal] for literal in assume], size, **common)
    return Formula(rows, size, **common), assume, brute.count(narrowed)


@pytest.fixture
def stopping(monkeypatch):
    """Counts with a stop at the so-manieth poll. Returns the result, and the polls that it took."""
    left = [0]

    def check(_budget):
        left[0] -= 1
        if left[0] < 0:
            raise Stopped("timeout")

    def count(polls, ticks_between_polls, *arguments, **settings):
        left[0] = polls
        monkeypatch.setattr(_native, "Meter", lambda poll: meter(poll, ticks_between_polls))
        return satcount.count(*arguments, delta=1e-4, threads=1, **settings), polls - left[0]

    meter = _native.Meter
    monkeypatch.setattr(Budget, "check", check)
    # Otherwise the exact counter would finish before the other routes of `auto` had begun.
    monkeypatch.setattr(tuning, "exact_delay", (10**6))
    monkeypatch.setattr(tuning, "bounds_delay", -(10**6))
    return count


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_bounds_hold_wherever_a_run_stops(method, stopping):
    rng, bounded = random.Random(method.name), 0
    for seed in range(40 if method.name == "auto" else 12):
        formula, assume, truth = case(rng, method.accepts)
        assert set(features(unwrapped(formula))) <= set(method.accepts)
        run = rng.choice((50, 300, 3000)), formula, method.name
        settings = {"assume": assume, "seed": seed}
        if any(option.name == "force" for option in method.options):
            settings["force"] = True
        whole, polls = stopping(MOST_POLLS, *run, **settings)
        stopped = [stopping(rng.randrange(polls + 1), *run, **settings)[0] for _ in range(6)]
        for result in whole, *stopped:
            assert result.lower is None or result.lower <= truth, (seed, result)
            assert result.upper is None or truth <= result.upper, (seed, result)
            assert result.satisfiable in (None, True) or truth == 0
            bounded += not result.complete and result.upper is not None
    assert bounded >= 5


def test_a_stopped_compilation_bounds_the_weighted_count(stopping):
    rng = random.Random(1)
    clauses = [[rng.randint(1, 150), *formulas.literals(rng, range(1, 151), 2)] for _ in range(300)]
    weights = {s * var: w for var in range(1, 151) for s, w in ((1, 3), (-1, 2))}
    result, _ = stopping(50, 10**5, Formula(clauses, weights=weights), "c2d")
    assert 3**150 < result.upper <= 5**150 * Fraction(1_000_001, 10**6)  # all true is a model


@pytest.mark.parametrize("method", ["auto", "exact", "c2d", "klm"])
def test_a_probability_is_at_most_one(method, stopping):
    rows = formulas.random_cnf(1, 200, 500)
    weights = {s * var: w for var in range(1, 201) for s, w in ((1, "0.3"), (-1, "0.7"))}
    formula = (
        Formula(cubes=rows, weights=weights) if method == "klm" else Formula(rows, weights=weights)
    )
    result, _ = stopping(1, 10**5, formula, method)
    assert not result.complete and result.upper <= 1
