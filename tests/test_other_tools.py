"""Files and objects as other tools make them: each is read right, warned of, or refused by name."""

import bz2
import collections
import gzip
import io
import itertools
import json
import os
import random
import tempfile
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import cnfgen
import pytest
from pysat.formula import CNF, ITE, PYSAT_FALSE, WCNF, And, Atom, Equals, Implies, Neg, Or, XOr

import satcount
from satcount import Counter, Formula, InputError, InputWarning

FOLDER = Path(__file__).parent / "inputs/other-tools"
CYCLE = (FOLDER / "five-cycle.cnf").read_bytes()


@pytest.mark.parametrize(
    ("words", "count", "warning"),
    [
        ("minic2d-weights.cnf", "29/50", ""),
        ("arjun-weight-on-optshow.cnf", "5/2", ""),
        ("cnfgen-varnames.cnf", "24", ""),
        ("cr-projection.cnf", "192", "line 2: 'cr' looks like a directive"),
        ("z3-sum.cnf", "100", "counting over the 45"),
        ("z3-low-bit-free.cnf", "1", "counting over the 4"),
        ("weight-one-certain.cnf", "2/5", "the other gets 1 - W"),
        ("waps-weights.cnf", "7/5", "--dialect waps"),
        ("waps-weights.cnf --dialect waps", "29/50", ""),
        ("waps-weights.cnf --dialect mc2020", "7/5", ""),
    ],
)
def test_files(cli, words, count, warning):
    name, *flags = words.split()
    status, out, err = cli(FOLDER / name, "--json", *flags)
    assert (status, json.loads(out)["count"], bool(err)) == (0, count, bool(warning))
    assert warning in err


def test_a_dialect_reaches_every_reader(cli, tmp_path):
    path = FOLDER / "waps-weights.cnf"
    assert satcount.count(satcount.read(path, dialect="waps")).count == Fraction(29, 50)
    assert cli("query", path, "--dialect", "waps") == (0, "29/50\n", "")
    cli("batch", path, "--dialect", "waps", "--out", tmp_path / "out")
    assert json.loads((tmp_path / "out").read_text())["count"] == "29/50"


def test_names_by_cnfgen():
    assert satcount.read(FOLDER / "cnfgen-varnames.cnf").names[6] == "p_{2,2}"


@pytest.mark.parametrize("weight", ["0", "1", "3", "-2.5", "1e30", "1/2-i"])
def test_the_other_polarity_has_one_minus_the_weight(weight):
    with pytest.warns(InputWarning, match="1 - W"):
        formula = satcount.read(io.StringIO(f"p cnf 3 1\nc p weight -1 {weight} 0\n1 2 3 0\n"))
    given = Formula(weights={1: weight}).weights[1]
    count = satcount.count(formula).count
    assert (count.real, count.imag) == (4 - given.real, -given.imag)
    if given.imag or not 0 <= given <= 1:
        with pytest.raises(satcount.UsageError, match="can cancel"):
            satcount.count(formula, "monte-carlo")


@pytest.mark.parametrize(
    ("clauses", "count", "is_determined"),
    [
        ("1 3 0 -1 -3 0", 16, True),
        ("3 0 1 2 0", 9, True),
        ("1 3 0 1 2 0", 3, False),
        ("1 0 2 0", 1, False),
    ],
)
def test_a_hinted_variable_has_its_weight_only_if_it_is_determined(clauses, count, is_determined):
    text = f"p cnf 3 2\nc p show 1 2 0\nc p optshow 3 0\nc p weight 3 3\nc p weight -3 5\n{clauses}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert satcount.count(io.StringIO(text)).count == count
    assert bool(caught) != is_determined


@pytest.mark.parametrize(
    "line",
    [
        *("cind 1 2 0", "c show 1 2", "c ind: 1 2 0", "c p shw 1 0", "c w 1 0.3"),
        *(
            "c weight -1 0.5 0",
            "c Sampling set: 1 2",
            "c MUST SHIFT BY 4",
            "c t wpcmc",
            "cc$I$1$1.0",
        ),
    ],
)
def test_a_comment_like_a_directive_gets_a_warning(line):
    with pytest.warns(InputWarning, match="line 2: .* looks like a directive"):
        assert satcount.count(io.StringIO(f"p cnf 2 1\n{line}\n1 2 0\n")).count == 3


