"""Complex weights, which only the exact counters take."""

import io
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import brute
import formulas
import satcount
from internals import changed
from satcount import Complex, Formula, UsageError
from satcount.calls.registry import METHODS
from satcount.core import tuning
from satcount.core.formula import unwrapped
from satcount.runtime.budget import Budget

EXACT = ["auto", *(name for name, method in METHODS.items() if method.guarantee == "exact")]
FILE = "c t amc-complex\np cnf 2 1\nc p weight 1 {} 0\nc p weight -1 2 0\n1 2 0\n"


def cases(how_many):
    for seed in range(how_many):
        formula = formulas.mixed(seed, 6 + seed % 7, weights=True, signed="complex")
        yield changed(formula, multiplier=Fraction(2, 3) if seed % 5 == 0 else 1)


@pytest.mark.parametrize("method", EXACT)
def test_counts_match_brute_force(method):
    kinds = set()
    for formula in cases(80):
        result = satcount.count(formula, method, precision="exact")
        assert result.count == brute.count(formula)
        assert result.satisfiable == (len(brute.models(formula)) > 0)
        kinds.add(type(result.count))
    assert kinds == {int, Fraction, Complex}


@pytest.mark.filterwarnings("ignore:.*no literal tells")
def test_every_other_way_to_a_count(cli, file, monkeypatch, tmp_path):
    monkeypatch.setattr(tuning, "shared_after", 0)
    for formula in cases(50):
        truth, counter = brute.count(formula), satcount.Counter(formula)
        assert [counter.count(precision="exact").count for _ in range(3)] == [truth] * 3
        with ThreadPoolExecutor(2) as pool:
            assert satcount.count(formula, "exact", precision="exact", executor=pool).count == truth
        satcount.compile(formula).save(tmp_path / "circuit")
        assert satcount.Circuit.load(tmp_path / "circuit").count(precision="exact") == truth
        cubes = Formula(
            (),
            formula.num_vars,
            cubes=formula.clauses,
            weights=formula.weights,
            project=formula.project,
        )
        assert satcount.count(cubes, "exact").count == brute.count(cubes)
        text = "".join(satcount.formats.dimacs.lines(unwrapped(formula), Budget()))
        smaller = satcount.read(io.StringIO(cli("simplify", file(text))[1]))
        assert brute.count(smaller) == truth


@pytest.mark.parametrize(
    ("text", "real", "imag"),
    [
        ("0.5+0.25i", Fraction(1, 2), Fraction(1, 4)),
        ("1-1/3i", 1, Fraction(-1, 3)),
        ("1 - 2i", 1, -2),
        ("1e-1 + -2E+1j", Fraction(1, 10), -20),
        ("-i", 0, -1),
        ("3+0i", 3, 0),
    ],
)
def test_the_forms_of_a_weight(text, real, imag):
    for formula in (
        satcount.read(io.StringIO(FILE.format(text))),
        Formula([[1, 2]], weights={1: text, -1: 2}),
    ):
        assert formula.weights[1] == Complex(real, imag)
        assert satcount.count(formula).count == Complex(2 * real + 2, 2 * imag)


def test_the_output(cli, file):
    path = file(FILE.format("-1/2-5i"))
    record = json.loads(cli(path, "--json")[1])
    assert [record[key] for key in ("count", "log2", "lower", "guarantee")] == [
        "1-10i",
        None,
        None,
        "exact",
    ]
    assert cli(path)[1].endswith("\ns wmc 1-10i\n")
    assert cli(path, "--competition")[1].splitlines()[-5:] == [
        "s SATISFIABLE",
        "c s type amc-complex",
        "c s log10-estimate-real 0",
        "c s neglog10-estimate-imag 1",
        "c s exact arb frac 1-10i",
    ]
    assert cli(file(FILE.format("-1")), "--competition")[1].endswith(
        "-inf\nc s exact arb float 0+0i\n"
    )


def test_a_complex_count_in_python():
    result = satcount.count(Formula([[1]], weights={1: 0.5 - 2j}))
    assert complex(result.count) == result.count == 0.5 - 2j and hash(result.count) == hash(
        0.5 - 2j
    )
    assert pickle.loads(pickle.dumps(result)) == result


def test_what_needs_an_order_refuses_them():
    formula = Formula([[1, 2]], weights={1: 1j})
    circuit = satcount.compile([[1, 2]])
    for refused in (
        lambda: satcount.count(formula, "approx"),
        lambda: satcount.compile(formula).marginals(),
        lambda: circuit.sample(weights={1: 1j}),
        lambda: circuit.count_batch(weights={1: [1j, 2]}),
    ):
        with pytest.raises(UsageError, match="complex"):
            refused()
    assert circuit.count_batch(weights={1: [1j, 2]}, output="exact").tolist() == [1 + 2j, 5]
