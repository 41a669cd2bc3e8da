"""Counts with proofs, and the checker."""

import gzip
import io
import json
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given

import brute
import satcount
from formulas import arbitrary, as_dimacs, endless, mixed, pigeonhole, random_cnf
from proof_checker import shown_models
from satcount import Formula, InputError, UsageError

ROOT = Path(__file__).parent.parent


def proved(formula, folder, **conditions):
    """The count, which the checker must confirm on the formula beside the proof."""
    proof = folder / "f.scpog"
    count = satcount.count(formula, proof=proof, precision="exact", **conditions).count
    checked = satcount.check(folder / "f.scpog.cnf", proof)
    assert (checked.count, checked.guarantee, checked.notes) == (count, "exact", ())
    return count


def checked_slowly(folder):
    written = satcount.read(folder / "f.scpog.cnf")
    shown = brute.counted_variables(written)
    return shown_models((folder / "f.scpog").read_text(), written.clauses, written.num_vars, shown)


@pytest.mark.parametrize("weights", [False, True])
def test_proofs_of_every_kind_match_brute_force(tmp_path, weights):
    for seed in range(120):
        formula = mixed(seed, weights=weights)
        assert proved(formula, tmp_path) == brute.count(formula), seed
        if not formula.xors:
            assert len(checked_slowly(tmp_path)) == len(brute.projections(formula)), seed


@given(arbitrary())
def test_proofs_of_shapeless_formulas(tmp_path_factory, formula):
    folder = tmp_path_factory.mktemp("proof")
    assert proved(formula, folder) == brute.count(formula)
    assert satcount.check(formula, folder / "f.scpog").count == brute.count(formula)
    written = satcount.read(folder / "f.scpog.cnf").clauses
    assert all(len(set(map(abs, clause))) == len(clause) for clause in written)


@pytest.mark.parametrize("slice_base", [200_000, 20_000])
def test_larger_proofs_with_learning_and_restarts(tmp_path, monkeypatch, slice_base):
    monkeypatch.setattr(satcount.core.tuning, "slice_base", slice_base)
    monkeypatch.setattr(satcount.core.tuning, "guided_after", 20)
    formulas = [mixed(seed, 90, reach=14, weights=seed % 2) for seed in range(12)]
    formulas += [Formula(random_cnf(seed, 70, 270)) for seed in range(3)]
    formulas += [Formula(random_cnf(seed, 80, 300), project=range(1, 20)) for seed in range(3)]
    for formula in [*formulas, Formula(pigeonhole(6))]:
        expected = satcount.count(formula, "exact", precision="exact").count
        assert proved(formula, tmp_path) == expected


def test_a_pure_hidden_literal_goes_into_a_witness(tmp_path):
    """Each link passes a signal on. Once a link is off, those behind it no longer matter."""
    side = 4
    nodes = [(row, column) for row in range(side) for column in range(side)]
    links = [(a, b) for a in nodes for b in nodes if (b[0] - a[0], b[1] - a[1]) in ((0, 1), (1, 0))]
    number = {node: len(links) + place for place, node in enumerate(nodes, 1)}
    clauses = [[-number[a], -link, number[b]] for link, (a, b) in enumerate(links, 1)]
    ends = [[number[nodes[0]]], [-number[nodes[-1]]]]
    formula = Formula(clauses + ends, project=range(1, len(links) + 1))
    assert proved(formula, tmp_path) == satcount.count(formula, "cachet").count
    assert (tmp_path / "f.scpog").stat().st_size < 100_000


def test_a_cache_hit_reuses_its_lemma(tmp_path):
    chain = [[var, var + 1, var + 2] for var in range(1, 200)]
    assert proved(chain, tmp_path) > 2**170
    assert (tmp_path / "f.scpog").stat().st_size < 1_000_000


@pytest.mark.parametrize(
    ("model", "conditions"),
    [
        (ROOT / "examples/bike.uvl", {"assume": ["Motor"]}),
        (ROOT / "examples/server.bif", {"assume": ["Slow=yes"]}),
        (ROOT / "examples/pressure-tank.xml", {}),
        (Formula(cubes=[[1, 2], [-1, 3], [2, 3, -4]], project=[1, 2]), {}),
        (Formula([[1, 2]], multiplier=Fraction(3, 7)), {"weights": {1: 5, -1: 2}}),
    ],
)
def test_an_encoded_model_is_written_beside_its_proof(tmp_path, model, conditions):
    expected = satcount.count(model, "exact", precision="exact", **conditions).count
    assert proved(model, tmp_path, **conditions) == expected > 0
    again = satcount.check(model, tmp_path / "f.scpog", **conditions)
    assert again.count == expected
    assert "trusted" in again.notes[0]
    [note] = satcount.count(model, proof=tmp_path / "f.scpog", **conditions).notes[-1:]
    assert "f.scpog.cnf" in note


