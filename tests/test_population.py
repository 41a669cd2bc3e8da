"""Population annealing, stochastic enumeration with an oracle, and the bound by groups."""

import itertools
import math
import random
from fractions import Fraction
from statistics import fmean, stdev

import pytest

import brute
import formulas
import satcount
from internals import at_stage, context_of
from satcount import Formula, _native
from satcount.codes.markov import MarkovBound
from satcount.core.numerals import log2_of
from satcount.methods.population.annealing import Annealing
from satcount.portfolio.strategies.oracle_enumeration import OracleEnumeration
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream


def with_groups(seed, weighted):
    """An exactly-one group, an at-most-one group of mixed signs, and clauses across them."""
    rng, groups = random.Random(seed), ([1, 2, 3, 4], [5, -6, 7, -8])
    clauses = [[-a, -b] for group in groups for a, b in itertools.combinations(group, 2)]
    clauses += [groups[0], *formulas.random_cnf(seed, 14, 26)]
    weights = {x: Fraction(rng.randint(1, 30), 10) for x in range(-14, 15) if x}
    return Formula(clauses, 14, weights=weights if weighted else None)


def is_mean_of(estimates, truth):
    error = stdev(estimates) / math.sqrt(len(estimates))
    assert error < 0.05 * truth, "the test would see no bias"
    return abs(fmean(estimates) - truth) <= 4 * error + 1e-9 * truth


@pytest.mark.parametrize("weighted", [False, True])
def test_an_annealing_trial_has_the_count_as_its_mean(weighted):
    for seed in range(12):
        formula = with_groups(seed, weighted)
        prepared, truth = at_stage(context_of(formula), -1), float(brute.count(formula))
        annealing, schedule = Annealing(prepared), [0.7, 1.5, 2, 2.5, 3, 3.5, 4, 4, 4, 6]
        trials = (finish(annealing.trial(schedule, Stream(trial))) for trial in range(150))
        estimates = [2 ** (log2 + prepared.log2_factor) for log2 in trials]
        assert is_mean_of(estimates, truth) if truth else not any(estimates), seed


def test_annealing_counts_latin_squares_without_a_first_model():
    result = satcount.count(Formula(formulas.rectangle(7, 7, 7)[0]), "annealing", delta=1e-3)
    truth = 61479419904000
    assert truth / 4 < result.lower <= truth and result.satisfiable
    assert 1 / 1.5 < result.estimate / truth < 1.5 and result.estimate_factor < 2


def test_annealing_says_when_it_finds_no_model():
    assert satcount.count(formulas.pigeonhole(3), "annealing").count == 0
    result = satcount.count(formulas.endless(), "annealing", step=1)
    assert (result.lower, result.estimate, result.satisfiable) == (0, None, None)
    assert "no model" in result.notes[0]


def trials_of(prepared, particles, conflicts, how_many):
    oracle = _native.PrefixOracle(prepared.problem, prepared.meter)
    for seed in range(how_many if oracle.find_model(_native.UNLIMITED) else 0):
        trial = _native.OracleEnumeration(oracle, particles, conflicts, seed)
        while not trial.run(50):
            pass
        yield trial, 2 ** (log2_of(trial.estimate) + prepared.log2_factor)


def test_with_room_for_every_model_a_trial_lists_them():
    for seed in range(300):
        formula = formulas.mixed(seed, weights=seed % 2, signed=False)
        prepared, truth = at_stage(context_of(formula), seed % 3 - 1), brute.count(formula)
        trials = (
            [] if prepared.problem.unsatisfiable else list(trials_of(prepared, 10**6, 10**6, 2))
        )
        assert bool(trials) == bool(truth), seed
        assert all(x.is_complete and math.isclose(total, truth) for x, total in trials), seed


@pytest.mark.parametrize("weighted", [False, True])
def test_a_thinned_trial_has_the_count_as_its_mean(weighted):
    for seed in range(10):
        plain = with_groups(seed, weighted)
        formula = Formula(plain.clauses, 14, project=range(2, 14), weights=plain.weights)
        prepared, truth = at_stage(context_of(formula), -1), float(brute.count(formula))
        trials = list(trials_of(prepared, 3, 10**6, 1500))
        assert is_mean_of([total for _, total in trials], truth) if truth else not trials, seed
        found = (log2_of(trial.found()) + prepared.log2_factor for trial, _ in trials)
        assert all(2**log2 <= truth * (1 + 1e-9) for log2 in found)


def test_calls_that_are_given_up_only_lose_models():
    clauses = formulas.random_cnf(5, 90, 365)
    truth, prepared = (
        satcount.count(clauses, "exact").count,
        at_stage(context_of(Formula(clauses)), -1),
    )
    [(trial, total)] = trials_of(prepared, 10**6, 0, 1)
    assert trial.given_up > 0 and not trial.is_complete and 1 <= total < truth


def test_a_formula_with_few_models_gets_them_all_as_its_lower_bound():
    formula = Formula(formulas.random_cnf(5, 90, 365))
    context = context_of(formula)
    strategy, prepared = OracleEnumeration(context), at_stage(context, 0)
    truth = satcount.count(formula, "exact").count
    for _ in range(400):
        if context.bounds.lower != context.bounds.upper:
            finish(strategy.run(prepared))
    assert context.bounds.lower == context.bounds.upper == truth


def test_the_bound_by_groups_is_certain_and_sees_exclusions():
    def log2_bound(formula, most, budget):
        prepared = at_stage(context_of(formula), -1 + most % 3)
        return (
            log2_of(prepared.problem.groups_bound(most, budget, prepared.meter))
            + prepared.log2_factor
        )

    for seed in range(600):
        formula = formulas.mixed(seed, weights=seed % 2, signed=False)
        bound = 2 ** log2_bound(formula, 2 + seed % 40, (300, 10**6)[seed % 5 > 0])
        assert bound * (1 + 1e-9) >= brute.count(formula), seed
    pairs = list(itertools.combinations(range(-30, 0), 2))
    assert math.isclose(2 ** log2_bound(Formula(pairs), 66, 10**6), 31)
    assert math.isclose(2 ** log2_bound(Formula(pairs, weights={1: 5}), 66, 10**6), 35)


def test_restarts_forget_poor_trials_and_keep_the_promise():
    def bound(estimates, restarts):
        markov = MarkovBound(0.1, restarts=restarts)
        for log2 in estimates:
            markov.add(log2)
        return markov.lower

    improving = [-100.0] * 18 + [0.0] * 10
    assert bound(improving, False) + 1 < bound(improving, True) < 0
    rng = random.Random(1)
    runs = ([math.log2(rng.expovariate(1)) for _ in range(32)] for _ in range(200))
    assert sum(bound(run, True) > 0 for run in runs) <= 20