def test_prose_gets_none():
    lines = [
        "c weights are below",
        "c p cnf 9 9",
        "c 1 2 0",
        "c seed 0",
        "c v 1 -2 0",
        "c---",
        "c t",
    ]
    lines += ["c grid 10 10", "c show me 1 2 0", "c p is 0.5", "c varname follows", "c1 -2 0"]
    assert satcount.count(io.StringIO("\n".join([*lines, "p cnf 2 1", "1 2 0"]))).count == 3


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ((FOLDER / "ace.lmap").read_text(), "Ace's literal map"),
        ((FOLDER / "maxsat-2022-soft-only.wcnf").read_text(), "MaxSAT"),
        ("<smile version='1.0'>", "XML"),
        ("c ids of sdd nodes start at 0\nsdd 1\nL 0 0 1\n", "SDD"),
        ("nnf 1 0 0\nA 0\n", "circuit.*satcount query"),
    ],
    ids=lambda value: value[:12].strip(),
)
def test_other_formats_are_named(file, content, name):
    with pytest.raises(InputError, match=f"f.cnf: .*{name}"):
        satcount.count(file(content))


def test_soft_clauses_are_known_by_the_name_of_their_file(file):
    with pytest.raises(InputError, match="MaxSAT"):
        satcount.count(file("3 -1 0\n1 2 0\n", "soft.wcnf"))
    with pytest.warns(InputWarning, match="if this is MaxSAT"):
        assert satcount.count(file("3 -1 0\n1 2 0\n")).count == 4


