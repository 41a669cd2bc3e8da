"""The exact counts that need no search: bucket elimination, and the enumeration over a small
support."""

import math
import random
from fractions import Fraction

import pytest

import brute
import formulas
import satcount
from internals import at_stage, context_of, piloted_and_run
from satcount import Formula, _native
from satcount.core import tuning
from satcount.core.numerals import exact_binary
from satcount.portfolio.strategies.enumeration import Enumeration
from satcount.runtime.steps import finish


def by_buckets(prepared):
    decomposer = _native.Decomposer(prepared.clausal, 1, prepared.meter)
    decomposer.improve(0)
    total = _native.Buckets(prepared.clausal, decomposer, prepared.meter).sum()
    return None if total is None else exact_binary(*total) * prepared.factor


def grid(side, seed):
    """Weighted, and of treewidth `side`."""
    rng, size = random.Random(seed), side * side
    cells = (var for var in range(1, size - side + 1) if var % side)
    clauses = [formulas.literals(rng, [var, var + 1, var + side], 3) for var in cells]
    chances = {var: Fraction(rng.randint(1, 99), 100) for var in range(1, size + 1)}
    return Formula(clauses, size, weights=chances | {-var: 1 - p for var, p in chances.items()})


def test_buckets_match_brute_force():
    checked = 0
    for seed in range(600):
        formula = formulas.mixed(seed, 6 + seed % 11, project=False, weights=True, signed=False)
        prepared = at_stage(context_of(formula), seed % 3)
        if prepared.clausal.num_hidden or prepared.problem.unsatisfiable:
            continue
        truth = brute.count(formula)
        assert abs(by_buckets(prepared) - truth) <= truth * Fraction(1, 10**13), seed
        checked += truth > 0 and prepared.problem.num_vars > 8
    assert checked > 50


def test_buckets_decline_what_doubles_cannot_hold():
    formula = Formula([[1, 2, 3], [-1, -2, 3], [1, -3, 4]], weights={1: "1e-400", 3: "1e-400"})
    assert by_buckets(at_stage(context_of(formula), -1)) is None
    wide = Formula([range(1, 41), range(-40, 0)], weights={1: 0.5})
    assert by_buckets(at_stage(context_of(wide), -1)) is None


def test_a_narrow_weighted_formula_is_summed_by_tables(monkeypatch):
    formula, sums = grid(13, 1), []
    buckets_sum = _native.Buckets.sum
    monkeypatch.setattr(_native.Buckets, "sum", lambda own: sums.append(1) or buckets_sum(own))
    truth = satcount.count(formula, "exact", precision="exact").count
    assert not sums
    result = satcount.count(formula, "exact")
    assert sums and result.guarantee == "exact" and result.relative_error < 1e-11
    assert Fraction(result.lower) <= truth <= Fraction(result.upper)


def test_enumeration_matches_brute_force(monkeypatch):
    monkeypatch.setattr(tuning, "enumeration_cost_limit", math.inf)
    for seed in range(300):
        formula = formulas.mixed(seed)
        context = context_of(formula)
        answer = piloted_and_run(Enumeration(context), at_stage(context, seed % 4))
        assert answer.count == brute.count(formula), seed


@pytest.mark.parametrize("size", [28, 400])
def test_an_enumeration_that_would_be_long_is_given_up_early(size):
    context = context_of(Formula(formulas.random_cnf(1, size, 2 * size)))
    prepared = at_stage(context, 0)
    before = prepared.meter.ticks
    finish((enumeration := Enumeration(context)).pilot(prepared, math.inf))
    assert enumeration.cost > tuning.bit_search_cost_limit * prepared.time_slice
    assert prepared.meter.ticks - before < 2 * prepared.time_slice


def test_approx_counts_what_is_too_sparse_to_sample_and_too_large_to_hash():
    size, fibonacci = 3000, (1, 2)
    for _ in range(size):
        fibonacci = fibonacci[1], sum(fibonacci)
    result = satcount.count([[var, var + 1] for var in range(1, size)], "approx", timeout=60)
    assert (result.guarantee, result.count) == ("exact", fibonacci[0])
