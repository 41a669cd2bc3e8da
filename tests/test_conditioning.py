"""Recursive conditioning, under any tree, against brute force and closed forms."""

import random
from fractions import Fraction

import pytest

import brute
import formulas
import satcount
from internals import at_stage, context_of
from satcount import Formula, _native
from satcount.methods.exact.conditioning import conditioned_answer
from satcount.portfolio.strategies.conditioning import RecursiveConditioning
from satcount.runtime.steps import finish


def conditioned(formula, seed, stage=-1):
    prepared, rng = at_stage(context_of(formula), stage), random.Random(seed)
    scores = _native.Scores([rng.randrange(4) for _ in range(prepared.clausal.num_vars)])
    search = _native.Conditioning(prepared.clausal, scores, seed, prepared.meter)
    while not search.run(rng.randrange(1, 300)):
        assert 0 <= search.progress <= 1
    return finish(conditioned_answer(search, prepared))


@pytest.mark.parametrize("weights", [False, True])
def test_random_formulas(weights):
    for seed in range(400):
        formula = formulas.mixed(seed, 14, weights=weights, signed=False)
        answer, truth = conditioned(formula, seed, seed % 4 - 1), brute.count(formula)
        assert (
            Fraction(answer.lower) <= truth / Fraction(formula.multiplier) <= Fraction(answer.upper)
        )
        assert answer.satisfiable == bool(len(brute.models(formula)))
        assert weights or answer.lower == answer.upper


@pytest.mark.parametrize("size", [64, 65, 97, 200])
@pytest.mark.parametrize("hidden", [0, 3, 40])
def test_clauses_that_do_not_fit_a_word(size, hidden):
    """Each hidden variable implies a shown one, so only the assignment of all zeros fails."""
    shown = range(hidden + 1, size + 1)
    clauses = [range(1, size + 1), *([-var, size] for var in range(1, hidden + 1))]
    assert conditioned(Formula(clauses, project=shown), size).count == 2 ** len(shown) - 1


def test_a_count_of_many_words():
    """The strings in which no two neighbours are both 1 are counted by a Fibonacci number."""
    size, (fibonacci, following) = 1500, (1, 2)
    for _ in range(size):
        fibonacci, following = following, fibonacci + following
    assert conditioned(Formula([-v, -v - 1] for v in range(1, size)), 1).count == fibonacci


def test_exact_keys_rule_it_out():
    formula = satcount.Formula([[1, 2]])
    assert RecursiveConditioning.applies(context_of(formula).question)
    assert not RecursiveConditioning.applies(context_of(formula, cache_keys="exact").question)
