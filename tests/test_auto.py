"""The race of routes, its bounds and its threads."""

import gc
import math
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy import stats

import brute
import formulas
import satcount
from internals import at_stage, context_of
from satcount import Formula, _native
from satcount.core import tuning
from satcount.methods.hashing.anytime import Epoch
from satcount.portfolio.queries.count import BOUNDS
from satcount.portfolio.scheduler import Group, Scheduler
from satcount.portfolio.strategies.hashing import HashCounter
from satcount.portfolio.turns import by_rounds
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Task, finish
from satcount.runtime.subtasks import Subtask, Subtasks

ENDLESS = formulas.random_cnf(1, 400, 1000)


def figures(result):
    return result.count, result.lower, result.upper, result.guarantee


def test_the_winner_is_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(tuning, "threads_after", 0)
    labels = set()
    for seed in range(24):
        formula = formulas.random_cnf(seed, 38 + seed, 56)
        results = {figures(satcount.count(formula, seed=seed, threads=n)) for n in (1, 2, 5)}
        assert len(results) == 1, seed
        labels.add(results.pop()[-1])
    assert labels == {"exact", "pac"}


def test_rounds_that_had_help_leave_the_answer_and_the_clock_as_they_were(monkeypatch):
    monkeypatch.setattr(tuning, "threads_after", 0)
    monkeypatch.setattr(tuning, "subtasks_after", 0)
    helped, clocks = [], []
    step, close = Subtask.step, Group.close
    monkeypatch.setattr(Subtask, "step", lambda subtask: helped.append(1) or step(subtask))

    def noting(route):
        if route.answer is not None and route.answer.guarantee == "pac":
            clocks.append(route.clock)
        close(route)

    monkeypatch.setattr(Group, "close", noting)
    monkeypatch.setattr(tuning, "exact_delay", (10**12))
    formula = formulas.random_cnf(1, 50, 160)
    results = {figures(satcount.count(formula, delta=0.01, threads=n)) for n in (1, 2, 5)}
    assert len(results) == 1 and results.pop()[-1] == "pac"
    assert helped and clocks == clocks[:1] * 3


def test_an_error_in_a_subtask_reaches_its_owner():
    def failing(meter):
        yield
        raise MemoryError

    subtask = Subtasks(Budget()).add(failing)
    subtask.step()
    subtask.step()
    assert not subtask.wants_help
    with pytest.raises(MemoryError):
        list(subtask.in_turn(_native.Meter(lambda: None)))


def ticking(steps, answer, prepare=lambda forecast: None):
    """A group of so many steps of a million ticks, and the list of the steps that it took."""
    taken, context = [], context_of(Formula())

    def start(meter):
        for step in range(steps):
            prepare(context.forecast)
            yield
            meter.charge(10**6)
            taken.append(step)
        return answer

    return Group(start, context), taken


@pytest.mark.parametrize(
    ("forecast", "share"),
    [({}, 60), ({"ends_by": math.inf}, 360), ({"is_stuck": True}, 20), ({"next_step": 1e9}, 0)],
)
def test_a_group_gets_time_by_its_forecast(forecast, share):
    endless, taken = ticking(10**6, "counted", lambda own: vars(own).update(forecast))
    contest = Scheduler(endless, ticking(60, "estimated")[0], [], Subtasks(Budget()))
    assert contest.run(1, Budget(), prefers_estimate=False) == "estimated"
    assert len(taken) == pytest.approx(share, abs=2)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("approxmc", {"delta": 0.01}),
        ("ldpc-lower", {}),
        ("mbound", {}),
        ("samplecount", {"residual": 20}),
        ("minicount", {}),
    ],
)
def test_spread_trials_give_the_same_answer(method, options, monkeypatch):
    monkeypatch.setattr(tuning, "spread_after", 0)
    formula = formulas.random_cnf(1, 40, 110)
    assert (
        len({figures(satcount.count(formula, method, threads=n, **options)) for n in (1, 3)}) == 1
    )
    assert not [thread for thread in threading.enumerate() if "satcount" in thread.name]


def test_counts_from_several_threads_at_once():
    cases = [formulas.mixed(seed, 14, weights=seed % 2) for seed in range(60)]
    shared = satcount.Counter(cases[0])
    with ThreadPoolExecutor(6) as pool:
        counts = list(
            pool.map(
                lambda formula: satcount.count(formula, "exact", precision="exact").count, cases
            )
        )
        assert counts == list(map(brute.count, cases))
        assert set(pool.map(lambda _: shared.count().count, range(20))) == {counts[0]}


