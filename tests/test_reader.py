import bz2
import gzip
import lzma
import pickle
import re
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import brute
import satcount
from satcount import Formula, InputError, InputWarning, _native
from satcount.formats import source

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = [line.split("\t") for line in (INPUTS / "expected.tsv").read_text().splitlines()[1:]]
SAMPLE = (
    "c a sample\nc t pwmc\np cnf 6 3\nc p show 1 2 3 0\nc p weight 1 0.25 0\nc p weight -1 3/7 0\n"
    "1 -2 0\n2 3 4 0\nx1 -5 6 0\nc MUST MULTIPLY BY 2**3\n"
)


def contents(formula):
    return (
        formula.num_vars,
        formula.clauses,
        formula.xors,
        formula.project,
        formula.weights,
        formula.multiplier,
    )


SAMPLE_CONTENTS = (
    6,
    [[1, -2], [2, 3, 4]],
    [[1, -5, 6]],
    [1, 2, 3],
    {1: Fraction(1, 4), -1: Fraction(3, 7)},
    8,
)


@pytest.mark.parametrize(("name", "outcome", "expected"), EXPECTED)
def test_known_files_are_read_right(name, outcome, expected):
    if outcome == "error":
        with pytest.raises(InputError, match=f"{re.escape(name)}: .*{expected}"):
            satcount.read(INPUTS / name)
    elif outcome == "warn":
        with pytest.warns(InputWarning):
            assert brute.count(satcount.read(INPUTS / name)) == Fraction(expected)
    else:
        assert brute.count(satcount.read(INPUTS / name)) == Fraction(expected)


