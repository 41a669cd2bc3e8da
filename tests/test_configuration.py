"""The backbone, explanations and covering samples, against brute force."""

import csv
import io
import itertools
import json
import pickle
import random
from pathlib import Path

import cpmpy
import pytest
import sympy
import z3
from pysat.solvers import Solver

import brute
import satcount
from formulas import as_dimacs, endless, literals, mixed, random_cnf
from satcount import Formula, UsageError

EXAMPLES = Path(__file__).parent.parent / "examples"
BIKE = EXAMPLES / "bike.uvl"


def models_of(formula, assume=()):
    """Each is a tuple with a literal for each counted variable."""
    shown = sorted(brute.counted_variables(formula))
    return {
        tuple(var if point >> (var - 1) & 1 else -var for var in shown)
        for point in map(int, brute.models(formula))
        if all((point >> (abs(x) - 1) & 1) == (x > 0) for x in assume)
    }


def forced(formula, assume):
    models = models_of(formula, assume)
    return sorted(set.intersection(*map(set, models)), key=abs) if models else None


def some_assumptions(rng, formula):
    shown = list(brute.counted_variables(formula))
    return literals(rng, shown, rng.randint(0, 3)) if shown else []


def tuples_in(models, t):
    return {part for model in models for part in itertools.combinations(model, min(t, len(model)))}


def test_backbones_of_random_formulas():
    for seed in range(200):
        formula = mixed(seed, weights=seed % 3 == 0)
        if seed % 5 == 0:
            formula = Formula(cubes=formula.clauses, num_vars=formula.num_vars)
        assume = some_assumptions(random.Random(seed), formula)
        found = satcount.backbone(formula, assume=assume)
        assert (None if found is None else found.literals) == forced(formula, assume), seed


def test_a_counter_answers_one_click_after_another():
    for seed in range(30):
        rng, counter = random.Random(seed), satcount.Counter(mixed(seed, 12, project=False))
        for click in range(12):
            if click % 4 == 3:
                counter.add_clause(literals(rng, range(1, 13), 3))
            assume = some_assumptions(rng, counter.formula)
            found = counter.backbone(assume=assume)
            assert (None if found is None else found.literals) == forced(counter.formula, assume)
        assert pickle.loads(pickle.dumps(counter)).backbone() == counter.backbone()


@pytest.mark.parametrize("prepare", [Path, satcount.read, satcount.compile])
def test_a_backbone_by_name(prepare):
    found = satcount.backbone(prepare(BIKE), assume=["Motor", "-Rack"])
    always = dict.fromkeys(["Bike", "Frame", "Motor", "Lights", "Front"], True)
    assert found == found.by_name == always | {"Cargo": False, "Rack": False}
    assert found.complete and satcount.backbone(prepare(BIKE), assume=["Road", "Rack"]) is None


def has_model(clauses):
    with Solver("cadical153", clauses) as solver:
        return solver.solve()


def test_explanations_of_random_formulas_conflict_and_are_minimal():
    explained = 0
    for seed in range(150):
        rng, clauses = random.Random(seed), random_cnf(seed, 12, 30 + seed % 30)
        assume, text = literals(rng, range(1, 13), seed % 5), as_dimacs(clauses, 12)
        causes = satcount.explain(io.StringIO(text), assume=assume)
        assert (causes is None) == has_model([*clauses, *([x] for x in assume)])
        if causes is not None:
            parts = [[int(word) for word in cause.split() if word != "0"] for cause in causes]
            for cause, part in zip(causes, parts, strict=True):
                is_assumed = cause.kind == "assumption"
                assert part[0] in assume if is_assumed else clauses[cause.line - 2] == part
            assert causes.complete and not has_model(parts)
            assert all(has_model(parts[:i] + parts[i + 1 :]) for i in range(len(parts)))
            explained += 1
    assert 50 < explained < 140