def test_easy_components_are_counted_and_the_rest_estimated():
    hard = formulas.random_cnf(1, 70, 70)
    chain = [[v, v + 1] for v in range(71, 130)]
    easy = [[x + 60 * k for x in clause] for k in range(30) for clause in chain]
    result = satcount.count(hard + easy, "approx", delta=0.01)
    truth = (
        satcount.count(hard, "exact").count
        * satcount.count([[x - 70 for x in c] for c in chain]).count ** 30
    )
    assert result.guarantee == "pac" and result.lower <= truth <= result.upper
    clash = [[x + 2000 if x > 0 else x - 2000 for x in clause] for clause in formulas.pigeonhole(4)]
    assert satcount.count(ENDLESS + clash).satisfiable is False


@pytest.mark.parametrize("weights", [False, True])
def test_anytime_bounds_hold_and_are_narrow(weights):
    failures, widths = 0, []
    for seed in range(20):
        chosen = {var: 0.3 for var in range(1, 46)} if weights else None  # noqa: C420
        formula = Formula(formulas.random_cnf(seed, 45, 100), 45, weights=chosen)
        truth = satcount.count(formula, "exact", precision="exact").count
        context = context_of(formula, seed, 0.1 / len(BOUNDS))
        prepared = at_stage(context, 0)
        for kind in BOUNDS:
            if kind.applies(context.question):
                finish(
                    Task(by_rounds(kind(context), lambda own=prepared: own), prepared.meter).until(
                        1e7
                    )
                )
        answer = context.bounds.answer()
        assert 0 < context.bounds.lower <= truth
        failures += not answer.lower <= truth <= answer.upper
        widths.append(
            float(truth) / float(answer.lower) if weights else answer.upper / answer.lower
        )
    assert stats.binomtest(failures, 20, 0.1, "greater").pvalue > 0.01
    assert sorted(widths)[10] < 50


def test_a_late_epoch_has_a_budget_that_kernels_take():
    context = context_of(Formula([[1, 2], [2, 3]]))
    finish(Epoch(context.question, context.bounds, at_stage(context, 0), 500).run())
    assert context.bounds.lower <= 5 <= context.bounds.upper


@pytest.mark.usefixtures("clock_of_polls")
def test_progress_is_reported_and_tightens():
    seen = []
    result = satcount.count(ENDLESS, timeout=1.5, progress=seen.append)
    known = [step for step in seen if step.upper is not None]
    assert known and all(step.phase and "s: " in str(step) for step in seen)
    assert [step.upper for step in known] == sorted((step.upper for step in known), reverse=True)
    assert known[-1].lower <= result.lower and result.lower > 0


@pytest.mark.parametrize("threads", [1, 2])
def test_an_error_in_the_callback_ends_the_run(threads):
    def give_up(step):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        satcount.count(ENDLESS, progress=give_up, threads=threads)
    assert not [thread for thread in threading.enumerate() if "satcount" in thread.name]


def test_a_run_leaves_no_kernel_behind():
    def routes():
        gc.collect()
        return sum(type(thing) is Group for thing in gc.get_objects())

    before = routes()
    satcount.count(ENDLESS, timeout=0.3)
    satcount.count(formulas.random_cnf(1, 40, 100))
    assert routes() == before


def test_a_terminal_gets_a_live_line_and_a_pipe_does_not(file):
    command = [
        sys.executable,
        "-m",
        "satcount",
        file(formulas.as_dimacs(ENDLESS, 400)),
        "--timeout",
        "1",
    ]
    assert subprocess.run(command, capture_output=True, check=False).stderr == b""
    reader, terminal = pytest.importorskip("pty", exc_type=ImportError).openpty()
    subprocess.run(
        command,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        check=False,
    )
    shown = os.read(reader, 1 << 16)
    os.close(reader)
    os.close(terminal)
    assert b" s: " in shown and shown.endswith(b"\r\x1b[K")


def test_verbose_says_what_was_tried(cli, file):
    _, _, err = cli(file(formulas.as_dimacs(formulas.random_cnf(1, 90, 80), 90)), "--verbose")
    assert "pilot search" in err and "run sampling" in err


def test_results_render_in_a_notebook():
    assert "<th" in satcount.count([[1, 2]])._repr_html_()


def test_hashing_tells_the_scheduler_before_its_longest_step():
    """Otherwise it would hold up an exact search that is nearly done."""
    context = context_of(Formula([[var, var + 1, var + 2] for var in range(1, 2999)]))
    prepared = at_stage(context, 2)
    steps = HashCounter(context).pilot(prepared, math.inf)
    while not (announced := context.forecast.next_step):
        next(steps)
    before = prepared.meter.ticks
    next(steps)
    assert before < announced / 2 and announced / 4 < prepared.meter.ticks - before
