"""No file is destroyed, no guarantee says too much, and text from a file stays text."""

import csv
import gzip
import io
import json
import os
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import z3

import formulas
import satcount
from satcount import InputError, UsageError
from satcount.methods.exact.search import Techniques

FAULTS = Path(__file__).parent / "inputs/faults"
EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "a.cnf", "b.cnf", "plain":
        Path(name).write_text("p cnf 2 1\n1 2 0\n")
    Path("broken.cnf").write_text("not a formula\n")
    Path("packed").write_bytes(gzip.compress((EXAMPLES / "server.bif").read_bytes()))
    Path("seen.evid").write_text("0\n")
    Path("rows").write_text("-1\n")
    shutil.copy(EXAMPLES / "bike.uvl", ".")
    os.link("a.cnf", "linked")
    satcount.compile("a.cnf").save("a.nnf")
    satcount.count("a.cnf", checkpoint="work")
    return lambda: {path.name: path.read_bytes() for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    "command",
    [
        "a.cnf --stats a.cnf",
        "a.cnf --stats ./linked",
        "--stats a.cnf b.cnf",
        "--stats plain b.cnf",
        "--stats packed b.cnf",
        "--stats broken.cnf b.cnf",
        "--stats a.nnf b.cnf",
        "--stats work b.cnf",
        "a.cnf --stats new --checkpoint new",
        "a.cnf --evidence rows --stats rows",
        "a.cnf --stats seen.evid",
        "batch --out r.jsonl --csv a.cnf b.cnf",
        "batch --out r.jsonl --csv rows rows b.cnf",
        "batch --out r.jsonl --csv r.jsonl b.cnf",
        "batch --out b.cnf b.cnf",
        "compile a.cnf -o a.cnf",
        "compile a.cnf -o b.cnf",
        "compile a.nnf -o a.nnf --format d4",
        "simplify a.cnf -o a.cnf",
        "simplify a.cnf -o bike.uvl",
        "simplify a.cnf -o a.nnf",
    ],
)
def test_no_output_destroys_a_file(cli, folder, command):
    before = folder()
    status, _, message = cli(*command.split())
    assert status == 2 and ("destroy" in message or "different files" in message)
    assert folder() == before


@pytest.mark.parametrize(
    "command",
    [
        "a.cnf --stats run.json",
        "compile b.cnf -o a.nnf",
        "simplify a.cnf -o b.cnf",
        "batch a.cnf --out r.jsonl --csv r.csv --plot r.svg",
    ],
)
def test_an_output_replaces_one_of_its_own_kind(cli, folder, command):
    assert [cli(*command.split())[0] for _ in range(2)] == [0, 0]


def test_a_circuit_is_not_saved_over_a_model(folder):
    before = folder()
    with pytest.raises(UsageError, match="holds a model in UVL"):
        satcount.compile("a.cnf").save("bike.uvl")
    assert folder() == before


def test_exact_cache_keys_hold_for_easy_components_too(monkeypatch):
    kinds, options = [], Techniques.options

    def noted(self, seed):
        kinds.append(self.keys.name)
        return options(self, seed)

    monkeypatch.setattr(Techniques, "options", noted)
    hard, easy = formulas.random_cnf(1, 70, 170), formulas.random_cnf(2, 25, 50)
    both = hard + [[x + 70 if x > 0 else x - 70 for x in clause] for clause in easy]
    satcount.count(both, cache_keys="exact", threads=1)
    assert len(kinds) > 2 and set(kinds) == {"clauses"}


@pytest.mark.parametrize("delta", [1e-7, 1e-13, 1e-20])
def test_a_chance_of_error_never_reads_as_certainty(cli, file, delta):
    assert satcount.marginals([[1, 2]], "sampling", samples=9, delta=delta).confidence < 1
    wide = file("p cnf 60 1\n" + " ".join(map(str, range(1, 61))) + " 0\n")
    for words in ["count", "--method=monte-carlo"], ["marginals", "--method=sampling"]:
        assert "with confidence 0.9999999" in "".join(cli(*words, wide, "--delta", delta)[1:])


