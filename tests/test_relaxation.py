"""Mini-buckets, the draws against them, and the guess of a stopped run."""

import json
import math
import random
from fractions import Fraction
from statistics import fmean, stdev

import pytest
from scipy import stats
from test_shortcuts import grid

import brute
import formulas
import satcount
from internals import at_stage, context_of
from satcount import Formula, _native
from satcount.codes.bounded_mean import sum_bounds, sum_needed
from satcount.core.numerals import two_to
from satcount.methods.exact.search import Techniques
from satcount.methods.relaxation.cutset import Cutset
from satcount.runtime.budget import Budget
from satcount.runtime.steps import finish

WIDE = formulas.random_cnf(1, 300, 700)


def buckets_of(prepared, width, passes):
    problem = _native.with_short_clauses(prepared.clausal, prepared.meter)
    decomposer = _native.Decomposer(problem, 1, prepared.meter)
    decomposer.improve(0)
    buckets = _native.MiniBuckets(problem, decomposer, width, prepared.meter)
    for _ in range(passes):
        while not buckets.tighten(500):
            pass
    return buckets


def tangled(seed):
    """Too wide for the narrowest tables, with long clauses, skewed weights, XORs or a
    projection."""
    rng = random.Random(seed)
    shown = range(1, 12) if seed % 3 == 0 else range(1, 17)
    weights = {
        s * v: rng.choice((1, 5, "0.01", "1e-30")[: 3 + seed % 2]) for v in shown for s in (1, -1)
    }
    clauses = formulas.random_cnf(seed, 16, 36) + formulas.random_cnf(seed, 16, 2, 12)
    xors = [formulas.literals(rng, range(1, 17), 7)] * (seed % 5 == 0)
    return Formula(clauses, 16, xors=xors, project=shown, weights=weights if seed % 4 else None)


def test_the_bound_holds_and_no_draw_exceeds_it():
    loose = 0
    for seed in range(300):
        formula = (
            tangled(seed) if seed % 2 else formulas.mixed(seed, 14, weights=seed % 4, signed=False)
        )
        prepared = at_stage(context_of(formula), seed % 3 - 1)
        buckets, truth = buckets_of(prepared, 6, 1 + seed % 7), brute.count(formula)
        bound = two_to(buckets.log_bound) * prepared.factor
        assert bound >= truth, seed
        if not buckets.is_split and not prepared.clausal.num_hidden:
            assert bound <= truth * Fraction(1001, 1000)
        loose += bound > 1.5 * truth > 0
        sampler, before = _native.ImportanceSampler(buckets, seed, prepared.meter), 0
        for draws in range(1, 200 if truth else 0):
            sampler.run(draws, _native.UNLIMITED)
            total = math.ldexp(*sampler.sum)
            assert total - before <= 1, seed
            before = total
    assert loose > 50


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_the_mean_of_the_draws_is_the_count(seed):
    """Budgets this small pause the solver in the middle of a draw."""
    formula = tangled(seed)
    prepared = at_stage(context_of(formula), -1)
    buckets = buckets_of(prepared, 6, 3)
    sampler, draws = _native.ImportanceSampler(buckets, seed, prepared.meter), 20_000
    while not sampler.run(draws, 2000):
        pass
    expected = float(draws * brute.count(formula) / prepared.factor / two_to(buckets.log_bound))
    assert (
        abs(math.ldexp(*sampler.sum) - expected)
        <= 4 * math.sqrt(math.ldexp(*sampler.sum_of_squares))
        < expected / 3
    )


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_the_mean_of_cutset_draws_is_the_count_and_cut_budgets_only_lower_it(seed):
    formula = tangled(seed)
    context = context_of(formula)
    prepared = at_stage(context, -1)
    cutset = Cutset(context.question, Budget(), prepared, buckets_of(prepared, 6, 3))
    for ticks in 10**6, 10:
        values = []
        for _ in range(1500):
            cutset.most_open = 14
            values.append(2 ** (finish(cutset.draw(ticks))[0] + prepared.log2_factor))
        error = (fmean(values) - float(brute.count(formula))) / (
            stdev(values) / math.sqrt(len(values)) + 1e-6 * fmean(values)
        )
        assert error < 4 and (error > -4 or ticks == 10)


def test_counts_under_cubes_share_one_search():
    for seed in range(150):
        rng, formula = (
            random.Random(seed),
            Formula(formulas.random_cnf(seed, 15, 25 + seed % 35), project=range(1, 12)),
        )
        prepared = at_stage(context_of(formula), -1)
        techniques = Techniques(dead_variables=True, table_vars=seed % 2 * 4, guided_after=0)
        search = _native.IntegerSearch(
            prepared.problem, _native.CountOptions(**vars(techniques), seed=1), prepared.meter
        )
        total, split = 0, rng.sample(prepared.problem.support(), min(4, prepared.support_size))
        for signs in range(1 << len(split)):
            cube = [2 * (var - 1) + (signs >> place & 1) for place, var in enumerate(split)]
            search.restart_under(cube[:2])
            search.run(rng.randrange(500))
            search.restart_under(cube)
            search.run(_native.UNLIMITED)
            total += search.result() or 0
        assert total * prepared.factor == brute.count(formula), seed


def test_the_bounds_on_a_mean_hold_at_all_times():
    """Draws of 0 or 1 are the worst case, and the rule for stopping is the real one."""
    rng, epsilon, delta, chance, failures = random.Random(1), 0.8, 0.2, 0.05, 0
    for _ in range(500):
        total = draws = 0
        holds = True
        while total < sum_needed(epsilon, delta):
            total, draws = total + (rng.random() < chance), draws + 1
            low, high = sum_bounds(total, epsilon, delta)
            holds &= low <= draws * chance <= high
        assert total / (1 + epsilon) <= low and high <= total * (1 + epsilon)
        failures += not holds
    assert failures > 0 and stats.binomtest(failures, 500, delta, "greater").pvalue > 0.01


def test_more_passes_and_more_width_tighten_the_bound():
    prepared = at_stage(context_of(Formula(formulas.random_cnf(1, 60, 150))), -1)
    bounds = [
        buckets_of(prepared, width, passes).log_bound
        for width, passes in ((6, 1), (6, 10), (12, 10))
    ]
    assert bounds[0] > bounds[1] + 1 > bounds[2] + 2


def test_a_weighted_grid_too_wide_to_count_gets_a_guarantee():
    result = satcount.count(grid(45, 1), threads=1)
    assert (
        result.guarantee == "pac"
        and result.upper <= satcount.count(grid(45, 1), "mini-buckets").upper * 2
    )


@pytest.mark.usefixtures("clock_of_polls")
def test_a_stopped_run_has_a_guess_within_its_bounds():
    result = satcount.count(Formula(WIDE, multiplier=Fraction(-1, 3)), timeout=1.5)
    assert result.count is None and result.lower < result.estimate < result.upper
    assert "no guarantee" in str(result) and json.loads(result.to_json())["estimate"]
    assert satcount.count([[1, 2]]).estimate == 3
    assert satcount.count(WIDE, "mini-buckets", width=6).estimate is None


@pytest.mark.usefixtures("clock_of_polls")
def test_the_competition_lines_have_a_guess_only_on_request(cli, file):
    path = file(formulas.as_dimacs(WIDE, 300))
    assert "c s heuristic" in cli(path, "--timeout", 1.5, "--competition-heuristic")[1]
    plain = cli(path, "--timeout", 1, "--competition")[1]
    assert "s UNKNOWN" in plain and "c s heuristic" not in plain
