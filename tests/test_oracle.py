import random
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import brute
import formulas
import satcount
from internals import as_formula, at_stage, context_of, load
from satcount import Formula, _native
from satcount.codes.families import DENSE
from satcount.oracle.cms import CmsOracle
from satcount.oracle.native import NativeOracle
from satcount.runtime.budget import Budget
from satcount.runtime.steps import finish, sliced
from satcount.runtime.streams import Stream

METER = _native.Meter(lambda: None)


class Walker:
    def __init__(self, prepared):
        self.prepared = prepared

    def count(self, hashing, level, limit):
        rows = _native.HashRows(hashing.width)
        rows.append(b"".join(map(hashing.row, range(level))))
        enumeration = _native.CellEnumeration(self.prepared.evaluator, rows, level)
        return sliced(lambda ticks: enumeration.count(limit, ticks // 100))


ORACLES = {
    "search": lambda prepared: NativeOracle(prepared, enumerates=False),
    "enumeration": Walker,
    "both": NativeOracle,
    "cms": lambda prepared: CmsOracle(prepared, Budget()),
}


def prepared_to(effort, formula):
    return at_stage(context_of(formula), (-1, 0, 2)[effort])


def cell_size(points, support, hashing, level):
    for index in range(level):
        row = int.from_bytes(hashing.row(index), "little")
        mask = sum(1 << (var - 1) for bit, var in enumerate(support) if row >> bit & 1)
        points = points[np.bitwise_count(points & mask) % 2 == row >> len(support) & 1]
    return len(points)


def questions(rng, width, levels):
    """Jumps between levels, limits and hashes, as no real search would."""
    for number in range(2):
        hashing = DENSE.draw(width, 0, Stream(rng.random()).child(number), None)
        for _ in range(6):
            yield hashing, rng.choice(levels), rng.choice((1, 3, 20, 80))


@pytest.mark.parametrize("name", ORACLES)
def test_cells_match_brute_force(name):
    for seed in range(60 if name == "cms" else 400):
        formula = formulas.mixed(seed, 4 + seed % 13)
        prepared = prepared_to(seed % 3, formula)
        support = prepared.problem.support()
        points = brute.projections(as_formula(prepared), support)
        oracle = ORACLES[name](prepared)
        for hashing, level, limit in questions(
            random.Random(seed), len(support), range(len(support) + 2)
        ):
            expected = min(limit, cell_size(points, support, hashing, level))
            assert finish(oracle.count(hashing, level, limit)) == expected, seed


def test_native_and_cms_agree_beyond_brute_force():
    partial = 0
    for seed in range(25):
        prepared = prepared_to(1 + seed % 2, formulas.mixed(seed, 40 + 2 * seed, reach=12))
        width = prepared.support_size
        ours, theirs = ORACLES["search"](prepared), ORACLES["cms"](prepared)
        for hashing, level, limit in questions(
            random.Random(seed), width, range(max(0, width - 14), width + 1)
        ):
            found = finish(ours.count(hashing, level, limit))
            assert found == finish(theirs.count(hashing, level, limit)), seed
            partial += 0 < found < limit
    assert partial > 30


@pytest.mark.parametrize("width", [70, 150, 300, 600])
def test_wide_tableaux(width):
    """All but 9 variables are tied to others by clauses, which the tableau cannot see through."""
    rng = random.Random(width)
    source = [*range(9), *(rng.randrange(9) for _ in range(width - 9))]
    clauses = [c for i in range(9, width) for c in formulas.xor_clauses([i + 1, -source[i] - 1])]
    oracle = ORACLES["search"](prepared_to(0, Formula([*clauses, list(range(1, 10))])))
    points = [sum((seed >> source[i] & 1) << i for i in range(width)) for seed in range(1, 512)]
    for hashing, level, _ in questions(rng, width, range(12)):
        rows = [int.from_bytes(hashing.row(index), "little") for index in range(level)]
        expected = sum(
            all((row & (p | 1 << width)).bit_count() % 2 == 0 for row in rows) for p in points
        )
        assert finish(oracle.count(hashing, level, 1000)) == expected


def test_long_searches_agree_with_pysat():
    """These take thousands of conflicts, so restarts, reduction and vivification all run."""
    from pysat.solvers import Solver

    verdicts = []
    for seed in range(8):
        clauses = formulas.random_cnf(seed, 190, 809)
        with Solver("cadical153", clauses) as reference:
            verdicts.append(reference.solve())
        assert load(Formula(clauses), METER).decide(_native.UNLIMITED, METER) == verdicts[-1]
    assert set(verdicts) == {True, False}


def test_an_old_pycryptosat_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pycryptosat", SimpleNamespace(Solver=lambda: None))
    with pytest.raises(satcount.UsageError, match="pip install -U pycryptosat"):
        satcount.count([[1, 2]], "approxmc", oracle="cms")
