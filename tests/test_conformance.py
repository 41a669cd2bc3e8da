"""What every method in the registry owes its users."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings

import brute
import formulas
import satcount
from satcount import Formula, UsageError
from satcount.calls.registry import METHODS, features
from satcount.core.formula import unwrapped

every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def share(method):
    """Two methods take thousands of solver calls for any formula."""
    return (
        0.03
        if method.name in ("ldpc-rigorous", "tails")
        else 1
        if method.guarantee == "exact"
        else 0.5
    )


def check(method, formula):
    if not set(features(unwrapped(formula))) <= set(method.accepts):
        with pytest.raises(UsageError, match=f"{method.name} cannot take"):
            satcount.count(formula, method.name)
        return
    if unwrapped(formula).is_signed and method.name != "auto" and method.guarantee != "exact":
        return
    truth = brute.count(formula)
    # Copies of the formula would make these slow.
    epsilon = 6 if method.name == "wish" else 0.8
    result = satcount.count(formula, method.name, epsilon=epsilon, delta=0.001)
    assert result.complete
    assert result.guarantee in ("exact", method.guarantee) or result.confidence == 1
    assert result.satisfiable == (len(brute.models(formula)) > 0)
    assert result.lower <= truth <= result.upper
    if result.relative_error:
        assert float(result.count) == pytest.approx(float(truth), rel=1e-12)
    elif result.guarantee == "exact":
        assert (result.count, result.lower, result.upper, result.confidence) == (
            truth,
            truth,
            truth,
            1,
        )
    elif result.guarantee == "pac":
        assert abs(math.log(Fraction(result.count) / truth)) <= math.log1p(epsilon)
        assert result.confidence == 0.999
    else:
        assert result.confidence in ((None,) if result.guarantee == "heuristic" else (0.999, 1))


@every_method
def test_structured_formulas(method):
    for seed in range(int(250 * share(method))):
        check(method, formulas.mixed(seed, weights=seed % 4 == 0 and method.name != "monte-carlo"))


@pytest.mark.parametrize(
    "method", [m for m in METHODS.values() if share(m) > 0.1], ids=lambda m: m.name
)
@settings(max_examples=60)
@given(formula=formulas.arbitrary())
def test_shapeless_formulas(method, formula):
    check(method, formula)


@every_method
def test_trivial_formulas(method):
    for formula in Formula(), Formula([[]]), Formula([], 5), Formula([[1], [-1]], project=[]):
        check(method, formula)


@every_method
def test_the_seed_decides_the_answer(method):
    clauses = (
        formulas.random_cnf(5, 30, 40) if share(method) > 0.1 else formulas.random_cnf(5, 12, 20)
    )
    formula = Formula(clauses) if "cnf" in method.accepts else Formula(cubes=clauses)
    epsilon = 6 if method.name == "wish" else 0.8
    first, second = (
        satcount.count(formula, method.name, epsilon=epsilon, seed=7, threads=n) for n in (1, 2)
    )
    assert (first.count, first.lower, first.upper) == (second.count, second.lower, second.upper)
