import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import pytest
from scipy import stats

import brute
import formulas
import satcount
from satcount import Formula, InputError, UsageError
from satcount.calls.registry import METHODS

DNF_METHODS = [name for name, method in METHODS.items() if "dnf" in method.accepts]
ESTIMATORS = [name for name in DNF_METHODS if name not in ("exact", "auto")]


def shape(name, size=40):
    rng = random.Random(name)
    cubes = formulas.random_cnf(1, size, 25, 6)
    if name == "overlapping":
        cubes = [[1, 2, 3, -4, *formulas.literals(rng, range(5, size), 1)] for _ in range(30)]
    elif name == "disjoint":
        cubes = [[*range(-1, -k, -1), k, 30, 31, 32] for k in range(1, 12)]
    elif name == "duplicate":
        cubes = cubes[:2] * 20 + cubes[2:5]
    elif name == "mixed widths":
        cubes = [
            formulas.literals(rng, range(1, size), rng.choice((4, 5, 9, 30))) for _ in range(25)
        ]
    weights = None
    if name == "skewed":
        chances = {var: Fraction(1, rng.choice((2, 3, 50, 10**6))) for var in range(1, size + 1)}
        weights = {v: p for v, p in chances.items()} | {-v: 1 - p for v, p in chances.items()}  # noqa: C416
    return Formula(num_vars=size, cubes=cubes, weights=weights)


@pytest.mark.parametrize(
    "name", ["random", "overlapping", "disjoint", "duplicate", "mixed widths", "skewed"]
)
@pytest.mark.parametrize("method", ESTIMATORS)
def test_failure_rates(method, name):
    formula, runs = shape(name), 40
    if formula.weights and "weighted" not in METHODS[method].accepts:
        with pytest.raises(UsageError, match="cannot take weights"):
            satcount.count(formula, method)
        return
    truth = satcount.count(formula, "exact").count
    results = [
        satcount.count(formula, method, epsilon=0.2, delta=0.1, seed=seed) for seed in range(runs)
    ]
    ratios = [float(Fraction(result.count) / truth) for result in results]
    failures = sum(not 1 / 1.2 <= ratio <= 1.2 for ratio in ratios)
    assert stats.binomtest(failures, runs, 0.1, "greater").pvalue > 0.01
    assert abs(sum(ratios) / runs - 1) < 0.03


@pytest.mark.parametrize("method", DNF_METHODS)
def test_projections_weights_and_assumptions_against_brute_force(method):
    for seed in range(150):
        rng = random.Random(seed)
        weighted = seed % 2 and "weighted" in METHODS[method].accepts
        base = formulas.mixed(
            seed,
            rng.randint(1, 8),
            xors=False,
            weights=weighted,
            signed=method in ("exact", "auto"),
        )
        cubes = (
            [cube + cube[:1] * (seed % 3 == 0) for cube in base.clauses[:6]]
            + [[1, -1]]
            + [[]] * (seed % 20 == 0)
        )
        assume = formulas.literals(rng, range(1, base.num_vars + 1), rng.randint(0, 2))
        settings = {"num_vars": base.num_vars, "project": base.project, "weights": base.weights}
        conditioned = Formula(cubes=[cube + assume for cube in cubes], **settings)
        truth = brute.count(conditioned)
        if method == "monte-carlo" and weighted and 0 < truth < 1e-20:
            continue
        result = satcount.count(
            Formula(cubes=cubes, **settings), method, delta=1e-4, assume=assume, timeout=20
        )
        assert result.lower <= truth <= result.upper, seed
        assert result.satisfiable == (len(brute.models(conditioned)) > 0)
        if result.guarantee == "exact":
            assert result.count == truth
        else:
            assert truth / Fraction(9, 5) <= Fraction(result.count) <= truth * Fraction(9, 5)


@pytest.mark.parametrize(
    "method", ["exact", "approx", "karp-luby", "klm", "vazirani", "symbolic-dnf-approxmc"]
)
def test_tiny_probabilities_keep_their_relative_accuracy(method, file):
    path = file("p dnf 4 3\nw 1 1e-200\nw 2 1e-200\nw 3 2e-400\n1 2 0\n3 4 0\n1 2 -4 0\n")
    count = satcount.count(path, method, epsilon=0.1, delta=0.01).count
    assert 1 / 1.1 < float(Fraction(count) / Fraction(Decimal("2e-400"))) < 1.1


def test_wide_cubes_and_many_variables():
    formula = Formula(num_vars=10**6, cubes=[range(1, 301), range(300, 600)])
    for method in "approx", "dnf-approxmc", "exact":
        assert math.isclose(satcount.count(formula, method).log2, 10**6 - 299, abs_tol=0.4)


@pytest.mark.usefixtures("clock_of_polls")
def test_a_stopped_run_has_the_bounds_of_the_cubes():
    formula = Formula(cubes=formulas.random_cnf(1, 300, 900, 20))
    for method in "exact", "vazirani":
        result = satcount.count(formula, method, epsilon=0.001, timeout=0.3)
        assert not result.complete and result.lower <= 850 * 2**280 <= result.upper


def test_formulas_of_cubes(file):
    formula = pickle.loads(
        pickle.dumps(satcount.read(file("P DNF 3 2\r\nw 1 0.25 0\r\n1 2 0\r\n-3 0")))
    )
    assert (formula.cubes, formula.clauses, formula.weights[-1]) == (
        [[1, 2], [-3]],
        [],
        Fraction(3, 4),
    )
    assert Formula([[1]]).cubes is None and "2 cubes" in repr(formula)
    for make in (
        lambda: Formula([[1]], cubes=[[1]]),
        lambda: satcount.read(file("p dnf 2 1\nx 1 2 0")),
    ):
        with pytest.raises(InputError, match="cubes"):
            make()
    for call in lambda: satcount.compile(formula), lambda: satcount.count(formula, "approxmc"):
        with pytest.raises(UsageError, match="DNF"):
            call()
