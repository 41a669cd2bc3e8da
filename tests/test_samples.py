"""`sample` and `marginals`: every sample is a model, and their distribution is the one claimed."""

import json
import math
import pickle
from collections import Counter
from fractions import Fraction

import pytest
from scipy.stats import chi2, chisquare

import brute
import formulas
import satcount
from internals import at_stage, context_of, piloted_and_run
from satcount import Formula, UsageError
from satcount.core import tuning
from satcount.core.literals import pack_literals
from satcount.methods.sampling import unigen
from satcount.methods.sampling.source import Extended
from satcount.portfolio.queries.sample import SAMPLERS
from satcount.portfolio.samplers.enumeration import Enumeration
from satcount.prepare.prepared import Goal
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream

EXACT_ROUTES = ["circuit", "rejection", "relaxation", "enumeration"]

# One model with variable 1, against 48 without: a solver that tosses coins finds it far too often.
LOPSIDED = [[-1, var] for var in range(2, 8)] + [[1, 2, 3]]
SHAPES = {
    "lopsided": Formula(LOPSIDED),
    "projected": Formula(formulas.random_cnf(3, 12, 26), project=range(1, 8)),
    "weighted": Formula(LOPSIDED, 8, weights={1: 20, -2: "1/3", 8: 3, 5: "0.7", -5: "0.2"}),
    "gates": Formula(
        [[5, -1, -2], [-5, 1], [-5, 2], [5, 3, 4], [-6, 3], [6, -3]],
        xors=[[1, 2, 3, 4, 7, 8]],
        weights={5: 5, -6: 2},
    ),
}


def shares_of(formula):
    counted, weights = brute.counted_variables(formula), formula.weights or {}
    models = (
        tuple(var if point >> (var - 1) & 1 else -var for var in counted)
        for point in brute.projections(formula).tolist()
    )
    weighed = {model: math.prod(weights.get(x, 1) for x in model) for model in models}
    total = sum(weighed.values())
    return {model: float(Fraction(weight) / total) for model, weight in weighed.items() if weight}


def p_value(models, shares):
    """Models that are expected too seldom share one class."""
    seen, size = Counter(map(tuple, models)), len(models)
    assert seen.keys() <= shares.keys()
    common = [model for model, share in shares.items() if share * size >= 8]
    observed, expected = [seen[model] for model in common], [shares[m] * size for m in common]
    if (rest := size - sum(expected)) >= 8:
        return chisquare([*observed, size - sum(observed)], [*expected, rest]).pvalue
    scale = sum(observed) / sum(expected)
    return chisquare(observed, [e * scale for e in expected]).pvalue if len(common) > 1 else 1


def p_value_within(models, shares, epsilon):
    """Only what lies beyond the tolerance counts."""
    seen, size, excess = Counter(map(tuple, models)), len(models), 0
    assert seen.keys() <= shares.keys()
    for model, share in shares.items():
        nearest = min(max(seen[model], size * share / (1 + epsilon)), size * share * (1 + epsilon))
        excess += (seen[model] - nearest) ** 2 / nearest
    return chi2.sf(excess, len(shares) - 1)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", EXACT_ROUTES)
def test_exact_routes_pass_a_chi_square_test(method, shape, monkeypatch):
    monkeypatch.setattr(tuning, "widest_relaxation", 6)
    drawn = satcount.sample(SHAPES[shape], 20_000, method)
    assert (drawn.guarantee, drawn.epsilon, drawn.method) == ("exact", 0, method)
    assert p_value(drawn.models, shares_of(SHAPES[shape])) > 1e-3


@pytest.mark.parametrize("shape", SHAPES)
def test_unigen_stays_within_its_tolerance(shape):
    drawn = satcount.sample(SHAPES[shape], 4000, "unigen", epsilon=0.4, threads=1)
    assert (drawn.guarantee, drawn.epsilon) == ("almost-uniform", 0.4)
    assert p_value_within(drawn.models, shares_of(SHAPES[shape]), 0.4) > 1e-3


def test_both_tests_reject_the_heuristic_route():
    drawn, shares = satcount.sample(LOPSIDED, 4000, "heuristic"), shares_of(SHAPES["lopsided"])
    assert (drawn.guarantee, drawn.epsilon) == ("heuristic", None)
    assert p_value(drawn.models, shares) < 1e-9
    assert p_value_within(drawn.models, shares, 0.4) < 1e-9