FEATURE_IDE = """<featureModel><struct><and name="R"><feature name="A"/><feature name="B"/></and>
</struct><constraints>
<rule><disj><var>A</var><var>B</var></disj></rule>
<rule><imp><var>A</var><var>B</var></imp></rule>
</constraints></featureModel>"""
SMT = """(declare-const x (_ BitVec 4)) (declare-const p Bool)
(assert (bvult x #xf))
(assert (=> p (bvult x #x3)))
(assert (bvugt x #x5))"""
BIF = """network n {}
variable A { type discrete [2] {yes, no}; }
variable B { type discrete [2] {yes, no}; }
probability (A) { table 0.5, 0.5; }
probability (B | A) { (yes) 1, 0; (no) 0.5, 0.5; }"""
FAULT_TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


@pytest.mark.parametrize(
    ("text", "assume", "needed", "lines"),
    [
        (BIKE.read_text(), ["Motor", "Road", "Rack"], ["Road", "Rack"], [18]),
        (BIKE.read_text(), ["Road", "City"], ["Road", "City"], [5]),
        (FEATURE_IDE, ["A", "-B"], ["A", "-B"], [4]),
        ("p cnf 3 2\n1 2 0\nx1 3 0\n", [1, 2, 3], ["1", "3"], [3]),
        ("* #variable= 3\n+1 x1 >= 0;\n+2 x1 +3 x2 +1 x3 <= 2;\n", ["x2", "x3"], ["x2"], [3]),
        ("p knf 3 2\n1 2 0\nk 2 1 2 3 0\n", [-1, -3], ["-1", "-3"], [3]),
        (SMT, ["p"], ["p"], [3, 4]),
        (BIF, ["A=yes", "B=no"], ["A=yes", "B=no"], [5]),
        (FAULT_TREE, ["-a", "b"], ["-a"], [2]),
    ],
)
def test_an_explanation_has_the_lines_of_the_file(text, assume, needed, lines):
    for model in io.StringIO(text), satcount.read(io.StringIO(text)):
        causes = satcount.explain(model, assume=assume)
        assert [x for x in causes if x.kind == "assumption"] == needed
        assert sorted({x.line for x in causes if x.line}) == lines
    assert satcount.explain(io.StringIO(text)) is None


def test_an_explanation_has_the_constraints_of_a_library():
    x, (a, b, c) = z3.BitVec("x", 4), sympy.symbols("a b c")
    n = cpmpy.intvar(0, 9, name="n")
    for idle, *conflict in [x != 9, z3.ULT(x, 3), z3.UGT(x, 5)], [n != 4, n < 3, n > 5]:
        assert sorted(satcount.explain([idle, *conflict])) == sorted(map(str, conflict))
    assert satcount.explain((a | b) & (a >> c), assume=["a", "-c"])[2:] == [str(a >> c)]


def test_an_output_of_a_circuit_is_explained():
    causes = satcount.explain(io.StringIO("aag 3 2 0 1 1\n2\n4\n6\n6 2 4\n"), assume=["-i0", "i1"])
    assert causes[0] == "-i0" and {cause.kind for cause in causes[1:]} == {"constraint"}


@pytest.mark.parametrize("t", [1, 2, 3])
def test_covers_of_random_formulas(t):
    for seed in range(60):
        formula = mixed(seed, 1 + seed % 10, weights=seed % 4 == 0)
        if seed % 7 == 0:
            formula = Formula(cubes=formula.clauses, num_vars=formula.num_vars)
        assume = some_assumptions(random.Random(seed), formula)[: seed % 2]
        found, models = satcount.cover(formula, t, assume=assume), models_of(formula, assume)
        assert found.complete and found.coverage == 1 and found.lower <= len(found.models)
        assert set(map(tuple, found.models)) <= models, seed
        assert tuples_in(found.models, t) == (wanted := tuples_in(models, t)), seed
        if 0 < len(models) <= 12 and found.lower:
            fewer = itertools.combinations(models, found.lower - 1)
            assert all(tuples_in(sample, t) != wanted for sample in fewer), seed


def test_free_variables_get_the_known_smallest_sample():
    """Kleitman and Spencer: n rows serve for C(n - 1, ceil(n / 2)) variables at most."""
    for size, least in (3, 4), (4, 5), (10, 6), (15, 7):
        found = satcount.cover(Formula([], size))
        assert found.lower <= least == len(found.models)


