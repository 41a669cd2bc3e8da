"""A count that is stopped or killed goes on from its checkpoint."""

import gc
import os
import shutil
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from test_sharing import cases, check, larger

import brute
import formulas
import satcount
from internals import only, share_at_once, stop_at_every
from satcount import InputError, UsageError
from satcount.core import tuning
from satcount.core.complex import Complex
from satcount.engine import checkpoint as live
from satcount.engine.checkpoint import Checkpoint
from satcount.formats.checkpoint import read_data, write_data
from satcount.methods.relaxation import batches
from satcount.oracle.native import NativeOracle
from satcount.parallel.local import LocalSearches
from satcount.parallel.state import SharedState
from satcount.parallel.tree import Tree
from satcount.portfolio import query
from satcount.portfolio.queries import count as portfolios
from satcount.portfolio.strategies.bit_search import BitParallelSearch
from satcount.portfolio.strategies.hashing import HashCounter
from satcount.portfolio.strategies.relaxation import ImportanceEstimator
from satcount.portfolio.strategies.search import Search
from satcount.runtime import workers
from test_batch import wait_until

STORED = Path(__file__).parent / "release/checkpoints"
FORMULA = formulas.random_cnf(1, 45, 120)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _file: None)
    return tmp_path / "count.checkpoint"


def figures(result):
    return result.count, result.lower, result.upper, result.guarantee, result.confidence


def to_the_end(formula, method, path, threads=(1,), **options):
    for attempt in range(1, 200):
        workers = threads[attempt % len(threads)]
        result = satcount.count(formula, method, checkpoint=path, threads=workers, **options)
        if result.complete:
            return result, attempt
    raise AssertionError("the attempts make no headway")


@pytest.mark.parametrize("kind", [Search, BitParallelSearch])
def test_a_search_that_is_stopped_again_and_again_matches_brute_force(kind, path, monkeypatch):
    share_at_once(monkeypatch)
    only(monkeypatch, kind)
    monkeypatch.setattr(BitParallelSearch, "is_ready", lambda _, prepared: not prepared.is_halfway)
    stop_at_every(monkeypatch, LocalSearches, "_work", 9)
    resumed = 0
    for formula, options in cases(kind, 60):
        result, attempts = to_the_end(formula, "exact", path, (1, 2), **options)
        check(result, formula)
        resumed += attempts > 1
        path.unlink()
    assert resumed > 5


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_later_stages_and_cache_entries_are_kept(method, path, monkeypatch):
    truth = satcount.count(larger(0), "relsat").count
    share_at_once(monkeypatch)
    for name, value in {"slice_base": 2000, "slice_per_literal": 1, "shared_step": 3000}.items():
        monkeypatch.setattr(tuning, name, value)
    monkeypatch.setattr(tuning, "node_ticks", 1e9)
    only(monkeypatch, Search)
    only(monkeypatch, Search, HashCounter, *portfolios.BOUNDS)
    stop_at_every(monkeypatch, LocalSearches, "_work", 150)
    first = satcount.count(larger(0), method, checkpoint=path, threads=1)
    saved = Checkpoint(path).saved
    assert saved.levels and saved.searches["search"].entries
    assert first.lower <= truth <= first.upper
    assert to_the_end(larger(0), method, path)[0].count == truth


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("ldpc-lower", {}),
        ("mbound", {"hybrid": True, "trials": 6}),
        ("samplecount", {"residual": 20, "trials": 9}),
        ("minicount", {"trials": 30}),
    ],
)
def test_finished_trials_are_not_repeated(method, options, path, monkeypatch):
    whole = satcount.count(FORMULA, method, threads=1, **options)
    stop_at_every(monkeypatch, workers, "run_task", 3)
    result, attempts = to_the_end(FORMULA, method, path, **options)
    assert figures(result) == figures(whole) and attempts > 1