@pytest.mark.parametrize("least", [1, 3, 8])
@pytest.mark.parametrize("level", [1, 2, 3])
def test_the_bound_on_a_cell_holds_over_every_hash(level, least):
    points = [0b0000, 0b0001, 0b0010, 0b0011, 0b0100, 0b0101, 0b0110, 0b0111, 0b1000]
    chances = []
    for own in points:
        sizes = Counter({tuple(points): 1})
        for _ in range(level):
            cells, sizes = sizes, Counter()
            for cell, times in cells.items():
                for row in range(16):
                    sizes[tuple(p for p in cell if (row & (p ^ own)).bit_count() % 2 == 0)] += times
        chances.append(sum(Fraction(times, max(least, len(cell))) for cell, times in sizes.items()))
    assert max(chances) / min(chances) <= (1 + 1 / least) * (1 + 0.5 / least**0.5)
    assert unigen.least_cell(0.8) == 3


@pytest.mark.parametrize("method", SAMPLERS)
def test_every_route_gives_models_of_mixed_formulas(method):
    for seed in range(60):
        formula = formulas.mixed(seed, weights=seed % 2 == 0, signed=False)
        if (
            method in ("rejection", "unigen")
            and Fraction(1, 10**30) in (formula.weights or {}).values()
        ):
            continue
        if not brute.count(formula):
            with pytest.raises(UsageError, match="no model of any weight"):
                satcount.sample(formula, 1, method)
            continue
        drawn = satcount.sample(formula, 30, method, seed=seed, threads=1)
        assert drawn.complete and len(drawn.models) == 30
        assert set(map(tuple, drawn.models)) <= shares_of(formula).keys()


@pytest.mark.parametrize("stage", [0, 1, 2, 4, 6])
def test_samples_of_any_stage_extend_to_the_right_distribution(stage):
    values = []
    for seed in range(150):
        formula = formulas.mixed(seed, 4 + seed % 7, weights=seed % 2 == 0, signed=False)
        if not brute.count(formula):
            continue
        context = context_of(formula, seed)
        whole = at_stage(context, -1, Goal.SAMPLE)
        inner = piloted_and_run(Enumeration(context), at_stage(context, stage, Goal.SAMPLE))
        if inner is None:
            continue
        counted = pack_literals(brute.counted_variables(formula), "")
        source = Extended(whole, counted, inner, Stream(seed))
        rows = [finish(source.draw(512))[0] for _ in range(6)]
        models = [model for flat in rows for model in satcount._native.as_lists(flat, 512)]
        values.append(p_value(models, shares_of(formula)))
    assert len(values) > 80 and min(values) > 1e-5


def test_components_take_their_own_routes(monkeypatch):
    monkeypatch.setitem(
        SAMPLERS, "auto", [r for r in SAMPLERS["auto"] if r.name in ("components", "unigen")]
    )
    first, second = formulas.random_cnf(1, 6, 14), formulas.random_cnf(2, 6, 14)
    formula = Formula(
        first + [[x + 6 if x > 0 else x - 6 for x in row] for row in second], weights={2: 3}
    )
    drawn = satcount.sample(formula, 3000, threads=1)
    assert (drawn.guarantee, drawn.epsilon) == ("almost-uniform", 0.8)
    assert p_value_within(drawn.models, shares_of(formula), 0.8) > 1e-3


def test_assumptions_and_weights_may_be_given_with_the_call():
    drawn = satcount.sample(SHAPES["projected"], 5000, assume=[2, -9], weights={1: 4})
    same = Formula([*SHAPES["projected"].clauses, [2], [-9]], project=range(1, 8), weights={1: 4})
    assert p_value(drawn.models, shares_of(same)) > 1e-3
    with pytest.raises(UsageError, match="do not make a distribution"):
        satcount.sample(LOPSIDED, weights={1: -1})


@pytest.mark.parametrize("method", ["auto", "unigen", "heuristic"])
def test_a_seed_gives_the_same_samples_on_any_number_of_threads(method):
    clauses = formulas.random_cnf(4, 40, 110)
    one, two, other = (
        satcount.sample(clauses, 300, method, seed=seed, threads=threads).models
        for seed, threads in ((5, 1), (5, 2), (6, 1))
    )
    assert one == two != other


LOOSE = formulas.random_cnf(1, 120, 200, 5)


def test_a_loose_formula_that_cannot_be_compiled():
    drawn = satcount.sample(LOOSE, 200, timeout=30)
    assert drawn.complete and drawn.guarantee == "exact"
    assert all(not set(clause).isdisjoint(model) for model in drawn.models for clause in LOOSE)