@pytest.mark.parametrize("suffix", ["", ".gz", ".xz", ".bz2"])
def test_the_commands(cli, file, tmp_path, suffix):
    text = "c t pwmc\r\np cnf 3 2\r\nc p show 1 2 0\r\nc p weight 1 0.25 0\r\nc p weight -1 2 0\r\n"
    formula, proof = file(text + "1 3 0\r\n2 -3 0"), tmp_path / f"f.scpog{suffix}"
    assert json.loads(cli(formula, "--proof", proof, "--json")[1])["count"] == "5/2"
    assert sorted(tmp_path.iterdir()) == [formula, proof]
    assert proof.read_bytes().startswith(b"r ") == (suffix == "")
    status, output, _ = cli("check", formula, proof, "--json")
    counted = json.loads(cli(formula, "--json", "--proof", proof)[1])
    assert (status, json.loads(output).keys()) == (0, counted.keys())
    assert json.loads(output)["count"] == "5/2"
    assert json.loads(output)["run"]["sha256"] == counted["run"]["sha256"]
    status, output, message = cli("check", file(text + "1 3 0\n-2 -3 0\n", "other.cnf"), proof)
    assert (status, output) == (1, "")
    assert re.search(rf"f\.scpog{suffix}: line \d+: ", message)


def test_one_proof_serves_other_weights(file, tmp_path):
    formula, proof = file("p cnf 2 1\n1 2 0\n"), tmp_path / "p"
    satcount.count(formula, proof=proof)
    assert satcount.check(formula, proof, weights={1: -3, -1: 5}).count == -1
    text = io.StringIO(proof.read_text())
    assert satcount.check(io.BytesIO(gzip.compress(formula.read_bytes())), text).count == 3


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 1\nc ind 1 0\n1 2 0\n",
        "p cnf 3 1\nc MUST MULTIPLY BY 3 0\n1 2 0\n",
        "p cnf 3 1\nw 1 0.3\n1 2 0\n",
        "p cnf 3 2\nx 1 2 3 0\n1 2 0\n",
        "\ufeffp cnf 3 1\n1 2 0\n%\n0\n",
        "c t mc\np cnf 3 1\nc p show 1 0\n1 2 0\n",
        "p cnf 2 1\nc weights 1 2 3 4\n1 2 0\n",
        "p cnf 3 3\n1 -1 0\n1 2 2 0\n3 1 0\n",
    ],
)
@pytest.mark.filterwarnings("ignore::satcount.InputWarning")
def test_other_dialects_are_checked_as_the_counter_reads_them(file, tmp_path, text):
    expected = satcount.count(file(text)).count
    assert proved(file(text), tmp_path) == expected
    assert satcount.check(file(text), tmp_path / "f.scpog").count == expected


def test_a_stopped_run_leaves_no_proof(cli, file, tmp_path, clock_of_polls):
    formula = file(as_dimacs(endless(), 272))
    status, output, _ = cli(formula, "--proof", tmp_path / "f.scpog", "--timeout", 0.1)
    assert (status, list(tmp_path.iterdir())) == (3, [formula])
    assert "no proof was written" in output


def test_a_stopped_check_gives_no_count(tmp_path):
    proved([[1, 2]], tmp_path)
    result = satcount.check(tmp_path / "f.scpog.cnf", tmp_path / "f.scpog", timeout=0)
    assert (result.count, result.stopped, result.guarantee) == (None, "timeout", "bounds")


def test_a_proof_destroys_no_file(file, tmp_path):
    model = file("p cnf 2 1\n1 2 0\n", "f.scpog.cnf")
    for source, proof in (model, model), ([[1]], model), ([[1]], tmp_path / "f.scpog"):
        with pytest.raises(UsageError, match="destroy"):
            satcount.count(source, proof=proof)
    assert (list(tmp_path.iterdir()), satcount.count(model).count) == ([model], 3)


