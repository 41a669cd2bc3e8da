"""The counters that decimate, and their guides."""

import collections
import math
import random
import runpy
from pathlib import Path

import pytest
from scipy import stats

import brute
import formulas
import satcount
from internals import at_stage, context_of, load
from satcount import Formula, _native
from satcount.codes.markov import MarkovBound
from satcount.methods.decimation.bpcount import Belief
from satcount.methods.decimation.minicount import log2_mean_at_most, objection
from satcount.methods.decimation.samplecount import Samples
from satcount.methods.decimation.sampleminisat import InOrder
from satcount.methods.decimation.trials import Coin, Trial, run_trial
from satcount.portfolio.subproblems import count_part
from satcount.runtime.budget import Stopped
from satcount.runtime.streams import Stream

PUZZLES = runpy.run_path(Path(__file__).parent.parent / "examples/puzzles.py")
METER = _native.Meter(lambda: None)


class Misleading:
    """A sampler that is sure of the wrong thing."""

    def start(self, state, stream):
        return lambda how_many: [(claim, 0.15) for claim, _ in state.splits_in_order(how_many)]


def estimates(formula, guide, coin, trials, ticks=10**7):
    prepared = at_stage(context_of(formula), 0)
    runs = (
        run_trial(prepared, Trial(guide, coin, ticks, 2, Stream(seed), count_part))
        for seed in range(trials)
    )
    return [2**outcome.log2 * prepared.factor for outcome in runs]


@pytest.mark.parametrize(
    ("guide", "coin"),
    [
        (Samples(16, True), Coin.BIASED),
        (Samples(2, True), Coin.FAIR),
        (Belief(0.9), Coin.BIASED),
        (InOrder(), Coin.FAIR),
    ],
)
def test_trials_are_unbiased(guide, coin):
    for seed in range(25):
        formula = formulas.mixed(seed, 11)
        values, truth = estimates(formula, guide, coin, 200), brute.count(formula)
        error = stats.sem(values) if len(set(values)) > 1 else 0
        assert abs(sum(values) / len(values) - truth) <= 4.5 * error + truth * 1e-9, seed


def test_unchecked_weights_are_biased_so_the_test_can_fail():
    formula = PUZZLES["queens"](6)
    values = estimates(formula, InOrder(), Coin.UNCHECKED, 200)
    assert stats.trim_mean(values, 0.2) > 2 * PUZZLES["QUEENS"][6]
    result = satcount.count(formula, "sampleminisat", exact_weights=False, residual=0)
    assert (result.guarantee, result.lower) == ("heuristic", 1)


@pytest.mark.parametrize("ticks", [1, 10**7])
def test_bounds_hold_with_a_misleading_guide_and_without_safety_checks(ticks):
    formula = Formula(formulas.random_cnf(3, 14, 25))
    values = estimates(formula, Misleading(), Coin.BIASED, 1000, ticks)
    truth = brute.count(formula)
    failures = 0
    for first in range(0, 1000, 5):
        bound = MarkovBound(0.1)
        for value in values[first : first + 5]:
            bound.add(math.log2(value) if value else -math.inf)
        failures += bound.lower > math.log2(truth)
    assert stats.binomtest(failures, 200, 0.1, "greater").pvalue > 0.01


def random_tree(rng, size):
    clauses, last = [], 1
    while last < size:
        fresh = range(last + 1, min(size, last + rng.randint(1, 3)) + 1)
        clauses.append([var * rng.choice((1, -1)) for var in (rng.randint(1, last), *fresh)])
        last = fresh[-1]
    return Formula(clauses)


def test_belief_propagation_is_exact_on_trees():
    for seed in range(50):
        formula = random_tree(random.Random(seed), 13)
        beliefs, models = _native.Beliefs(load(formula, METER), METER), brute.models(formula)
        assert beliefs.run(0.5, 1000, 1e-12)
        assert [beliefs.marginal(i) for i in range(13)] == pytest.approx(
            [(models >> i & 1).mean() for i in range(13)]
        )
        assert satcount.count(formula, "bethe").count == len(models)
    large = random_tree(random.Random(1), 3000)
    assert satcount.count(large, "bethe").log2 == pytest.approx(satcount.count(large, "exact").log2)