def zipped(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        archive.writestr("f.cnf", CYCLE)
    return zipfile.ZipFile(path.with_suffix(".zip")).open("f.cnf")


def piped(mode):
    reading, writing = os.pipe()
    os.write(writing, CYCLE)
    os.close(writing)
    return os.fdopen(reading, mode)


def spooled():
    file = tempfile.SpooledTemporaryFile()
    file.write(CYCLE)
    file.seek(0)
    return file


def after_a_title(file):
    file.readline()
    return file


OPENERS = {
    "binary": lambda write: write(CYCLE).open("rb"),
    "unbuffered": lambda write: write(CYCLE).open("rb", buffering=0),
    "text": lambda write: write(CYCLE).open(),
    "text with a Latin comment": lambda write: write(b"c caf\xe9\n" + CYCLE).open(encoding="utf-8"),
    "text in UTF-16": lambda write: write(CYCLE.decode().encode("utf-16")).open(encoding="utf-16"),
    "text, partly read": lambda write: after_a_title(write(b"a title\n" + CYCLE).open()),
    "gzip.open": lambda write: gzip.open(write(gzip.compress(CYCLE))),
    "bz2.open as text": lambda write: bz2.open(write(bz2.compress(CYCLE)), "rt"),
    "still compressed": lambda write: write(gzip.compress(CYCLE)).open("rb"),
    "in a zip archive": lambda write: zipped(write("")),
    "BytesIO": lambda _: io.BytesIO(CYCLE),
    "StringIO with a mark": lambda _: io.StringIO("\ufeff" + CYCLE.decode()),
    "binary pipe": lambda _: piped("rb"),
    "text pipe": lambda _: piped("r"),
    "spooled": lambda _: spooled(),
}
CALLS = {
    "count": lambda source: satcount.count(source).count,
    "read": lambda source: satcount.count(satcount.read(source)).count,
    "compile": lambda source: satcount.compile(source).count(),
    "Counter": lambda source: Counter(source).count().count,
}


@pytest.mark.parametrize("opener", OPENERS)
def test_file_objects(file, opener):
    for call in CALLS.values():
        with OPENERS[opener](file) as source:
            assert call(source) == 30 and not source.closed


def test_a_file_object_that_cannot_be_read(file):
    with file("").open("w") as writing, pytest.raises(InputError, match=r"f\.cnf: .*not open for"):
        satcount.count(writing)
    with pytest.raises(InputError, match="closed"):
        satcount.count(writing)
    with gzip.open(file(b"p cnf")) as broken, pytest.raises(InputError, match="Not a gzipped"):
        satcount.count(broken)


def test_a_timeout_ends_the_wait_for_a_file_object():
    reading, writing = os.pipe()
    with os.fdopen(reading) as source, os.fdopen(writing, "w") as sink:
        print("p cnf 2 1", file=sink, flush=True)
        assert satcount.count(source, timeout=0.1).stopped == "timeout"


class Hopeful:
    def __iter__(self):
        raise AssertionError("it was iterated")


@pytest.mark.parametrize(
    ("value", "name"),
    [
        (Hopeful(), "Hopeful"),
        ({(1, 2): 0.5}, "dict"),
        (CYCLE, "bytes"),
        (CYCLE.splitlines(), "bytes"),
        ([{1: True, 2: False}], "dict"),
        (WCNF(), "MaxSAT"),
        (None, "NoneType"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_objects_are_refused_by_name(value, name):
    for call in "count", "compile", "Counter":
        with pytest.raises(InputError, match=name):
            CALLS[call](value)


def test_formula_refuses_what_is_not_rows():
    for value in io.BytesIO(CYCLE), Atom("a") | Atom("b"), {(1,): 2}:
        with pytest.raises(InputError, match=type(value).__name__):
            Formula(value)
    assert Formula(CNF(from_clauses=[[1, 2]])).clauses == [[1, 2]]
    assert satcount.count(collections.deque([(1, 2)])).count == 3


def test_a_pysat_cnf_keeps_its_directives():
    assert satcount.count(CNF(from_file=str(FOLDER / "halves.cnf"))).count == Fraction(323, 400)
    cnf = CNF(from_string="c ind 1 5 0\nc 1 Pen\np cnf 5 1\n1 2 0\n")
    cnf.comments.append("9 lines of prose")
    assert (satcount.count(cnf).count, satcount.compile(cnf).names[1]) == (4, "Pen")
    assert satcount.count(CNF()).count == 1


def test_pysat_drops_the_header_and_cnfgen_keeps_it():
    path = str(FOLDER / "header-six.cnf")
    dropped = CNF(from_file=path)
    assert satcount.count(dropped).count == 3
    dropped.nv = 6
    assert satcount.count(dropped).count == satcount.count(cnfgen.CNF.from_file(path)).count == 48


def test_pysat_formulas_do_not_see_the_shared_pool():
    a, b, c, d, e = map(Atom, "abcde")
    And(a, b, c).clausify()
    assert (satcount.count(Or(d, e)).count, satcount.count(XOr(a, b, c)).count) == (3, 4)
    assert satcount.count(Or(Atom(7), a, PYSAT_FALSE), assume=[-7]).count == 1


def test_random_pysat_formulas_against_their_own_evaluation():
    for seed in range(100):
        rng, nodes = random.Random(seed), [Atom(f"x{index}") for index in range(5)]
        for _ in range(rng.randint(1, 8)):
            kind, size = rng.choice(
                [(And, 3), (Or, 2), (Neg, 1), (Implies, 2), (Equals, 3), (XOr, 3), (ITE, 3)]
            )
            nodes.append(kind(*rng.sample(nodes, size)))
        atoms = nodes[-1].atoms()
        models = itertools.product(*((atom, ~atom) for atom in atoms))
        truth = sum(bool(nodes[-1].satisfied(list(model))) for model in models)
        assert satcount.count(nodes[-1]).count == truth, seed


def test_the_harness_flags(cli, tmp_path):
    harness = f"--tmpdir={tmp_path}", "--maxrss=64", "--maxtmp=1", "--timeout=3600"
    status, out, err = cli(*harness, "--task=wmc", FOLDER / "halves.cnf")
    assert (status, err) == (0, "") and out.endswith("\nc s exact arb frac 323/400\n")
    _, out, err = cli("--task=mc", FOLDER / "halves.cnf")
    assert out.endswith("\nc s exact arb int 9\n") and "weights are ignored" in err
    assert cli(FOLDER / "halves.cnf", "--maxrss=0.000001")[0] == 2


def test_a_count_without_a_guarantee_is_printed_as_heuristic(cli):
    out = cli(FOLDER / "five-cycle.cnf", "--competition", "--method", "bethe")[1]
    assert "\nc s heuristic arb int " in out