@pytest.mark.parametrize("method", ["approxmc", "auto"])
def test_finished_cells_and_rounds_are_not_repeated(method, path, monkeypatch):
    only(monkeypatch, Search, HashCounter)
    monkeypatch.setattr(tuning, "exact_delay", 1e12)
    whole = satcount.count(FORMULA, method, threads=1, delta=0.001)
    stop_at_every(monkeypatch, NativeOracle, "count", 22)
    result, attempts = to_the_end(FORMULA, method, path, delta=0.001)
    assert figures(result) == figures(whole) and whole.guarantee == "pac" and attempts > 1


def test_finished_batches_of_draws_are_not_repeated(path, monkeypatch):
    only(monkeypatch, Search, ImportanceEstimator)
    for name, value in {"exact_delay": 1e12, "draws_batch": 20_000, "threads_after": 0}.items():
        monkeypatch.setattr(tuning, name, value)
    whole, truth = satcount.count(FORMULA, threads=1), satcount.count(FORMULA, "exact").count
    assert whole.guarantee == "pac" and whole.lower <= truth <= whole.upper
    assert figures(satcount.count(FORMULA, threads=3)) == figures(whole)
    stop_at_every(monkeypatch, batches, "_batch", 6)
    result, attempts = to_the_end(FORMULA, "auto", path)
    assert figures(result) == figures(whole) and attempts > 1


@pytest.mark.usefixtures("clock_of_polls")
def test_the_bounds_survive_and_no_delta_is_spent_twice(path, monkeypatch):
    shares, streams, context_for = [], set(), query.context_for

    def watched(question, *rest):
        if "attempt" in question.stream._label:
            shares.append(question.accuracy.delta)
            streams.add(question.stream.seed())
        return context_for(question, *rest)

    monkeypatch.setattr(query, "context_for", watched)
    hard = formulas.random_cnf(5, 400, 1000)
    results = [satcount.count(hard, checkpoint=path, timeout=t) for t in (1.5, 0.3, 0.3, 0.3)]
    for earlier, later in pairwise(results):
        assert 0 < earlier.lower <= later.lower <= later.upper <= earlier.upper
    assert len(streams) == 4 and sum(shares) < query._BOUNDS_SHARE * 0.2


def test_ctrl_c_in_the_middle_of_a_change_is_not_stored(path, monkeypatch):
    truth, split = satcount.count(larger(0), "relsat").count, Tree.split
    share_at_once(monkeypatch)
    only(monkeypatch, Search)
    monkeypatch.setattr(tuning, "shared_step", 3000)

    def interrupted(tree, leaf, given):
        split(tree, leaf, given)
        if given.second is not None:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Tree, "split", interrupted)
        satcount.count(larger(0), "exact", checkpoint=path, threads=1)
    assert satcount.count(larger(0), "exact", checkpoint=path).count == truth


def test_a_stopped_count_leaves_nothing_behind(path, monkeypatch):
    def boards():
        gc.collect()
        return sum(type(found) is SharedState for found in gc.get_objects())

    share_at_once(monkeypatch)
    stop_at_every(monkeypatch, LocalSearches, "_work", 5)
    before = boards()
    assert not satcount.count(larger(0), "exact", checkpoint=path, threads=2).complete
    assert boards() <= before


def test_a_finished_count_is_read_back(path, monkeypatch):
    formula = formulas.mixed(3, 12, weights=True)
    first = satcount.count(formula, checkpoint=path)
    monkeypatch.setattr(portfolios, "schedule", None)
    assert figures(satcount.count(formula, checkpoint=path)) == figures(first)
    assert first.count == brute.count(formula)