SAVED_AS = {
    "plain": SAMPLE,
    "crlf": SAMPLE.replace("\n", "\r\n"),
    "cr": SAMPLE.replace("\n", "\r"),
    "tabs": SAMPLE.replace(" ", "\t"),
    "padded": SAMPLE.replace(" ", "   ").replace("\n", " \n\n  "),
    "upper case": SAMPLE.upper(),
    "no final newline": SAMPLE.rstrip(),
    "dos end of file": SAMPLE + "\x1a",
    "bytes in a comment": b"c \x00\xff\xfe caf\xe9\n" + SAMPLE.encode(),
    "a comment of one long word": "c " + "x" * 3_000_000 + "\n" + SAMPLE,
    "a remark after a clause": SAMPLE.replace("4 0\n", "4 0 c why\n"),
    "a repeated header": SAMPLE + "p cnf 6 3\n",
    "gzip": gzip.compress(SAMPLE.encode()),
    "gzip in two members": gzip.compress(SAMPLE[:30].encode())
    + gzip.compress(SAMPLE[30:].encode()),
    "xz": lzma.compress(SAMPLE.encode()),
    "bzip2": bz2.compress(SAMPLE.encode()),
    "utf-16 in gzip": gzip.compress(SAMPLE.encode("utf-16")),
} | {
    code: SAMPLE.encode(code)
    for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_the_way_a_file_is_saved_changes_nothing(file, way):
    assert contents(satcount.read(file(SAVED_AS[way]))) == SAMPLE_CONTENTS


def parsed(chunks):
    parser = _native.DimacsParser(_native.Meter(lambda: None))
    try:
        for chunk in chunks:
            parser.feed(chunk)
        file = parser.finish()
    except _native.ParseError as error:
        return str(error)
    return file.take_clauses().tolist(), file.take_xors().tolist(), file.weights, file.warnings


WORDS = ["p cnf 9 2\n", "c", "x", "w", "ind", "p", "show", "weight", "%", "\r", "\n", "\n", "0.5"]


@given(
    st.lists(st.sampled_from([*WORDS, " ", " ", " 0\n", " 1", " -2", "3", "-"])), st.integers(1, 5)
)
def test_where_the_text_is_cut_changes_nothing(words, size):
    text = "".join(words).encode()
    assert parsed(text[at : at + size] for at in range(0, len(text), size)) == parsed([text])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 2 1\r\n\r\n1 2 3 0", "line 3: variable 3 is above the header's 2"),
        ("c ind 7 0\np cnf 2 0", "line 1: variable 7 is above"),
        ("p cnf 2 1\np cnf 3 1", "line 2: this header differs"),
        ("p cnf 2", "line 1: the header should read"),
        ("p cnf -2 1", "negative"),
        ("p sat 2 1", "unknown format 'sat'"),
        ("p cnf 2 1\n1 2.5 0", "line 2: expected a literal, found '2.5'"),
        ("1 100000001 0", "line 1: .* limit of 100000000"),
        ("1 " + "9" * 5000 + " 0", "limit"),
        ("p cnf 2 0\nc p show -1 0", "line 2: .* negative"),
        ("p cnf 2 0\nc p weight 1 0,5 0", "line 2: .* comma"),
        ("p cnf 2 0\nc p weight 1 1/0 0", "denominator"),
        ("p cnf 2 0\nc p weight 1 nan 0", "not a number"),
        ("p cnf 2 0\nc p weight 1 1+2 0", "not a number"),
        ("p cnf 2 0\nc p weight 1 1 2 0", "a complex one is written"),
        ("p cnf 2 0\nc weights 1 2 3", "line 2: .* two weights for each of the 2"),
        ("p cnf 2 1\n5 7 0\nc p show 1 0", "line 2: variable 5 is above"),
        ("p cnf 2 0\nc p weight 1 1e-99999999999 0", "exponent beyond the limit"),
        ("p cnf 2 0\nc p weight 1 0." + "1" * 20000 + " 0", "more digits than the limit"),
        (
            "p cnf 2 0\nc p weight 1 .5 0\nc p weight 1 .6 0",
            "line 3: .* different weight on line 2",
        ),
        ("p cnf 2 0\nw 1 .5\nc p weight 2 .6 0", "line 3: .* cannot be mixed"),
        ("p cnf 2 0\nw 1 7", "line 2: .* neither -1 nor between"),
        ("p cnf 2 0\nc MUST MULTIPLY BY many", "line 2: in the multiplier"),
        ("p cnf 2 0\nc MUST MULTIPLY BY 2**99999999999", "line 2: .* limit"),
        ("p wcnf 9 2\n3 1 2 0\n4 -3 0", "MaxSAT"),
        ("h 1 2 0\n3 -1 0", "MaxSAT"),
        ("c only a comment", "empty"),
        (b"\x00" * 2_000_000, "line 1: expected a clause"),
        (b"PK\x03\x04rest", "zip archive"),
        (gzip.compress(SAMPLE.encode(), mtime=0)[:-9], "damaged or cut short"),
        (lzma.compress(SAMPLE.encode())[:-9], "damaged or cut short"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_bad_files_name_the_cause(file, text, message):
    with pytest.raises(InputError, match=rf"f\.cnf: .*{message}") as caught:
        satcount.read(file(text))
    assert "\n" not in str(caught.value)


def test_the_decompressed_size_is_limited(file, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1 << 20)
    with pytest.raises(InputError, match="larger than the limit"):
        satcount.read(file(gzip.compress(b" " * (2 << 20))))


@pytest.mark.parametrize(
    ("text", "message", "count"),
    [
        ("c t mc\np cnf 2 1\nc p show 1 0\n1 2 0", "projection is ignored", 3),
        ("c t mc\np cnf 2 1\nw 1 0.5\n1 2 0", "weights are ignored", 3),
        ("c t pmc\np cnf 2 1\n1 2 0", "no variable is shown", 1),
        ("p cnf 2 1\nc ind 1 0\nc p weight 2 3 0\n1 2 0", "not shown are ignored", 2),
        ("p cnf 2 1\nw 1 3\nw -1 5\n1 2 0", "unlisted literals weigh 1", 11),
        ("p cnf 2 1\nx1 2", "last XOR", 2),
    ],
)
def test_irregular_files_warn(file, text, message, count):
    with pytest.warns(InputWarning, match=message):
        assert brute.count(satcount.read(file(text))) == count


def test_a_formula_from_python_equals_one_from_a_file():
    size, clauses, xors, project, _, multiplier = SAMPLE_CONTENTS
    weights = {1: 0.25, -1: "3/7"}
    formula = Formula(
        clauses, size, xors=xors, project=project, weights=weights, multiplier=multiplier
    )
    assert contents(formula) == contents(pickle.loads(pickle.dumps(formula))) == SAMPLE_CONTENTS


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"clauses": [[1, 0]]}, "0 is not a literal"),
        ({"clauses": [[1.5]]}, "must hold integers"),
        ({"clauses": [1, 2]}, "must hold integers"),
        ({"clauses": [[2**40]]}, "limit"),
        ({"clauses": [[3]], "num_vars": 2}, "above num_vars"),
        ({"num_vars": -1}, "whole number"),
        ({"project": [0]}, "not a variable"),
        ({"weights": {1: float("nan")}}, "not a finite number"),
        ({"weights": {1: "1e999999999"}}, "limit"),
    ],
)
def test_bad_formulas_name_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Formula(**arguments)