def test_samplesat_reaches_every_model_about_evenly():
    formula = Formula(formulas.random_cnf(2, 9, 20))
    problem = load(formula, METER)
    walker, seen = _native.SampleSat(problem, 1, METER), collections.Counter()
    for _ in range(4000):
        assert walker.sample(10_000)
        seen[sum(walker.value(index) << index for index in range(9))] += 1
    assert sorted(seen) == brute.models(formula).tolist()
    assert max(seen.values()) < 10 * min(seen.values())


def test_samplers_fall_back_where_local_search_fails():
    formula = satcount.read(Path(__file__).parent.parent / "examples/no-overflow.cnf")
    chain = Formula(
        [c for v in range(1, 400, 2) for c in formulas.xor_clauses([v, v + 1, v + 2])]
        + formulas.random_cnf(1, 401, 300)
    )
    for hard, least in (formula, 55), (chain, 100):
        assert (
            math.log2(satcount.count(hard, "samplecount", residual=20, trials=4, samples=16).lower)
            > least
        )


@pytest.mark.parametrize(
    ("name", "table", "sizes"),
    [
        ("latin", "LATIN_SQUARES", (4, 5, 6)),
        ("queens", "QUEENS", (4, 6, 8, 9)),
        ("langford", "LANGFORD_PAIRINGS", (3, 5, 7, 8)),
    ],
)
def test_the_puzzles_have_their_published_counts(name, table, sizes):
    for size in sizes:
        assert satcount.count(PUZZLES[name](size), "exact").count == PUZZLES[table][size]


@pytest.mark.parametrize("method", ["samplecount", "bpcount", "sampleminisat", "approxcount"])
def test_latin_squares_of_order_7(method):
    result = satcount.count(PUZZLES["latin"](7), method, delta=0.01, residual=60, trials=8)
    truth = PUZZLES["LATIN_SQUARES"][7]
    assert result.lower <= truth and truth / 500 < (result.count or result.lower) < truth * 50


def test_the_log_normal_bound_holds_for_normal_depths():
    rng = random.Random(1)
    samples = ([rng.gauss(50, 3) for _ in range(60)] for _ in range(300))
    failures = sum(log2_mean_at_most(depths, 0.1) < 50 + math.log(2) * 4.5 for depths in samples)
    assert 0 < failures <= 30


def test_minicount_gives_a_bound_only_after_its_test():
    assert "Shapiro" in objection([5] * 50 + [6, 40] * 25)
    refused = satcount.count([range(1, 30)], "minicount")
    assert (refused.guarantee, refused.confidence) == ("bounds", 1) and "normal" in refused.notes[0]
    results = [satcount.count(PUZZLES["latin"](8), "minicount", seed=seed) for seed in range(4)]
    assert "statistical" in {result.guarantee for result in results}
    assert all(result.upper >= PUZZLES["LATIN_SQUARES"][8] for result in results)


def test_a_timeout_keeps_the_bound_of_the_finished_trials(monkeypatch):
    def stop_after_three(bound, estimate, **settings):
        added.append(add(bound, estimate, **settings))
        if len(added) == 4:
            raise Stopped("timeout")

    added, add = [], MarkovBound.add
    monkeypatch.setattr(MarkovBound, "add", stop_after_three)
    result = satcount.count(PUZZLES["latin"](7), "bpcount", residual=60, delta=0.01)
    assert (result.complete, result.confidence) == (False, 0.99)
    assert 10_000 < result.lower <= PUZZLES["LATIN_SQUARES"][7]


def test_bethe_says_when_its_figure_means_nothing():
    latin = runpy.run_path(Path(__file__).parent.parent / "examples/puzzles.py")["latin"]
    result = satcount.count(latin(8), "bethe")
    assert result.count == 1 and "less than one model" in result.notes[0]
