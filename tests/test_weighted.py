"""Estimates of weighted CNF formulas."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from scipy import stats

import brute
import formulas
import satcount
from internals import load
from satcount import Formula, UsageError, _native
from satcount.codes.families import DENSE
from satcount.core.literals import rows_of
from satcount.methods.weighted.chain import short_ratio
from satcount.methods.weighted.gadgets import Gadgets, at_most
from satcount.runtime.streams import Stream


def weighted(seed, size, choices, **settings):
    rng = random.Random(seed)
    variables = settings.get("project", range(1, size + 1))
    weights = {sign * var: rng.choice(choices) for var in variables for sign in (1, -1)}
    return Formula(formulas.random_cnf(seed, size, size), size, weights=weights, **settings)


SHAPES = {
    "even": weighted(1, 9, ["0.3", "0.7", "0.5"]),
    "skewed": weighted(2, 9, ["1", "0.001", "0.987654321"]),
    "projected": weighted(3, 12, [1, 2, "22/7"], project=range(1, 9)),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("method", "epsilon", "runs"),
    [
        ("monte-carlo", 0.3, 30),
        ("chain", 0.5, 12),
        ("wish", 5, 15),
        ("wish", 1.7, 3),
        ("tails", 0.8, 3),
    ],
)
def test_failure_rates(method, epsilon, runs, shape):
    formula = SHAPES[shape]
    truth = brute.count(formula)
    ratios = [
        float(
            Fraction(satcount.count(formula, method, epsilon=epsilon, delta=0.1, seed=s).count)
            / truth
        )
        for s in range(runs)
    ]
    failures = sum(abs(math.log(ratio)) > math.log1p(epsilon) for ratio in ratios)
    assert stats.binomtest(failures, runs, 0.1, "greater").pvalue > 0.01


def test_sampling_is_unbiased_for_rare_and_common_literals():
    for chance in Fraction(1, 1000), Fraction(1, 3), Fraction(9, 10):
        formula = Formula(
            [[1, 2], [1, 3]],
            weights={v * s: chance if s > 0 else 1 - chance for v in (1, 2, 3) for s in (1, -1)},
        )
        result = satcount.count(formula, "monte-carlo", epsilon=0.02, delta=0.001)
        assert float(result.count) == pytest.approx(float(brute.count(formula)), rel=0.02)


def test_the_proved_factor_is_reported():
    assert "factor 5.66" in satcount.count(SHAPES["even"], "wish", epsilon=5).notes[0]
    assert "2 copies" in satcount.count(weighted(1, 4, [1, 2]), "tails", epsilon=0.5).notes[0]


@pytest.mark.parametrize("method", ["approx", "monte-carlo", "chain", "wish", "tails"])
def test_negative_weights_are_refused(method):
    with pytest.raises(UsageError, match=r"negative weights.*exact"):
        satcount.count(Formula([[1, 2]], weights={1: -0.5}), method)


def test_short_ratios_stay_within_their_slack():
    for ratio, slack in itertools.product(
        (Fraction(1), Fraction(123457, 10**6), Fraction(3, 10**40)), (0, 1e-4, 0.1)
    ):
        short = short_ratio(ratio, slack)
        assert (
            max(short / ratio, ratio / short) - 1 <= slack
            and short.denominator <= ratio.denominator
        )


def test_the_adder_and_the_chain_count_what_they_should():
    numbers = [5, 3, 3, 8, 1, 0, 6]
    sums = [
        sum(itertools.compress(numbers, taken)) for taken in itertools.product((0, 1), repeat=7)
    ]
    for bound in range(34):
        gadgets = Gadgets(7)
        bits = gadgets.total(enumerate(numbers, 1))
        formula = Formula(gadgets.clauses + at_most(bits, bound), gadgets.num_vars)
        assert satcount.count(formula, "exact").count == sum(total <= bound for total in sums)


def test_the_heaviest_model_of_a_cell():
    meter = _native.Meter(lambda: None)
    for seed in range(300):
        problem = load(formulas.mixed(seed, 10, weights=True, signed=False, project=False), meter)
        size, level = problem.num_vars, seed % 5
        hashing, rows = DENSE.draw(size, level, Stream(seed), meter), _native.HashRows(size)
        rows.append(b"".join(map(hashing.row, range(level))))
        masks = [int.from_bytes(hashing.row(index), "little") for index in range(level)]
        models = brute.models(
            Formula(rows_of(problem.clauses()), size, xors=rows_of(problem.xors()))
        ).tolist()
        logs = [
            sum(math.log2(pair[not model >> (var - 1) & 1]) for var, pair in problem.weights())
            for model in models
            if not any((mask & (model | 1 << size)).bit_count() % 2 for mask in masks)
        ]
        assert _native.heaviest_in_cell(problem, rows, level, meter) == (
            pytest.approx(max(logs)) if logs else None
        )
