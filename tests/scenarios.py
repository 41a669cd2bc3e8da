"""Small runs that together reach every strategy and every tuning value. Each checks its answer."""

import io
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache
from pathlib import Path

import brute
import calibrate_rare
import formulas
import satcount
from internals import at_stage, context_of, only
from satcount import Formula
from satcount.calls.registry import METHODS
from satcount.cli.main import main
from satcount.core import tuning
from satcount.portfolio.queries import count
from satcount.portfolio.queries.sample import SAMPLERS
from satcount.portfolio.samplers.components import Components
from satcount.portfolio.samplers.relaxation import MatchingRejection
from satcount.portfolio.strategies.inclusion_exclusion import InclusionExclusion
from satcount.portfolio.strategies.monte_carlo import WeightedSampler
from satcount.portfolio.strategies.rare_failures import OutageEstimator, StratifiedSampler
from satcount.portfolio.strategies.refutation import Refutation
from satcount.portfolio.strategies.relaxation import MatchingEstimator
from satcount.portfolio.strategies.search import Search
from satcount.portfolio.strategy import Role
from satcount.portfolio.turns import at_stage as turn_at_stage
from satcount.runtime.steps import finish

EXAMPLES = Path(__file__).parent.parent / "examples"
ON_CLAUSES = *count.COUNTERS, *count.ESTIMATORS
STRATEGIES = *ON_CLAUSES, *count.ON_STRUCTURE, *count.BOUNDS, *SAMPLERS["auto"]
ALL = []


def scenario(run):
    ALL.append(run)
    return run


def check(result, truth):
    assert result.lower is None or Fraction(result.lower) <= truth
    assert result.upper is None or truth <= Fraction(result.upper)


def small(rng, *, weights=False, projected=False):
    shown = rng.sample(range(1, 19), 14) if projected else None
    table = {var: Fraction(var, 7) for var in shown or range(1, 19)} if weights else None
    return Formula(formulas.random_cnf(rng.random(), 18, 36), 18, project=shown, weights=table)


@cache
def medium(*, weights=False):
    """Too hard for the first levels. Its count is that of a method with no scheduler."""
    table = {var: Fraction(var, 30) for var in range(1, 65)} if weights else None
    formula = Formula(formulas.random_cnf(2, 64, 180), 64, weights=table)
    return formula, satcount.count(formula, "cachet", precision="exact").count


@scenario
def each_strategy_alone(rng, patch, _folder):
    for limit in "elimination", "enumeration", "bit_search", "estimate":
        name = f"{limit}_cost_limit"
        patch.setattr(tuning, name, tuning.TABLE[name].most)
    for each in ON_CLAUSES:
        for weights in False, True:
            formula = small(rng, weights=weights, projected=each.name == "BDD")
            context = context_of(formula, delta=1e-4, precision="float")
            if each.applies(context.question):
                answer = finish(turn_at_stage([each(context)], at_stage(context, 6), []))
                if answer is not None:
                    check(answer, brute.count(formula))
                    assert (answer.guarantee == "exact") or each.role is Role.ESTIMATE


@scenario
def weights_without_a_model(_rng, _patch, _folder):
    clauses = [[a, b, c] for a in (1, -1) for b in (2, -2) for c in (3, -3)]
    context = context_of(Formula(clauses, weights={1: 2}))
    answer = finish(turn_at_stage([Refutation(context)], at_stage(context, -1), []))
    assert (answer.count, answer.satisfiable) == (0, False)


@scenario
def each_method(rng, _patch, _folder):
    for method in METHODS.values():
        is_dnf, has_weights = "cnf" not in method.accepts, method.name in ("chain", "wish", "tails")
        formula = small(rng, weights=has_weights)
        formula = Formula(cubes=formula.clauses) if is_dnf else formula
        options = {"hybrid": True} if method.name == "mbound" else {}
        result = satcount.count(formula, method.name, delta=1e-4, timeout=0.15, **options)
        if method.guarantee != "statistical":
            check(result, brute.count(formula))


@scenario
def estimates_of_a_harder_formula(_rng, _patch, _folder):
    formula, truth = medium()
    for method in "approx", "approxmc", "monte-carlo":
        check(satcount.count(formula, method, delta=1e-4, timeout=0.4), truth)


@scenario
def bounds_alone(rng, patch, _folder):
    only(patch, Search, *count.BOUNDS)
    patch.setattr(tuning, "exact_delay", 1e12)
    for weights in False, True:
        formula, truth = medium(weights=weights)
        check(satcount.count(formula, delta=1e-4, timeout=0.5, seed=rng.randrange(99)), truth)


@scenario
def shared_and_saved(_rng, patch, folder):
    formula, truth = medium()
    patch.setattr(tuning, "shared_after", 0)
    check(satcount.count(formula, threads=2, delta=1e-4, checkpoint=folder / "a", timeout=2), truth)
    with ThreadPoolExecutor(2) as pool:
        for method in "exact", "auto", "approxmc":
            check(satcount.count(formula, method, executor=pool, delta=1e-4, timeout=2), truth)