@pytest.mark.usefixtures("clock_of_polls")
def test_a_stopped_cover_says_how_much_it_has():
    formula, shares = Formula(random_cnf(1, 150, 300), 150), []
    for timeout in 0.001, 0.003, 0.01, 0.03, 0.1, 0.3:
        found = satcount.cover(formula, 3, timeout=timeout)
        assert all(set(c) & model for model in map(set, found.models) for c in formula.clauses)
        assert found.complete == (found.stopped is None)
        shares.append(found.coverage)
    assert shares == sorted(shares) and any(0 < share < 1 for share in shares)


@pytest.mark.usefixtures("clock_of_polls")
def test_only_a_complete_cover_has_a_coverage_of_one():
    formula = Formula(random_cnf(1, 150, 300), 150)
    for milliseconds in range(1, 12):
        found = satcount.cover(formula, 3, timeout=milliseconds / 1000)
        assert not found.complete and found.coverage < 1


@pytest.mark.usefixtures("clock_of_polls")
def test_stopped_backbones_and_explanations_claim_only_what_is_proved():
    for query in satcount.backbone, satcount.explain:
        with pytest.raises(TimeoutError):
            query(endless(), timeout=0.05)
    # Variable 300 is true in every model, but the proof of that is out of reach.
    found = satcount.backbone([[301], *([300, *x] for x in endless())], timeout=0.3)
    assert (found.literals, found.stopped, found.complete) == ([301], "timeout", False)


@pytest.mark.usefixtures("clock_of_polls")
def test_a_sampler_that_runs_out_of_time_gives_models_without_a_promise():
    clauses = random_cnf(1, 600, 1900)
    drawn = satcount.sample(clauses, 20, timeout=1)
    assert (len(drawn.models), drawn.guarantee, drawn.stopped) == (20, "heuristic", "timeout")
    assert all(set(clause) & model for model in map(set, drawn.models) for clause in clauses)


def test_the_commands(cli):
    status, out, _ = cli("backbone", BIKE, "--assume=Cargo", "--json")
    found = json.loads(out)
    assert status == 0 and found["by_name"]["Motor"] is True and "Rear" not in found["by_name"]
    found = json.loads(cli("backbone", BIKE, "--assume=Road,Rack", "--json")[1])
    assert found["by_name"] is found["literals"] is None
    assert "Road\tfalse\n" in cli("backbone", BIKE, "--assume=Cargo")[1]
    expected = "assumed: Road\nassumed: Rack\nline 18: Road => !Rack\n"
    assert cli("explain", BIKE, "--assume=Road,Motor,Rack")[:2] == (0, expected)
    found = json.loads(cli("explain", BIKE, "--json")[1])
    assert (found["satisfiable"], found["causes"]) == (True, None)
    status, out, err = cli("cover", BIKE, "-t", 2, "--json")
    assert status == 0 and "all possible pairs" in err
    assert list(map(json.loads, out.splitlines())) == satcount.cover(BIKE).models
    assert cli("cover", BIKE, "-t", 4)[0] == 2


@pytest.mark.parametrize("command", [["cover"], ["sample", "-n", 5], ["marginals"]])
def test_a_name_that_a_spreadsheet_would_run_stays_text(cli, file, command):
    path = file('features\n R\n  optional\n   "=1+1"\n   "a,b"\n', "f.uvl")
    status, out, _ = cli(*command, path, "--csv")
    rows = list(csv.reader(io.StringIO(out)))
    cells = {cell for row in rows for cell in row}
    assert status == 0 and len(set(map(len, rows))) == 1
    assert {"'=1+1", "a,b"} <= cells and "=1+1" not in cells


def test_concrete_leaves_out_the_abstract_features(cli, file):
    path = file("features\n R {abstract}\n  optional\n   G {abstract}\n    optional\n     A\n")
    assert cli(path)[1].endswith("s mc 3\n") and cli(path, "--concrete")[1].endswith("s mc 2\n")
    products = satcount.cover(satcount.read(path, concrete=True)).by_name
    assert sorted(products, key=str) == [{"A": False}, {"A": True}]
    with pytest.raises(UsageError, match="feature model"):
        satcount.read(EXAMPLES / "server.bif", concrete=True)