def test_chain_does_not_call_a_rounded_weight_exact():
    weights = {1: Fraction(1, 2) + Fraction(1, 10**400), -1: 1}
    formula = satcount.Formula([[1, 2, 3], [-1, -2, -3], [1, -2, 4], [2, -3, -4]], weights=weights)
    truth, result = satcount.count(formula, precision="exact"), satcount.count(formula, "chain")
    assert result.guarantee == "pac" and result.lower <= truth.count <= result.upper


def test_the_interval_of_a_probability_ends_at_one():
    events = z3.Bools([f"e{n}" for n in range(120)])
    gates = [
        z3.And(events[n], events[(7 * n + 1) % 120], events[(n * n + 5) % 120]) for n in range(120)
    ]
    chances = dict.fromkeys(map(str, events), 0.3)
    for method in "approx", "monte-carlo":
        result = satcount.count(z3.Or(gates), method, probabilities=chances, timeout=20)
        assert result.guarantee == "pac" and result.upper == 1


def test_a_network_draws_a_rare_state_as_often_as_it_should():
    drawn = satcount.sample(io.StringIO("MARKOV 1 3 1 1 0 3 1e-30 1 0.001"), 200_000).by_name
    seen = [sum(values["0"] == state for values in drawn) for state in "012"]
    assert seen[0] == 0 and 140 < seen[2] < 260


def test_a_legend_that_does_not_fit_is_refused(cli):
    status, _, message = cli("sample", FAULTS / "bad-legend.nnf", "--names")
    assert status == 1 and "legend does not fit" in message
    circuit = satcount.compile(EXAMPLES / "server.bif")
    with pytest.raises(InputError, match="2 states"):
        circuit.by_name([1, 2])


def test_no_model_has_no_names():
    circuit = satcount.compile([[1], [-1]])
    assert circuit.by_name(circuit.backbone()) is None


def test_unigen_takes_a_wide_support():
    clauses = [[var, var + 1, var + 2] for var in range(1, 17_000)]
    assert satcount.sample(clauses, 1, "unigen", timeout=1).stopped == "timeout"


@pytest.mark.parametrize(
    "arguments",
    [
        (None, np.ones((2, 2))),
        ([[1], [2]], {1: np.ones((2, 2))}),
        ([[1], [2]], {1: [[1], [2, 3]]}),
        ([[1], [2]], {1: ["a", "b"]}),
        ([[[1], [2]], [[1]]],),
        (5,),
    ],
)
def test_a_batch_of_the_wrong_shape_is_refused(arguments):
    with pytest.raises(UsageError):
        satcount.compile([[1, 2]]).count_batch(*arguments)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_batch_takes_a_matrix():
    for source in [[1, 2]], satcount.Formula([[1, 2]], names={1: "a"}):
        assert satcount.compile(source).count_batch(np.matrix([[1], [-1]])).tolist() == [2, 1]


def test_names_stay_text(cli, tmp_path, monkeypatch):
    for command in "simplify", "marginals":
        assert all(map(str.isprintable, cli(command, FAULTS / "escape-name.cnf")[1].split()))
    monkeypatch.chdir(tmp_path)
    for name in "a;=1+1;.cnf", "b\x1b[31m.cnf":
        shutil.copy(FAULTS / "escape-name.cnf", name)
    cli("batch", ".", "--out", "r.jsonl", "--csv", "r.csv")
    text = Path("r.csv").read_text("utf-8-sig")
    assert "\x1b" not in text and '"a;=1+1;.cnf"' in text
    assert [row["count"] for row in csv.DictReader(io.StringIO(text))] == ["12", "12"]
    assert len([json.loads(line) for line in Path("r.jsonl").read_text().splitlines()]) == 2
