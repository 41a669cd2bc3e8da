"""The constants behind the guarantees against SciPy, and the failure rates against the promises."""

import itertools
import math

import pytest
from scipy import stats

import brute
import formulas
import satcount
from satcount import Formula
from satcount.codes.rounds import Plan, cheapest_plan, classic_plan, failure_bound
from satcount.codes.tails import majority_tail, poisson_tail
from satcount.methods.hashing.approxmc import first_small_level
from satcount.methods.registry import METHODS
from satcount.methods.sampling.monte_carlo import hits_needed
from satcount.steps import finish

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


class Staircase:
    def __init__(self, sizes):
        self.sizes = sizes

    def count(self, _hashing, level, limit):
        yield
        return min(limit, self.sizes[level] if level < len(self.sizes) else 0)


def test_the_level_found_does_not_depend_on_the_guess():
    for sizes in (
        [900, 500, 100, 73, 72, 72, 9, 1],
        [80, 0],
        [99] * 40 + [3],
        [5000 >> i for i in range(13)],
    ):
        expected = next((level, size) for level, size in enumerate(sizes) if size < 73)
        for guess in range(-3, 60):
            assert finish(first_small_level(Staircase(sizes), None, 73, guess)) == expected


def ball(size, radius):
    return [
        [-var for var in group] for group in itertools.combinations(range(1, size + 1), radius + 1)
    ]


SHAPES = {
    "ball": lambda: Formula(ball(18, 3)),
    "random": lambda: Formula(formulas.random_cnf(1, 20, 30)),
    "projected": lambda: Formula(formulas.random_cnf(2, 20, 25), project=range(1, 17)),
    "code": lambda: Formula(
        formulas.random_cnf(3, 20, 12, 4), xors=formulas.random_cnf(4, 20, 4, 9)
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", [name for name, m in METHODS.items() if m.guarantee == "pac"])
def test_estimates_fail_no_more_often_than_delta(method, shape):
    formula, epsilon, delta, runs = SHAPES[shape](), 0.5, 0.1, 25
    truth = brute.count(formula)
    results = [
        satcount.count(formula, method, epsilon=epsilon, delta=delta, seed=s) for s in range(runs)
    ]
    failures = sum(not result.lower <= truth <= result.upper for result in results)
    assert stats.binomtest(failures, runs, delta, alternative="greater").pvalue > 0.01
    assert abs(sum(result.log2 - math.log2(truth) for result in results)) / runs < 0.1
