"""The theory of short rows against the papers' tables and brute force, and the methods built on
it."""

import itertools
import math
import random
import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import brute
import formulas
import satcount
from internals import load
from satcount import Formula, UsageError, _native
from satcount.codes import boost
from satcount.codes.bch import bch_code
from satcount.codes.families import DENSE, FixedDensity, Ldpc, Sparse, Toeplitz
from satcount.codes.feasibility import VarianceBound, code_pays
from satcount.codes.linear import generators, proves_weight
from satcount.codes.markov import MarkovBound
from satcount.codes.tails import least_chance
from satcount.methods.hashing.ldpc_rigorous import schedule
from satcount.methods.worst_case.thurley import cutoff, time_base
from satcount.prepare.distance import has_close_pair
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream

METER = _native.Meter(lambda: None)
bch_formula = runpy.run_path(Path(__file__).parent.parent / "examples/bch.py")["bch_formula"]


def matrix(family, width, level, seed):
    """With the parities as the last column."""
    hashing = family.draw(width, level, Stream(seed), METER)
    rows = np.frombuffer(b"".join(map(hashing.row, range(level))), np.uint8).reshape(level, -1)
    return np.unpackbits(rows, axis=1, bitorder="little")[:, : width + 1].astype(int)


def test_ldpc_matrices_are_bi_regular():
    rng = random.Random(1)
    for seed in range(300):
        width, degree = rng.randint(1, 70), rng.randint(1, 8)
        level = rng.randint(degree, 80)
        drawn = _native.LdpcRows(width, level, degree, True, seed, METER)
        rows = np.frombuffer(b"".join(map(drawn.row, range(level))), np.uint8)
        bits = np.unpackbits(rows.reshape(level, -1), axis=1, bitorder="little")[:, :width]
        assert (bits.sum(axis=0) == degree).all()
        assert np.ptp(bits.sum(axis=1)) <= 1


@pytest.mark.parametrize("family", [DENSE, FixedDensity(0.1), Toeplitz(), Sparse(4), Ldpc(1)])
def test_every_family_is_uniform(family):
    cells = [
        tuple(matrix(family, 9, 3, seed) @ [1, 0, 1, 1, 0, 0, 0, 0, 1, 1] % 2)
        for seed in range(800)
    ]
    assert (
        stats.chisquare([cells.count(cell) for cell in itertools.product((0, 1), repeat=3)]).pvalue
        > 0.001
    )


def test_toeplitz_rows_shift_and_are_pairwise_independent():
    rows = matrix(Toeplitz(), 20, 12, 1)[:, :-1]
    assert (rows[1:, 1:] == rows[:-1, :-1]).all()
    for difference in [1, 0, 0, 0], [1, 1, 1, 1], [0, 1, 0, 1]:
        together = sum(
            not (matrix(Toeplitz(), 4, 3, s)[:, :-1] @ difference % 2).any() for s in range(800)
        )
        assert stats.binomtest(together, 800, 1 / 8).pvalue > 0.001


@pytest.mark.parametrize(("width", "mean"), [(40, 3), (150, 290), (400, 290)])
def test_sparse_densities_bound_the_variance_in_exact_arithmetic(width, mean):
    densities = _native.Densities(width, mean, 0.1)
    products = [Fraction(1)] * (width + 1)
    for level in range(1, min(width, 130) + 1):
        bias = 1 - 2 * Fraction(densities[level - 1])
        # Rounded up, to keep the fractions short.
        products = [
            Fraction(math.ceil(p * (1 + bias**w) * 2**80), 2**80) for w, p in enumerate(products)
        ]
        room, excess = mean << level, 0
        for distance in range(1, width + 1):
            taken = min(room, math.comb(width, distance))
            room, excess = room - taken, excess + taken * (products[distance] - 1) / 2**level
        assert excess <= Fraction(1, 10)
    assert densities[level - 1] < 0.4


def test_the_weight_enumerator_matches_the_rows_that_are_drawn():
    chances = boost.collision_chances(7, 5, 2)
    draws = [matrix(Ldpc(2, distinct=False), 7, 5, seed) for seed in range(3000)]
    for distance in 1, 2, 4:
        together = sum(not (rows[:, :distance].sum(axis=1) % 2).any() for rows in draws)
        assert stats.binomtest(together, 3000, float(chances[distance])).pvalue > 0.001