@pytest.mark.usefixtures("clock_of_polls")
def test_a_stopped_run_keeps_its_samples_and_streams_them():
    seen = []
    drawn = satcount.sample(
        formulas.random_cnf(1, 30, 60), 10**9, timeout=0.3, on_sample=seen.append
    )
    assert drawn.stopped == "timeout" and not drawn.complete and seen == drawn.models != []
    assert satcount.sample(formulas.endless(), 5, timeout=0.1).models == []


def test_samples_of_a_circuit_are_its_own(tmp_path):
    circuit = satcount.compile(SHAPES["weighted"])
    circuit.save(tmp_path / "c.nnf")
    drawn = satcount.sample(tmp_path / "c.nnf", 20, seed=3, assume=[2])
    assert drawn.models == satcount.Circuit.load(tmp_path / "c.nnf").sample(20, [2], seed=3)
    assert pickle.loads(pickle.dumps(drawn)).by_name == drawn.by_name


@pytest.mark.parametrize("shape", SHAPES)
def test_marginals_are_exact_or_within_their_stated_error(shape):
    shares = shares_of(SHAPES[shape])
    truth = {
        var: sum(share for model, share in shares.items() if var in model)
        for var in brute.counted_variables(SHAPES[shape])
    }
    exact, estimate = (satcount.marginals(SHAPES[shape], m) for m in ("auto", "sampling"))
    assert exact == pytest.approx(truth) and (exact.guarantee, exact.error) == ("exact", 0)
    assert (estimate.guarantee, estimate.samples) == ("pac", 10_000) and estimate.error < 0.02
    assert estimate == pytest.approx(truth, abs=estimate.error) and estimate != exact
    assert pickle.loads(pickle.dumps(estimate)).error == estimate.error


@pytest.mark.usefixtures("clock_of_polls")
def test_marginals_fall_back_on_samples(monkeypatch, cli, file):
    monkeypatch.setattr(tuning, "marginals_wait", 0)
    status, out, err = cli("marginals", file(formulas.as_dimacs(LOOSE, 120)), "--json")
    found = json.loads(out)
    assert (status, found["guarantee"], len(found["marginals"])) == (0, "pac", 120)
    assert "estimated from 10000 samples" in err
    stopped = satcount.marginals(LOOSE, samples=10**9, timeout=1)
    assert stopped.stopped == "timeout" and 0 < stopped.error < 1
    with pytest.raises(TimeoutError):
        satcount.marginals(LOOSE, "exact", timeout=0.2)


def test_the_command_states_its_guarantee_apart_from_the_samples(cli, file):
    path = file("c 1 Motor\nc 2 Rack\np cnf 2 2\n1 0\n-2 0\n")
    status, out, err = cli("sample", path, "-n", 2, "--json")
    assert (status, out) == (0, "[1, -2]\n[1, -2]\n") and err.startswith("satcount: exact")
    assert json.loads(cli("sample", path, "--names")[1]) == {"Motor": True, "Rack": False}
    assert "heuristic" in cli("sample", path, "--method", "heuristic")[2]


@pytest.mark.parametrize("seed", range(40))
def test_simplify_maps_its_variables_back(seed, cli, file):
    clauses = [*formulas.random_cnf(seed, 14, 30), [3], [5, -6], [-5, 6]]
    names = "".join(f"c {var} v{var}\n" for var in range(1, 15))
    status, out, err = cli("simplify", file(names + formulas.as_dimacs(clauses, 14)))
    lines = (line.split() for line in out.splitlines() if line.startswith("c map"))
    origins = {int(new): int(old) for _, _, new, old in lines}
    smaller = satcount.read(file(out))
    assert (status, err) == (0, "") and len(origins) == smaller.num_vars
    assert smaller.names == {new: f"v{old}" for new, old in origins.items()}
    moved = {
        sum(1 << origins[var] - 1 for var in origins if model >> var - 1 & 1)
        for model in brute.models(smaller).tolist()
    }
    assert moved == set(brute.projections(Formula(clauses, 14), origins.values()).tolist())


@pytest.mark.parametrize("method", [*EXACT_ROUTES, "unigen"])
def test_a_weight_may_move_to_a_variable_outside_the_projection(method):
    twin_gates = [[-4, 1], [-4, 2], [4, -1, -2], [-3, 1], [-3, 2], [3, -1, -2], [4, -3]]
    formula = Formula(twin_gates, project=[1, 2, 4], weights={4: 3})
    models = satcount.sample(formula, 2000, method, epsilon=0.05).models
    assert p_value(models, shares_of(formula)) > 1e-4
