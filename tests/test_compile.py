import gzip
import json
import random
import warnings
from fractions import Fraction
from pathlib import Path

import gmpy2
import numpy as np
import pytest

import brute
import formulas
import nnf_checker
import satcount
from internals import at_stage, changed, context_of
from satcount import Circuit, Formula, InputError, InputWarning, UsageError
from satcount.core.formula import unwrapped
from satcount.formats import nnf
from satcount.methods.exact.search import Techniques
from satcount.portfolio.strategies.compilation import Compiler, DtreeCompiler
from satcount.prepare.prepared import Goal

STORED = Path(__file__).parent / "stored"


def compile_somehow(formula, rng):
    context = context_of(formula)
    prepared = at_stage(context, 2 * rng.randrange(3), Goal.COMPILE)
    compiler = rng.choice([Compiler, DtreeCompiler])(context)
    tracing = compiler.computation(context, prepared)
    techniques = Techniques(cache_bytes=rng.choice((1 << 30, 1200)))
    search = tracing.kernel._replace(techniques=techniques).search(tracing.problem, prepared.meter)
    decomposer = satcount._native.Decomposer(prepared.clausal, 1, prepared.meter)
    decomposer.improve(0)
    search.restart(compiler.scores(decomposer, prepared))
    while not search.run(10**7):
        pass
    return Circuit(nnf.Stored(search.tracer.whole(search.result()), unwrapped(formula).outline()))


def has_long_xor(formula):
    return any(len(row) > 4 for row in formula.xors)


def test_circuits_are_decision_dnnf_and_equal_their_formulas(tmp_path):
    path = tmp_path / "f.nnf"
    for seed in range(400):
        rng = random.Random(seed)
        formula = formulas.mixed(seed, rng.randint(1, 10), weights=seed % 3 == 0)
        counted = set(brute.counted_variables(formula))
        smooth = seed % 2 == 0
        compile_somehow(formula, rng).save(path, smooth=smooth)
        mentioned, table = nnf_checker.check(
            path.read_text(), smooth=smooth, decisions=not has_long_xor(formula)
        )
        assert mentioned == counted if smooth else mentioned <= counted
        points = np.arange(1 << formula.num_vars)
        expected = np.isin(
            points & sum(1 << (var - 1) for var in counted), brute.projections(formula)
        )
        assert table == sum(1 << int(point) for point in points[expected]), seed


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("nnf 3 2 1\nL 1\nL -1\nA 2 0 1", "not decomposable"),
        ("nnf 3 2 1\nL 1\nL 1\nO 1 2 0 1", "not deterministic"),
        ("nnf 5 4 2\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3", "not smooth"),
    ],
)
def test_the_checker_can_fail(text, fault):
    with pytest.raises(AssertionError, match=fault):
        nnf_checker.check(text, smooth=True)


def test_saving_converting_and_loading_keep_the_count(tmp_path):
    path = tmp_path / "f.nnf"
    for seed in range(250):
        rng = random.Random(seed)
        formula = changed(
            formulas.mixed(seed, weights=seed % 2), multiplier=rng.choice((1, 1, Fraction(-2, 3)))
        )
        circuit, truth = compile_somehow(formula, rng), brute.count(formula)
        for _ in range(3):
            assert circuit.count(precision="exact") == truth, seed
            circuit.save(path, rng.choice(nnf.FORMATS), smooth=rng.random() < 0.5)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore" if has_long_xor(formula) else "error")
                circuit = Circuit.load(path)
        assert circuit.variables == list(brute.counted_variables(formula))


@pytest.mark.parametrize("method", ["exact", "c2d"])
def test_larger_circuits_count_like_the_exact_counter(method):
    for seed in range(40):
        formula = formulas.mixed(seed, 60 + 3 * seed, reach=7, project=False)
        assert satcount.compile(formula, method).count() == satcount.count(formula, "exact").count