@scenario
def samples_and_marginals(rng, _patch, _folder):
    formula = small(rng)
    models = {
        tuple(var if point >> (var - 1) & 1 else -var for var in range(1, 19))
        for point in map(int, brute.models(formula))
    }
    for method in SAMPLERS:
        assert set(map(tuple, satcount.sample(formula, 9, method, timeout=1).models)) <= models
    shares = satcount.marginals(formula, delta=1e-6)
    share = sum(1 in model for model in models) / len(models)
    assert abs(shares[1] - share) <= shares.error + 1e-9


@scenario
def samples_of_two_components(rng, patch, _folder):
    patch.setitem(SAMPLERS, "exact", [Components])
    patch.setattr(Components, "samplers", {"exact": SAMPLERS["circuit"]})
    clauses = small(rng).clauses
    clauses += [[x + 18 if x > 0 else x - 18 for x in clause] for clause in clauses]
    for model in satcount.sample(clauses, 9, "exact", timeout=1).models:
        assert all(set(clause) & set(model) for clause in clauses)


@scenario
def constraints(_rng, patch, _folder):
    row = "".join(f"+1 x{var} " for var in range(1, 15))
    check(satcount.count(io.StringIO(f"{row}= 6 ;"), delta=1e-4), math.comb(14, 6))
    assert len(satcount.sample(io.StringIO(f"{row}= 6 ;"), timeout=1).models) <= 1
    only(patch, Search, MatchingEstimator)
    patch.setattr(tuning, "exact_delay", 1e12)
    patch.setitem(SAMPLERS, "exact", [MatchingRejection])
    squares = Formula(formulas.rectangle(6, 6, 6)[0])
    check(satcount.count(squares, delta=1e-4, timeout=0.3), 812851200)
    for model in satcount.sample(squares, 2, "exact", timeout=0.3).models:
        assert all(set(clause) & set(model) for clause in squares.clauses)


@scenario
def reliability(_rng, patch, _folder):
    patch.setattr(tuning, "gate_first_ticks", 0)
    tank = satcount.count(EXAMPLES / "pressure-tank.xml", epsilon=0)
    assert math.isclose(tank.count, 3.50158e-5, rel_tol=1e-5)
    bridge = satcount.disconnection(["sa", "sb", "ab", "at", "bt"], "st", failure=0.1)
    check(satcount.count(bridge, delta=1e-4), Fraction(269, 12500))
    only(patch, Search, OutageEstimator, WeightedSampler, StratifiedSampler)
    patch.setattr(count, "ON_STRUCTURE", ())
    patch.setattr(tuning, "model_exact_delay", 1e12)
    patch.setattr(tuning, "exact_delay", 1e12)
    check(satcount.count(bridge, delta=1e-4, timeout=0.5), Fraction(269, 12500))
    rare = calibrate_rare.covers(Fraction(1, 100))
    truth = satcount.count(rare, "cachet", precision="exact").count
    check(satcount.count(rare, delta=1e-4, timeout=0.5), truth)


@scenario
def the_best_choice(rng, patch, _folder):
    formula = small(rng)
    choices = [[a, b] for a in (1, -1) for b in (2, -2)]
    best = max(satcount.count(formula, "cachet", assume=each).count for each in choices)
    for head_start in tuning.choice_head_start, -1e9:
        patch.setattr(tuning, "choice_head_start", head_start)
        check(satcount.maximize(formula, [1, 2], delta=1e-4, timeout=0.5), best)
    patch.setattr(tuning, "network_ticks", 0)
    found = satcount.maximize(EXAMPLES / "server.bif", ["Slow"], timeout=0.5)
    assert found.lower <= 0.72201 and (found.upper is None or found.upper >= 0.72199)


@scenario
def a_covering_sample(rng, _patch, _folder):
    formula = small(rng)
    found = satcount.cover(formula)
    assert found.complete and found.lower <= len(found.models)
    assert all(set(clause) & set(model) for model in found.models for clause in formula.clauses)


@scenario
def long_clauses_and_gradients(rng, _patch, _folder):
    formula = Formula([*([-var, -var - 1] for var in range(1, 18)), range(1, 19, 2)])
    context = context_of(formula)
    answer = finish(turn_at_stage([InclusionExclusion(context)], at_stage(context, 0), []))
    assert answer is None or answer.count == brute.count(formula)
    log_count = satcount.compile(formula).log_count([[[0, 0]] * 18])
    assert math.isclose(math.exp(log_count[0]), brute.count(formula))


@scenario
def other_inputs(rng, _patch, folder):
    check(satcount.count(EXAMPLES / "server.bif", assume=["Slow=yes"]), Fraction(278, 1000))
    check(satcount.count(EXAMPLES / "bike.uvl", assume=["Motor"], delta=1e-4), 8)
    formula = small(rng, weights=True)
    cubes = Formula(cubes=formula.clauses)
    check(satcount.count(cubes, delta=1e-4), brute.count(cubes))
    counter = satcount.Counter(formula)
    for _ in range(3):
        check(counter.count(delta=1e-4), brute.count(formula))
    (path := folder / "f.cnf").write_text(formulas.as_dimacs(formula.clauses, 18))
    assert main(["support", str(path)]) == main(["simplify", str(path), "-o", f"{path}2"]) == 0
    assert satcount.count(f"{path}2", "exact").count == len(brute.models(formula))