def test_table_1_of_achlioptas_and_theodoropoulos():
    expected = [74.4, 49.8, 34.7, 25.3, 133.9, 88.6, 60.9, 43.9, 33.6, 153.2, 104.7]
    for width, figure in zip(range(100, 201, 10), expected, strict=True):
        rows = 2 * width // 5
        bound = boost.theorem_5(width, rows, 8, rows)
        assert round(float(bound), 1) == figure
        assert 1 <= boost.packing(width, rows, 8, rows) <= bound


def test_theorem_5_checks_monotonicity():
    assert boost.theorem_5(100, 40, 5, 40) is None


def test_the_schedule_of_algorithm_3():
    assert schedule(Fraction(1, 3), Fraction(1), 5, 0.1) == (72, math.ceil(1152 * math.log(50)))
    assert 1e9 < schedule(Fraction(1, 3), Fraction(75), 200, 0.001).trials < 1e11


BOREALE_GORLA = {
    (50, 13): (16.85, 11.76, 3.88),
    (50, 16): (15.38, 11.36, 4.1),
    (50, 20): (13.26, 10.26, 4.34),  # printed as 4.37
    (50, 30): (9.57, 8.02, 4.75),
    (50, 39): (7.08, 6.2, 4.45),
    (100, 11): (39.05, 23.65, 7.4),
    (100, 15): (35.44, 25.26, 8.07),
    (100, 25): (27.09, 21.33, 9.14),
    (119, 7): (50.19, 25.07, 7.6),  # printed as 50.18
    (136, 9): (55.63, 30.66, 9.46),
    (149, 11): (60.6, 35.24, 11.02),
    (352, 10): (147.99, 81.42, 25.31),
}


def test_table_1_of_boreale_and_gorla():
    for (width, rows), figures in BOREALE_GORLA.items():
        lengths = [
            width * VarianceBound(rows, width, 2, d).least_density(0.8, 30) for d in (1, 5, 20)
        ]
        assert lengths == pytest.approx(figures, abs=0.0101)


def test_inequality_26_for_the_paper_s_code():
    assert [code_pays(rows, 64, 155, 1.5, 20) for rows in (5, 20, 35, 60)] == [
        True,
        True,
        False,
        False,
    ]


def test_thurley_s_bases():
    assert [math.ceil(time_base(k) * 1e4) / 1e4 for k in (3, 4)] == [1.5366, 1.6155]
    assert cutoff(40, 3) == pytest.approx((2 / time_base(3)) ** 40, abs=1)


@pytest.mark.parametrize(
    ("dimension", "distance", "length"),
    [(4, 3, 7), (7, 5, 15), (16, 7, 31), (11, 9, 31), (16, 23, 63), (9, 5, 19)],
)
def test_bch_codes_have_their_distance(dimension, distance, length):
    code = bch_code(dimension, distance)
    messages = np.arange(1, 1 << dimension)
    parities = (
        np.bitwise_count(messages & sum(1 << bit for bit in check)) % 2 for check in code.checks
    )
    assert code.length == length
    assert (np.bitwise_count(messages) + sum(parities)).min() >= distance


def test_clopper_pearson_matches_scipy():
    for hits, trials in (1, 1), (3, 20), (20, 20), (400, 1000):
        assert least_chance(hits, trials, 0.01) == pytest.approx(
            stats.beta.ppf(0.01, hits, trials - hits + 1)
        )


@pytest.mark.parametrize("chance", [1, 0.5, 0.02])
def test_the_markov_bound_holds_at_every_time(chance):
    rng, failures, gaps = random.Random(1), 0, []
    for _ in range(100):
        bound = MarkovBound(0.1)
        for _ in range(24):
            bound.add(100 - math.log2(chance) if rng.random() < chance else -math.inf)
        failures += bound.lower > 100
        gaps.append(100 - bound.lower)
    assert stats.binomtest(failures, 100, 0.1, "greater").pvalue > 0.01
    assert chance < 0.5 or np.median(gaps) < 1.5


def test_a_known_distance_gives_the_published_interval():
    formula = bch_formula(16, 7)
    for options in {"distance": 7}, {"distance": 2}, {}:
        result = satcount.count(formula, "min-distance", delta=0.1, **options)
        assert (result.guarantee, result.confidence) == ("bounds", 0.9)
        assert result.lower <= 2**16 <= result.upper <= 16 * result.lower


def test_the_solver_finds_the_distance():
    assert "at least 5" in satcount.count(bch_formula(7, 5), "min-distance").notes[0]