@pytest.mark.parametrize("format", nnf.FORMATS)
def test_trivial_formulas(tmp_path, format):
    cases = [(Formula(), 1), (Formula([], 3), 8), (Formula([[]], 2), 0), (Formula([[-1]]), 1)]
    cases += [
        (Formula(multiplier=7), 7),
        (Formula([[1, 2]], project=[]), 1),
        (Formula([], 4, project=[2]), 2),
    ]
    for formula, count in cases:
        satcount.compile(formula).save(tmp_path / "f.nnf", format)
        assert Circuit.load(tmp_path / "f.nnf").count() == count


def test_circuits_by_d4_load(file):
    py_d4 = pytest.importorskip("py_d4")
    for seed in range(60):
        formula = formulas.mixed(seed, 8 + seed, reach=8, project=False, xors=False)
        if formula.clauses:
            text = py_d4.Solver(formula.clauses, formula.num_vars).compile().getNNFString()
            loaded = Circuit.load(file(text), num_vars=formula.num_vars)
            assert loaded.count() == satcount.count(formula, "exact").count


def test_our_circuits_load_in_the_nnf_package(tmp_path):
    dsharp = pytest.importorskip("nnf.dsharp")
    for seed in range(60):
        formula = formulas.mixed(seed, xors=False)
        satcount.compile(formula).save(tmp_path / "f.nnf", smooth=True)
        theirs = dsharp.loads((tmp_path / "f.nnf").read_text())
        assert theirs.decomposable()
        theirs.mark_deterministic()
        assert theirs.model_count() == brute.count(formula)


@pytest.mark.parametrize("name", ["version-1.c2d.nnf", "version-1.d4.nnf"])
def test_files_of_released_versions_still_open(name):
    circuit = Circuit.load(STORED / name)
    assert (circuit.count(), circuit.num_vars, circuit.variables) == (
        15,
        6,
        [1, 2, 3, 6],
    )
    assert circuit.names == {1: "Größe", 2: "two words"}


def test_deep_circuits_need_no_deep_stack(file, tmp_path):
    depth = 60_000
    arcs = (f"o {n + 1} 0\n{n} {n + 1} {n} 0\n{n} 1000000 -{n} 0\n" for n in range(1, depth))
    chain = Circuit.load(
        file(f"o 1 0\nf 1000000 0\n{''.join(arcs)}t 1000001 0\n{depth} 1000001 0\n")
    )
    assert chain.count() == 1
    nested = "".join(f"L {n}\nA 2 {2 * n - 4} {2 * n - 3}\n" for n in range(2, depth + 1))
    deep = Circuit.load(file(f"nnf {2 * depth - 1} 0 {depth}\nL 1\n{nested}"))
    assert deep.sample() == list(deep.models()) == [deep.backbone()] == [list(range(1, depth + 1))]
    deep.save(tmp_path / "deep.nnf", "d4")
    assert Circuit.load(tmp_path / "deep.nnf").marginals()[depth] == 1
    assert satcount.compile([range(1, 3001)]).count() == 2**3000 - 1
    assert satcount.compile([[v, v + 1] for v in range(1, 20_000)]).count() == gmpy2.fib(20_002)


C2D = "nnf 5 9 3\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n"


