"""The constants behind the guarantees against SciPy, and the failure rates against the promises."""

import itertools
import math

import pytest
from scipy import stats

import brute
import formulas
import satcount
from satcount import Formula
from satcount.calls.registry import METHODS
from satcount.codes.rounds import Plan, cheapest_plan, classic_plan, failure_bound
from satcount.codes.stopping import hits_needed
from satcount.codes.tails import majority_tail, poisson_tail
from satcount.methods.hashing.approxmc import first_small_level
from satcount.runtime.steps import finish

SETTINGS = list(itertools.product((0.01, 0.1, 0.8, 3, 20), (0.5, 0.2, 0.05, 1e-6)))


def test_tails_match_scipy():
    for trials, chance in itertools.product((1, 3, 41), (0.01, 0.26)):
        assert majority_tail(trials, chance) == pytest.approx(
            stats.binom.sf(trials // 2, trials, chance)
        )
    for mean, edge in [(5.5, 9), (400, 440), (400, 360), (1e5, 100_700), (9, 0)]:
        exact = stats.poisson.sf(edge - 1, mean) if edge > mean else stats.poisson.cdf(edge, mean)
        assert exact * (1 - 1e-9) <= poisson_tail(mean, edge) <= 1.2 * exact


def test_the_default_plan_is_approxmc_s():
    assert classic_plan(0.8, 0.2) == Plan(limit=73, rounds=3)


def test_small_epsilon_gives_the_published_failure_chances():
    one_round = Plan(classic_plan(0.001, 0.2).limit, 1)
    published = 0.262 + 0.169  # each rounded up
    assert published - 0.002 <= failure_bound(one_round, 0.001) <= published


@pytest.mark.parametrize(("epsilon", "delta"), SETTINGS)
def test_plans_meet_delta(epsilon, delta):
    for plan in classic_plan(epsilon, delta), cheapest_plan(epsilon, delta):
        assert plan.rounds % 2 == 1
        assert failure_bound(plan, epsilon) <= delta


@pytest.mark.parametrize(("epsilon", "delta"), SETTINGS)
def test_the_stopping_rule_meets_delta_at_every_density(epsilon, delta):
    hits = hits_needed(epsilon, delta)
    for density in (0.999, 0.7, 0.1, 1e-3, 1e-7):
        trials = stats.nbinom(hits, density, loc=hits)
        too_high = trials.cdf(math.ceil(hits / density / (1 + epsilon)) - 1)
        assert too_high + trials.sf(hits / density * (1 + epsilon)) <= delta


def staircase(sizes):
    def count(level):
        yield
        return min(73, sizes[level] if level < len(sizes) else 0)

    return count


def test_the_level_found_does_not_depend_on_the_guess():
    for sizes in (
        [900, 500, 100, 73, 72, 72, 9, 1],
        [80, 0],
        [99] * 40 + [3],
        [5000 >> i for i in range(13)],
    ):
        expected = next((level, size) for level, size in enumerate(sizes) if size < 73)
        for guess in range(-3, 60):
            assert finish(first_small_level(staircase(sizes), 73, guess)) == expected


def ball(size, radius):
    return [
        [-var for var in group] for group in itertools.combinations(range(1, size + 1), radius + 1)
    ]


SHAPES = {
    "ball": Formula(ball(16, 3)),
    "random": Formula(formulas.random_cnf(1, 20, 30)),
    "projected": Formula(formulas.random_cnf(2, 20, 25), project=range(1, 17)),
    "code": Formula(formulas.random_cnf(3, 20, 12, 4), xors=formulas.random_cnf(4, 20, 4, 9)),
    # All but one point of a subcube, or preparation would leave nothing to count.
    "subcube": Formula([[-v, *range(1, 11)] for v in range(11, 19)] + [range(1, 11)]),
    "one model": Formula([c for c in formulas.random_cnf(5, 14, 200) if max(c) > 0]),
    "none": Formula(formulas.pigeonhole(3)),
}
VARIANTS = [
    *(
        (name, {})
        for name, m in METHODS.items()
        if m.guarantee in ("pac", "bounds") and "cnf" in m.accepts and name not in ("wish", "tails")
    ),
    ("approxmc", {"hash": "toeplitz"}),
    ("approxmc", {"hash": "sparse"}),
    ("ldpc-lower", {"degree": 1}),
    ("mbound", {"density": 0.1}),
    *((name, {"residual": 3, "trials": 4}) for name in ("samplecount", "bpcount", "sampleminisat")),
    ("mbound", {"hybrid": True, "trials": 6, "density": 0.2}),
    ("min-distance", {"distance": 5, "embed": True}),
    ("thurley-upper", {"dimensions": 6}),
    ("ldpc-rigorous", {"hash": "dense"}),
]


@pytest.mark.parametrize(
    ("method", "options", "shape"),
    [
        (method, options, shape)
        for (method, options), shape in itertools.product(VARIANTS, SHAPES)
        if shape != "projected" or "projected" in METHODS[method].accepts
        # A run on the ball takes many seconds, and test_calibration.py has one.
        if (method, shape) != ("ldpc-rigorous", "ball")
    ],
    ids=str,
)
def test_promises_fail_no_more_often_than_delta(method, options, shape):
    formula, epsilon, delta = SHAPES[shape], 0.5, 0.1
    runs = {"ldpc-rigorous": 1, "stockmeyer": 8, "annealing": 8}.get(method, 25)
    truth = brute.count(formula)
    results = [
        satcount.count(formula, method, epsilon=epsilon, delta=delta, seed=seed, **options)
        for seed in range(runs)
    ]
    failures = sum(not result.lower <= truth <= result.upper for result in results)
    assert (
        stats.binomtest(failures, runs, delta, alternative="greater").pvalue > 0.01
        and failures < runs
    )
    if truth and METHODS[method].guarantee == "pac":
        assert abs(sum(result.log2 - math.log2(truth) for result in results)) / runs < 0.1