def test_the_least_weight_of_a_cut_off_code_equals_brute_force():
    rng = random.Random(1)
    for _ in range(150):
        size = rng.randint(2, 10)
        length = rng.randint(size // 2, size)
        checks = [rng.getrandbits(size) for _ in range(rng.randint(0, size))]
        words = {
            word % 2**length
            for word in range(2**size)
            if not any((word & check).bit_count() % 2 for check in checks)
        }
        basis = generators(checks, length)
        assert len(words) == 2 ** len(basis) and words.issuperset(basis)
        least = min((word.bit_count() for word in words if word), default=math.inf)
        for weight in range(1, length + 2):
            assert finish(proves_weight(basis, weight, METER)) == (weight <= least)


def test_close_pairs_under_xors_and_a_projection_equal_brute_force():
    rng, verdicts = random.Random(2), []
    for seed in range(60):
        xors = [formulas.literals(rng, range(1, 14), rng.randint(5, 9)) for _ in range(9)]
        shown = rng.sample(range(1, 14), rng.randint(11, 13))
        formula = Formula(formulas.random_cnf(seed, 13, seed % 3), 13, xors=xors, project=shown)
        problem = load(formula, METER)
        pairs = itertools.combinations(brute.projections(formula).tolist(), 2)
        least = min(((one ^ other).bit_count() for one, other in pairs), default=math.inf)
        if problem.support_size == len(shown):
            for distance in 2, 3, 4, 5:
                verdicts.append(finish(has_close_pair(problem, distance, METER)))
                assert verdicts[-1] == (least < distance)
    assert 30 < sum(verdicts) < len(verdicts) - 30


def test_a_wrong_distance_gets_no_guarantee():
    for formula in bch_formula(7, 5), Formula([], 9), Formula([[1, 2], [3, 4, 5]], 5):
        with pytest.raises(UsageError, match="claimed distance is wrong"):
            satcount.count(formula, "min-distance", distance=6)
    result = satcount.count(bch_formula(7, 5), "min-distance", distance=9, check_distance=False)
    assert (result.guarantee, result.confidence) == ("heuristic", None)
    assert "rests on your claim" in str(result)


def test_embedding_is_used_where_it_shortens_the_rows(cli, file):
    path = file(formulas.as_dimacs(list(itertools.combinations(range(1, 61), 2)), 60))
    status, _, err = cli(path, "--method", "min-distance", "--embed", "--distance", 5, "--verbose")
    assert status == 0 and "in the code" in err


def test_costs_out_of_reach_are_refused_with_a_figure():
    formula, hasty = formulas.random_cnf(1, 120, 200), {"cell_seconds": 0.002}
    for method, options, figure in [
        ("ldpc-rigorous", {"degree": 8, "boost": "theorem5", **hasty}, "solver calls|not monotone"),
        ("ldpc-rigorous", {"degree": 3, **hasty}, r"\d solver calls or more, with a Boost of"),
        ("ldpc-rigorous", {"hash": "dense", "epsilon": 0.01, **hasty}, r"\d solver calls"),
        ("thurley", {}, r"\d models"),
        ("thurley-lower", {"cutoff": 10**12}, r"\d models"),
        ("thurley-upper", {"dimensions": 60}, r"\d points"),
    ]:
        with pytest.raises(UsageError, match=figure):
            satcount.count(formula, method, **options)
    assert not satcount.count(
        formula, "thurley-upper", dimensions=90, force=True, timeout=0
    ).complete


def test_the_rigorous_counter_says_its_cost_first(cli, file):
    path = file(formulas.as_dimacs(formulas.random_cnf(1, 12, 20), 12))
    status, _, err = cli(path, "--method", "ldpc-rigorous", "--hash", "dense")
    assert status == 0 and "solver calls" in err


def test_cells_that_are_given_up_never_overstate():
    formula = formulas.random_cnf(1, 60, 150)
    truth = satcount.count(formula, "exact").count
    for method, seed in itertools.product(("ldpc-lower", "mbound"), range(10)):
        result = satcount.count(formula, method, cell_seconds=1e-6, delta=0.001, seed=seed)
        assert result.lower <= truth <= result.upper


def test_short_rows_without_a_proof_say_so():
    formula = formulas.random_cnf(1, 40, 60)
    assert satcount.count(formula, "approxmc", density=0.25).guarantee == "heuristic"
    result = satcount.count(formula, "ldpc", start=20)
    assert (result.guarantee, result.confidence) == ("heuristic", None)
    assert result.lower > result.count / 64 and "confidence 0.8" in result.notes[0]