@pytest.mark.parametrize(
    "change",
    [
        {"formula": FORMULA[1:]},
        {"method": "exact"},
        {"seed": 2},
        {"epsilon": 0.5},
        {"delta": 0.1},
        {"assume": [1]},
        {"project": [1, 2, 3]},
        {"weights": {1: 5}},
        {"cache_keys": "exact"},
    ],
)
def test_another_question_is_refused_and_the_file_stays(change, path):
    satcount.count(FORMULA, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="another formula, or of other options"):
        satcount.count(**{"formula": FORMULA, "checkpoint": path} | change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda whole: whole[:-1], "torn"),
        (lambda whole: whole[:40], "torn"),
        (lambda whole: whole.replace(b"attempt", b"attempd"), "torn"),
        (lambda whole: whole.replace(b"checkpoint 2", b"checkpoint 3"), "needs a later satcount"),
        (lambda whole: b"p cnf 1 1\n1 0\n", "not a checkpoint"),
    ],
)
def test_a_damaged_file_is_refused_and_stays(damage, words, path, cli, file):
    formula = file("p cnf 2 1\n1 2 0\n")
    assert cli(formula, "--checkpoint", path)[0] == 0
    path.write_bytes(damaged := damage(path.read_bytes()))
    status, out, err = cli(formula, "--checkpoint", path)
    assert (status, out) == (1, "") and words in err and path.read_bytes() == damaged


def test_a_place_that_cannot_be_written_is_an_error_at_once(tmp_path):
    with pytest.raises(OSError, match="missing"):
        satcount.count(formulas.endless(), checkpoint=tmp_path / "missing/file")
    with pytest.raises(InputError, match="not a regular file"):
        satcount.count(FORMULA, checkpoint=tmp_path)
    with pytest.raises(UsageError, match="path of a file"):
        satcount.count(FORMULA, checkpoint=True)


def test_a_disk_that_fills_up_costs_only_the_checkpoint(path, monkeypatch):
    def once(*arguments):
        if path.exists():
            raise OSError("No space left on device")
        write_data(*arguments)

    monkeypatch.setattr(live, "write_data", once)
    result = satcount.count(FORMULA, "exact", checkpoint=path)
    assert result.complete and "No space left" in result.notes[0]


def test_every_kind_of_value_comes_back(path):
    numbers = [
        -(7**9000),
        Fraction(3**99, 2),
        Decimal("1.5e-999999999"),
        Complex(1, Fraction(1, 3)),
    ]
    pages = {"a": [*numbers, None, True, 0.1, float("inf")], "b": {"c": (b"\n\0", b"", "é")}}
    write_data(path, pages)
    assert read_data(path) == (2, pages)


def test_a_killed_command_goes_on_with_other_threads(file, path):
    clauses = formulas.random_cnf(2, 84, 235)
    text = "p cnf 84 235\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses)
    words = [sys.executable, "-m", "satcount", file(text), "--method=exact", "--checkpoint", path]

    def is_midway():
        return (saved := Checkpoint(path).saved).searches or saved.answer

    with subprocess.Popen([*words, "--threads=1"], stdout=subprocess.PIPE) as child:
        wait_until(is_midway)
        child.kill()
    assert Checkpoint(path).saved.answer is None
    done = subprocess.run([*words, "--threads=2"], capture_output=True, text=True, check=True)
    assert str(satcount.count(clauses, "exact").count) in done.stdout
    assert sorted(os.listdir(path.parent)) == ["count.checkpoint", "f.cnf"]


@pytest.mark.parametrize("name", ["search", "lanes", "rounds", "trials"])
def test_checkpoints_of_format_1_still_open(name, path):
    """Each was stopped midway through `STORED_CALLS[name]`."""
    formula, method, options = STORED_CALLS[name]
    shutil.copy(STORED / f"{name}.checkpoint", path)
    assert Checkpoint(path).saved.answer is None
    result = satcount.count(formula, method, checkpoint=path, **options)
    assert figures(result) == figures(satcount.count(formula, method, **options))


STORED_CALLS = {
    "search": (larger(0), "exact", {}),
    "lanes": (FORMULA, "exact", {}),
    "rounds": (FORMULA, "approxmc", {"delta": 0.001}),
    "trials": (FORMULA, "samplecount", {"residual": 20, "trials": 9}),
}