@pytest.mark.parametrize(
    "options", [{"method": "approx"}, {"checkpoint": "kept"}, {"weights": {1: 1j, -1: 1}}]
)
def test_what_cannot_be_proved_is_refused(tmp_path, options):
    with pytest.raises(UsageError, match="proof"):
        satcount.count([[1, 2]], proof=tmp_path / "p", **options)


OR_GATE = "r 5\n2 p 3 1 0\n4 p 4 -1 2 0\n7 s 5 3 4 3 5 0\n10 a 5 0 8 9 2 1 4 0\n"


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("r 5\n", "c a remark\n\nr 5\r\n", None),
        ("4 0\n", "4 0\nd 1 10 0", None),
        ("r 5\n", "", "line 1: a proof must start"),
        ("7 s", "6 s", "line 4: clause numbers must rise"),
        ("3 4 3 5 0", "3 4 3 1 0", "line 4: hint 1 does not follow from definitions"),
        ("8 9 2 1 4", "8 9 1 2 4", "line 5: hint 1 propagates nothing"),
        ("2 1 4 0", "2 1 0", "line 5: the hints end without a conflict"),
        ("2 1 4 0", "2 1 44 0", "line 5: hint 44 is not an earlier clause"),
        ("p 4 -1 2", "p 4 -3 2", "line 3: a node cannot be a child with a sign"),
        ("p 3 1", "t 3 1", "line 2: a witness may only have hidden"),
        ("10 a 5 0 8 9 2 1 4 0\n", "", "line 4: the proof ends before its root"),
        ("10 a", "10 p 6 3 1 0\n13 a", "line 5: two children share a variable"),
        (OR_GATE, "r 3\n2 p 3 0\n", "line 2: the root does not imply clause 1"),
    ],
)
def test_each_fault_gets_its_line_and_reason(file, old, new, fault):
    formula, proof = file("p cnf 2 1\n1 2 0\n"), file(new.join(OR_GATE.rsplit(old, 1)), "p")
    if fault is None:
        assert satcount.check(formula, proof).count == 3
        return
    with pytest.raises(InputError, match=fault):
        satcount.check(formula, proof)


def damaged(text, rng):
    lines = [line.split() for line in text.splitlines()]
    line, other = rng.choice(lines), rng.choice(lines)
    place, kind = rng.randrange(len(line)), rng.randrange(6)
    if kind == 0:
        lines.remove(line)
    elif kind == 1:
        del line[place]
    elif kind == 2:
        line.insert(place, rng.choice(other))
    elif kind == 3 or not line[place][-1].isdigit():
        line[place] = rng.choice([*other, "p", "t", "as"])
    else:
        line[place] = str(-int(line[place]) if kind == 4 else int(line[place]) + 1)
    return "".join(" ".join(words) + "\n" for words in lines)


def test_no_damaged_proof_gives_another_count(tmp_path):
    rng, refused = random.Random(1), 0
    for seed in range(40):
        count = proved(mixed(seed, 8, xors=False, weights=seed % 2), tmp_path)
        text = (tmp_path / "f.scpog").read_text()
        for _ in range(50):
            try:
                result = satcount.check(tmp_path / "f.scpog.cnf", io.StringIO(damaged(text, rng)))
            except InputError:
                refused += 1
            else:
                assert result.count == count
    assert refused > 1700


def test_a_proof_of_one_formula_gives_no_wrong_count_for_another(tmp_path):
    rng, accepted = random.Random(2), 0
    for seed in range(150):
        formula = mixed(seed, 7, xors=False)
        proved(formula, tmp_path)
        clauses = formula.clauses or [[1]]
        clause = rng.choice(clauses)
        clause[rng.randrange(len(clause))] = rng.choice([1, -1]) * rng.randint(1, 7)
        other = Formula(clauses, 7, project=formula.project)
        try:
            assert satcount.check(other, tmp_path / "f.scpog").count == brute.count(other)
            accepted += 1
        except InputError:
            pass
    assert 0 < accepted < 100


def test_the_checker_shares_no_code_with_the_counter():
    for path in (ROOT / "native/checker").iterdir():
        assert set(re.findall(r'#include "(.*)"', path.read_text())) <= {"checker/checker.hpp"}
    for path in (ROOT / "src/satcount/checker").glob("*.py"):
        imported = re.findall(r"(?:from|import) (satcount\S*(?: import \w+)?)", path.read_text())
        assert all(x.startswith(("satcount.checker.", "satcount import _native")) for x in imported)
