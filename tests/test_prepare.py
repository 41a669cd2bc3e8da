import json
import random
from itertools import combinations
from unittest.mock import ANY

import pytest
from hypothesis import given

import brute
import formulas
import satcount
from internals import as_formula, at_stage, context_of, load
from satcount import Formula, _native
from satcount.core.formula import unwrapped
from satcount.core.packed import pack
from satcount.formats import dimacs
from satcount.prepare.export import simplified
from satcount.prepare.prepared import Instance, Prepared
from satcount.prepare.support import SupportSearch
from satcount.runtime.budget import Budget

ALL = _native.UNLIMITED
METER = _native.Meter(lambda: None)
PASSES = {
    "equivalences": lambda p, ticks: p.merge_equivalent(METER),
    "linear": lambda p, ticks: p.solve_linear(ticks, METER),
    "probe": lambda p, ticks: p.probe(ticks, METER),
    "sweep": lambda p, ticks: p.sweep(ticks, METER),
    "add variables": lambda p, ticks: p.add_variables(ticks, METER),
    "vivify": lambda p, ticks: p.vivify(ticks, METER),
    "subsume": lambda p, ticks: p.eliminate(ticks, METER, resolve=False),
    "eliminate": lambda p, ticks: p.eliminate(ticks, METER),
    "eliminate with growth": lambda p, ticks: p.eliminate(ticks, METER, growth=8),
    "exchange": lambda p, ticks: p.eliminate(ticks, METER, exchange=True),
    "sparsify": lambda p, ticks: p.sparsify(ticks, METER),
    "extend": lambda p, ticks: p.extend_defined(ticks, ticks, METER),
    "gates": lambda p, ticks: p.define_by_gates(METER),
    "padoa": lambda p, ticks: p.shrink_support(ticks, ticks, METER),
    "decide": lambda p, ticks: p.decide(ticks, METER),
}


def check_random_passes(formula, rng):
    expected = brute.count(formula)
    problem = load(formula, METER)
    for name in ["load", *rng.choices(list(PASSES), k=10)]:
        if name != "load":
            PASSES[name](problem, rng.choice((ALL, ALL, 300)))
        result = as_formula(Prepared(Instance(unwrapped(formula)), problem, METER))
        assert brute.count(result) == expected, name
        support = problem.support()
        fixed_by_support = brute.projections(result, support + problem.defined())
        assert len(fixed_by_support) == len(brute.projections(result, support)), name


@pytest.mark.parametrize("weights", [False, True])
def test_passes_in_any_order_keep_the_count(weights):
    for seed in range(600):
        check_random_passes(formulas.mixed(seed, weights=weights), random.Random(seed))


@given(formulas.arbitrary())
def test_passes_keep_the_count_of_shapeless_formulas(formula):
    check_random_passes(formula, random.Random(0))


def after(name, clauses, **more):
    problem = load(Formula(clauses, **more), METER)
    PASSES[name](problem, ALL)
    return problem


def test_units_and_free_variables_go_into_the_factor():
    problem = load(Formula([[1], [-1, 2], [2, 3, 4]], 6), METER)
    assert (problem.num_vars, problem.doublings) == (0, 4)


def test_a_cycle_of_implications_merges():
    assert after("equivalences", [[-1, 2], [-2, 3], [-3, 1], [1, 4, 5]]).num_vars == 3


def test_a_failed_literal_is_fixed():
    assert after("probe", [[-1, 2], [-1, 3], [-1, -2, -3]]).determined == [1]


def pigeons(number, holes, first=1):
    places = [range(first + i * holes, first + (i + 1) * holes) for i in range(number)]
    apart = [[-a[hole], -b[hole]] for a, b in combinations(places, 2) for hole in range(holes)]
    return [list(own) for own in places] + apart


@pytest.mark.parametrize("holes", [3, 7])
def test_sweeping_fixes_what_probing_cannot(holes):
    """Each of the variables 1 to 8 holds, or too many pigeons fit. The larger case takes too many
    conflicts for a call on one variable."""
    clauses = [[9, *clause] for clause in pigeons(holes + 1, holes, first=10)]
    clauses += [[-9, var, 200] for var in range(1, 9)] + [[-9, var, -200] for var in range(1, 9)]
    assert after("probe", clauses).determined == []
    assert sorted(after("sweep", clauses).determined) == list(range(1, 10))


def test_sweeping_merges_two_circuits_for_one_function():
    rows = [1, 2, -4], [4, 3, -5], [2, 3, -6], [6, 1, -7]
    clauses = [clause for row in rows for clause in formulas.xor_clauses(row)]
    assert (after("probe", clauses).num_vars, after("sweep", clauses).num_vars) == (7, 6)


def test_an_added_variable_stands_between_two_sets_of_literals():
    problem = after("add variables", [[a, b] for a in range(1, 6) for b in range(6, 12)])
    assert (problem.num_vars, problem.support_size, problem.num_clauses) == (12, 11, 5 + 6 + 1)