def test_circuit_files_as_people_save_them(file):
    for text in (
        C2D,
        "c 1 name\n" + C2D.upper(),
        C2D.replace("\n", "\r\n"),
        C2D.replace(" ", "\t").strip(),
    ):
        for content in text.encode(), text.encode("utf-16"), gzip.compress(text.encode()):
            assert (
                Circuit.load(file(content)).count() == satcount.compile(file(content)).count() == 6
            )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (C2D[:-10], "line 5: the file is cut short"),
        (C2D[:-3], "line 6: the line is cut short"),
        (C2D + "A 0", "line 7: the header announces only 5"),
        (C2D.replace("A 2 1 2", "A 2 1 4"), "line 5: child 4 .* cyclic"),
        (C2D.replace("A 2 1 2", "A 2 1 99"), "line 5: child 99 .* dangling"),
        (C2D.replace("A 2 1 2", "A 2 1 0"), "line 5: .* not decomposable"),
        (C2D.replace("A 2 1 2", "A 1 1 2"), "line 5: expected the end"),
        (C2D.replace("L 2", "L 4"), "line 4: variable 4 is above"),
        (C2D.replace("L 2", "L two"), "line 4: expected a literal"),
        (C2D.replace("L 2", 'L 2 c satcount {"version":2}'), "line 4: .* later release"),
        (C2D.replace("L 2", "L 2 c satcount {"), "line 4: bad satcount remark"),
        (
            C2D.replace("L 2", 'L 2 c satcount {"version":1,"num_vars":3,"project":[1]}'),
            "does not fit",
        ),
        ("nnf 1 0 99999999999", "limit"),
        ("o 1 0\no 2 0\n1 2 1 0\n2 1 2 0", "line 4: .* cyclic"),
        ("o 1 0\n1 2 1 0", "line 2: .* dangling"),
        ("o 1 0\nt 2 0\n1 2 1", "line 3: the line is cut short"),
        ("o 1 0\nt 2 0", "line 1: .* cut short"),
        ("o 1 0\nt 1 0", "line 2: .* twice"),
        ("t 2 0", "without node 1"),
        ("p cnf 1 0", "line 1: expected a node"),
    ],
)
def test_bad_circuits_name_the_line(file, text, message):
    with pytest.raises(InputError, match=rf"f\.nnf: .*{message}"):
        Circuit.load(file(text, "f.nnf"))


@pytest.mark.parametrize("format", nnf.FORMATS)
def test_a_saved_circuit_cut_at_any_line_is_refused(file, tmp_path, format):
    satcount.compile(formulas.random_cnf(1, 8, 10)).save(tmp_path / "whole.nnf", format)
    lines = (tmp_path / "whole.nnf").read_text().splitlines(keepends=True)
    for kept in range(len(lines)):
        with pytest.raises(InputError):
            Circuit.load(file("".join(lines[:kept])))


def test_doubtful_determinism_warns(file):
    with pytest.warns(InputWarning, match="line 4: no literal tells"):
        Circuit.load(file("nnf 3 2 2\nL 1\nL 2\nO 0 2 0 1"))


def test_num_vars_must_fit(file):
    assert Circuit.load(file("o 1 0\nt 2 0\n1 2 2 0"), num_vars=5).count() == 16
    with pytest.raises(UsageError, match="the file has 3"):
        Circuit.load(file(C2D), num_vars=5)


def test_a_stopped_compile_leaves_the_old_file(cli, file):
    old, hard = file("precious", "old.nnf"), formulas.endless()
    assert cli("compile", file(formulas.as_dimacs(hard, 272)), "-o", old, "--timeout", 0.1)[0] == 3
    assert old.read_text() == "precious"
    with pytest.raises(TimeoutError):
        satcount.compile(hard, timeout=0.05)


def test_compile_and_convert_from_the_command_line(cli, file, tmp_path):
    first, second = tmp_path / "a.nnf", tmp_path / "b.nnf"
    formula = file("c 2 Two\np cnf 4 1\n1 2 3 0\n")
    assert cli("compile", formula, "--project", "1,2,4", "--method", "c2d", "-o", first) == (
        0,
        "",
        "",
    )
    assert cli("compile", first, "--format", "d4", "-o", second)[0] == 0
    assert json.loads(cli("query", second, "--json")[1])["count"] == "8"
    assert cli("marginals", second)[1] == "1\t0.5\n2\t0.5\tTwo\n4\t0.5\n"
    assert "satcount" not in cli("compile", second, "--plain")[1]
    status, _, err = cli("count", first)
    assert status == 1 and "satcount query" in err
