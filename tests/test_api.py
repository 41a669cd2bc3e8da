import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from pysat.formula import CNF

import satcount
from satcount import Formula, InputError, UsageError
from satcount.core.numerals import briefly, in_full, logarithm
from satcount.core.result import interval_in_words

CLAUSES = [[1, -2], [2, 3, 4], [-1, -5]]


def test_every_kind_of_formula(file):
    path = file("p cnf 5 3\n1 -2 0\n2 3 4 0\n-1 -5 0\n")
    kinds = [path, str(path), satcount.read(path), CLAUSES, CNF(from_clauses=CLAUSES)]
    kinds += [map(tuple, CLAUSES), [np.array(clause) for clause in CLAUSES]]
    assert [satcount.count(kind).count for kind in kinds] == [13] * len(kinds)


def test_project_and_assume():
    assert satcount.count(CLAUSES, project=[1, 2]).count == 3
    assert satcount.count(CLAUSES, assume=[-1]).count == 6
    assert satcount.count(CLAUSES, project=[1, 2], assume=[5]).count == 1
    assert satcount.count(Formula(CLAUSES, project=[1]), project=[]).count == 1
    assert satcount.count(CLAUSES, assume=[1, -1]).satisfiable is False


@pytest.mark.parametrize("multiplier", [0, -2, Fraction(1, 3)])
def test_the_multiplier_does_not_change_satisfiability(multiplier):
    result = satcount.count(Formula(CLAUSES, multiplier=multiplier))
    assert (result.count, result.satisfiable) == (13 * multiplier, True)


def test_errors():
    with pytest.raises(UsageError, match="no option colour"):
        satcount.count(CLAUSES, colour="red")
    with pytest.raises(UsageError, match="seed must be a whole number"):
        satcount.count(CLAUSES, seed=1.5)
    with pytest.raises(InputError, match="lists of literals"):
        satcount.count(42)
    with pytest.raises(FileNotFoundError):
        satcount.count("no such file.cnf")


def test_a_huge_result_prints_briefly_and_pickles():
    result = satcount.count(Formula([], 100_000))
    assert "9.99e30102 (2^100000.0)" in repr(result)
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_tiny_delta_never_claims_certainty():
    assert satcount.count([list(range(1, 61))], "monte-carlo", delta=1e-30).confidence < 1


def test_numerals():
    assert [in_full(x) for x in (-7, Fraction(2, 6), Decimal("1.5e-600"))] == [
        "-7",
        "1/3",
        "1.5e-600",
    ]
    assert [briefly(x) for x in (1536, 2**151, Fraction(1, 3))] == ["1536", "2.85e45", "0.333"]
    assert logarithm(Fraction(1, 2**5000), 2) == pytest.approx(-5000)
    assert interval_in_words(1999 * 10**20, 2001 * 10**20).split()[::3] == ["1.99e23", "2.01e23"]