def test_added_variables_keep_the_count():
    added = 0
    for seed in range(150):
        rng = random.Random(seed)
        clauses = [formulas.literals(rng, range(1, 11), 3) for _ in range(3)]
        for _ in range(2):
            literals = formulas.literals(rng, range(1, 11), 9)
            left = literals[:4] + [-literals[0]] * (seed % 10 == 0)
            clauses += [[a, b] for a in left for b in literals[4:] if rng.random() < 0.9]
        formula = Formula(clauses, 10, project=rng.sample(range(1, 11), rng.choice((5, 8, 10))))
        problem = load(formula, METER)
        before = problem.num_vars
        problem.add_variables(ALL, METER)
        added += problem.num_vars > before
        result = as_formula(Prepared(Instance(unwrapped(formula)), problem, METER))
        assert brute.count(result) == brute.count(formula), seed
        shown = brute.projections(result, problem.support() + problem.defined())
        assert len(shown) == len(brute.projections(result, problem.support())), seed
    assert added > 100


def test_subsumption_and_strengthening():
    problem = after("subsume", [[1, 2], [1, 2, 3], [-1, 2, 4]])
    assert (problem.num_clauses, problem.num_literals) == (2, 4)


def test_vivification_shortens_what_subsumption_cannot():
    clauses = [[1, 2], [-2, 3], [-3, 4], [1, 4, 5, 6]]
    assert after("subsume", clauses).num_vars == 6
    assert after("vivify", clauses).num_vars == 4


def test_gate_outputs_leave_the_support():
    clauses = [[-4, 1], [-4, 2], [4, -1, -2], *formulas.xor_clauses([3, 4, 5]), [5, 1, 2]]
    assert after("gates", clauses).support_size == 3


def test_hidden_variables_are_eliminated():
    assert after("eliminate", [[1, 3], [2, -3]], project=[1, 2]).clauses().tolist() == [1, 2, 0]


def test_xors_written_as_clauses_are_counted_by_rank():
    rng = random.Random(1)
    rows = [formulas.literals(rng, range(1, 401), 4) for _ in range(300)]
    problem = after(
        "linear", [clause for row in rows for clause in formulas.xor_clauses(row)], num_vars=400
    )
    basis = {}
    for row in rows:
        vector = sum(1 << abs(literal) for literal in row)
        while vector.bit_length() in basis:
            vector ^= basis[vector.bit_length()]
        basis[vector.bit_length()] = vector
    assert 0 not in basis
    assert (problem.num_vars, problem.doublings) == (0, 400 - len(basis))


def test_components_multiply():
    split = 0
    for seed in range(200):
        formula = formulas.mixed(seed, 14, reach=3, weights=seed % 2)
        prepared = at_stage(context_of(formula), 0)
        product = 0 if prepared.problem.unsatisfiable else prepared.factor
        parts = prepared.problem.components(
            range(1, len(prepared.problem.component_sizes(METER)), 2), METER
        )
        for part in parts:
            product *= brute.count(as_formula(Prepared(Instance(pack(project=[])), part, METER)))
        assert product == brute.count(formula)
        split += len(parts) > 1
    assert split > 20


@pytest.mark.parametrize("minimal", [False, True])
def test_support_determines_the_counted_variables(minimal):
    for seed in range(300):
        formula = formulas.mixed(seed)
        search = SupportSearch(unwrapped(formula))
        search.run(Budget(), minimal=minimal)
        support, total = list(search.variables), brute.count(formula)
        assert set(support) <= set(brute.counted_variables(formula))
        assert len(brute.projections(formula, support)) == total
        for var in support if minimal else ():
            assert len(brute.projections(formula, set(support) - {var})) < total


def test_a_simplified_file_has_the_same_count(file):
    for seed in range(300):
        formula = formulas.mixed(seed, weights=seed % 2)
        packed, determined, _ = simplified(unwrapped(formula), Budget())
        path = file("".join(dimacs.lines(packed, Budget(), also_determined=determined)))
        assert brute.count(satcount.read(path)) == brute.count(formula)


def test_support_command(cli, file):
    path = file("p cnf 5 4\n-3 1 0\n-3 2 0\n3 -1 -2 0\n4 0\n")
    assert cli("support", path) == (0, "c p show 1 2 5 0\n", "")
    status, out, _ = cli("support", path, "--minimal", "--json", "--project", "2-4")
    expected = {"support": [2, 3], "minimal": True, "complete": True, "run": ANY}
    assert (status, json.loads(out)) == (0, expected)


def test_simplify_command_keeps_a_huge_multiplier(cli, file, tmp_path):
    output = tmp_path / "out.cnf"
    assert (
        cli("simplify", file("p cnf 4000002 1\n1 2 0\nc MUST MULTIPLY BY 5\n"), "-o", output)[0]
        == 0
    )
    assert output.stat().st_size < 200
    assert satcount.count(output).count == 15 << 4_000_000
