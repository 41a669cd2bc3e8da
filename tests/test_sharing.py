"""One exact search on several threads or workers. The steps are made tiny, so that small formulas
are handed over at every depth."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import pytest

import brute
import formulas
import satcount
from internals import only, share_at_once
from satcount.core import tuning
from satcount.parallel.local import LocalSearches
from satcount.parallel.state import SharedState
from satcount.portfolio.strategies.bit_search import BitParallelSearch
from satcount.portfolio.strategies.search import Search


@pytest.fixture(params=[Search, BitParallelSearch])
def handovers(request, monkeypatch):
    share_at_once(monkeypatch)
    only(monkeypatch, request.param)
    if request.param is BitParallelSearch:
        monkeypatch.setattr(
            BitParallelSearch, "is_ready", lambda _, prepared: not prepared.is_halfway
        )
    seen, enter = [], SharedState.enter

    def watched(board, tree, leaf, report, *author):
        seen.extend(report.handovers)
        enter(board, tree, leaf, report, *author)

    monkeypatch.setattr(SharedState, "enter", watched)
    return request.param, seen


def cases(kind, how_many):
    for seed in range(how_many):
        formula = formulas.mixed(seed, 16, weights=seed % 2, reach=(3, 6, 16)[seed % 3])
        is_signed = any(weight < 0 for weight in (formula.weights or {}).values())
        if kind is Search or not is_signed:
            is_exact = kind is Search and seed % 4 == 1
            yield formula, {"precision": "exact" if is_exact else "float"}


def check(result, formula):
    assert Fraction(result.lower) <= brute.count(formula) <= Fraction(result.upper)
    assert (result.guarantee, result.satisfiable) == ("exact", len(brute.models(formula)) > 0)


def test_threads_match_brute_force(handovers):
    kind, seen = handovers
    for formula, options in cases(kind, 150):
        check(satcount.count(formula, "exact", threads=3, **options), formula)
    assert sum(given.second is not None for given in seen) > 20


def test_workers_match_brute_force(handovers):
    kind, seen = handovers
    with ThreadPoolExecutor(3) as pool:
        for formula, options in cases(kind, 80):
            check(satcount.count(formula, "exact", executor=pool, **options), formula)
    assert sum(given.second is not None for given in seen) > 10


def larger(seed):
    """Narrow, and near the threshold in places: components, cache hits and conflicts all occur."""
    clauses = []
    for block in range(6):
        for clause in formulas.random_cnf(10 * seed + block, 18, (30, 42, 48)[seed % 3]):
            clauses.append([x + 13 * block * (1 if x > 0 else -1) for x in clause])
    shown = [var for var in range(1, 84) if var % 4] if seed % 4 == 3 else None
    return satcount.Formula(clauses, 83, project=shown)


@pytest.mark.parametrize(("keys", "how_many"), [("hash", 12), ("exact", 12), ("hash", 1)])
def test_shared_entries_and_bounds_hold(keys, how_many, monkeypatch):
    """The short case is for the thread sanitizer."""
    truths = [satcount.count(larger(seed), "relsat").count for seed in range(how_many)]
    share_at_once(monkeypatch)
    only(monkeypatch, Search)
    monkeypatch.setattr(tuning, "shared_step", 1500)
    intervals, step = [], LocalSearches.step

    def watched(searches):
        with searches._state.changed:
            factor, ends = searches._state.plan.prepared.factor, searches._state.tree.bounds()
        intervals.append([factor * mantissa * 2.0**power for mantissa, power in ends])
        return step(searches)

    monkeypatch.setattr(LocalSearches, "step", watched)
    with_models = 0
    for seed, truth in enumerate(truths):
        intervals.clear()
        assert satcount.count(larger(seed), "exact", threads=3, cache_keys=keys).count == truth
        assert all(low <= truth * 1.000001 and truth <= high * 1.000001 for low, high in intervals)
        with_models += sum(low > 0 for low, _ in intervals)
    assert with_models > 1.5 * how_many


def test_a_long_count_in_floats_has_the_same_digits_on_any_number_of_threads(monkeypatch):
    share_at_once(monkeypatch)
    monkeypatch.setattr(tuning, "shared_step", 5000)
    weights = {var: Fraction(var, 97) for var in range(1, 84)}
    formula = satcount.Formula(larger(0).clauses, weights=weights)
    truth = satcount.count(formula, "exact", precision="exact", threads=1).count
    results = [satcount.count(formula, "exact", precision="float", threads=n) for n in (1, 2, 4)]
    assert len({result.count for result in results}) == 1
    assert isinstance(results[0].count, Decimal)
    assert all(Fraction(result.lower) <= truth <= Fraction(result.upper) for result in results)


def test_a_helper_without_memory_gives_its_part_back(monkeypatch):
    truth = satcount.count(larger(0), "relsat").count
    share_at_once(monkeypatch)
    only(monkeypatch, Search)
    work, failures = LocalSearches._work, []

    def failing(searches, slot):
        if slot is not searches._slots[0]:
            failures.append(slot)
            raise MemoryError
        work(searches, slot)

    monkeypatch.setattr(LocalSearches, "_work", failing)
    assert satcount.count(larger(0), "exact", threads=3).count == truth
    assert failures


def test_progress_tells_the_share_and_the_time_left():
    seen = []

    def watch(progress):
        seen.append(progress)
        if progress.seconds_left is not None:
            raise StopAsyncIteration

    with pytest.raises(StopAsyncIteration):
        satcount.count(formulas.random_cnf(3, 110, 340), "exact", progress=watch, timeout=120)
    assert 0 < seen[-1].share < 1 and seen[-1].seconds_left > 0
    assert "% done, about " in str(seen[-1])
