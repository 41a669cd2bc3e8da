"""Decision diagrams, the lane search and annealed decompositions, each forced on."""

import math
import random
from fractions import Fraction
from statistics import fmean

import pytest
from pysat.card import CardEnc
from test_complex import cases as complex_cases
from test_shortcuts import grid

import brute
import formulas
import satcount
from internals import at_stage, changed, context_of, piloted_and_run
from satcount import Formula, _native
from satcount.core import tuning
from satcount.core.numerals import exact_binary
from satcount.portfolio.strategies.bdd import Bdd
from satcount.portfolio.strategies.bit_search import BitParallelSearch
from satcount.runtime.steps import finish


def holds(answer, truth):
    return answer.count == truth or Fraction(answer.lower) <= truth <= Fraction(answer.upper)


@pytest.mark.parametrize("sweeps", [0, 30])
def test_diagrams_match_brute_force(monkeypatch, sweeps):
    monkeypatch.setattr(tuning, "bdd_sweeps", sweeps)
    monkeypatch.setattr(tuning, "first_step", 30)
    real = (formulas.mixed(seed, 14, weights=seed % 2) for seed in range(400))
    for seed, formula in enumerate(
        [*real, *(changed(f, multiplier=1) for f in complex_cases(100))]
    ):
        context = context_of(formula, precision=("exact", "float")[seed % 4 == 1])
        answer = piloted_and_run(Bdd(context), at_stage(context, seed % 5 - 1))
        assert holds(answer, brute.count(formula)), seed
        assert answer.satisfiable == (len(brute.models(formula)) > 0), seed


@pytest.mark.parametrize("encoding", [1, 2, 3, 6, 7, 8])
def test_a_cardinality_constraint_is_counted_over_its_inputs(encoding):
    clauses = CardEnc.equals(range(1, 25), 10, encoding=encoding).clauses
    assert satcount.count(clauses, "exact", project=range(1, 25), threads=1).count == math.comb(
        24, 10
    )


def test_the_bit_parallel_search_matches_brute_force(monkeypatch):
    monkeypatch.setattr(tuning, "first_step", 1000)
    monkeypatch.setattr(tuning, "bit_search_pilot", 100)
    monkeypatch.setattr(tuning, "forecast_margin", 1000)
    for seed in range(400):
        formula = formulas.mixed(seed, 16, weights=seed % 2, signed=False)
        context, truth = context_of(formula, precision="float"), brute.count(formula)
        search, prepared = BitParallelSearch(context), at_stage(context, seed % 5 - 1)
        finish(search.pilot(prepared, math.inf))
        assert holds(finish(search.run(prepared)), truth), seed
        assert context.bounds.lower <= truth


@pytest.mark.parametrize("shown", [130, 100])
def test_the_bit_parallel_search_and_its_forecast_agree_with_the_search_on_several_words(shown):
    formula = Formula(formulas.random_cnf(3, 130, 535), project=range(1, shown + 1))
    prepared, truth = at_stage(context_of(formula), -1), satcount.count(formula, "cachet").count
    search = _native.BitParallelSearch(prepared.problem, prepared.meter)
    while not search.run(50_000):
        pass
    assert search.num_models * prepared.factor == truth > 0


def test_the_mean_of_the_lane_forecast_is_the_count():
    formula = Formula(formulas.random_cnf(1, 40, 110))
    prepared = at_stage(context_of(formula), -1)
    search = _native.BitParallelSearch(prepared.problem, prepared.meter)
    counts = [
        exact_binary(*search.forecast(seed, 10**9)[1]) * prepared.factor for seed in range(200)
    ]
    assert len(set(counts)) > 100
    assert fmean(counts) == pytest.approx(satcount.count(formula, "exact").count, rel=0.05)


def test_annealing_finds_the_width_of_a_grid_and_a_valid_order():
    side = 18
    prepared = at_stage(context_of(grid(side, 1)), -1)
    decomposer = _native.Decomposer(prepared.problem, 1, prepared.meter)
    decomposer.improve(0)
    greedy = decomposer.log_cost
    decomposer.improve(20_000_000)
    assert decomposer.log_cost < greedy - 2 and decomposer.width <= side + 3
    total = exact_binary(*_native.Buckets(prepared.problem, decomposer, prepared.meter).sum())
    shuffled = random.Random(1).sample(grid(side, 1).clauses, len(grid(side, 1).clauses))
    truth = satcount.count(Formula(shuffled, side * side, weights=grid(side, 1).weights), "exact")
    assert float(total * prepared.factor) == pytest.approx(float(truth.count), rel=1e-10)
