"""The passes of each preprocessing level. Every level has a few times the ticks of the one before,
so a formula gets little at first, and more as its count proves hard."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from satcount import _native
from satcount.core import tuning
from satcount.prepare.prepared import Goal, Prepared
from satcount.runtime.record import UNRECORDED, Facts, Record
from satcount.runtime.steps import Steps


def sizes(problem: _native.Problem) -> Facts:
    counts = problem.num_vars, problem.support_size, problem.num_hidden, problem.num_literals
    return dict(zip(("variables", "support", "hidden", "literals"), counts, strict=True))


class _Passes:
    """They work in place on `problem`."""

    def __init__(self, start: Prepared, problem: _native.Problem, record: Record) -> None:
        self._start, self.problem, self._record = start, problem, record
        self._conflicts = int(
            min(tuning.padoa_conflicts * tuning.level_growth ** min(start.level, 40), 100_000)
        )

    def run(self, native_pass: Callable[..., object], *budgets: int, **settings: Any) -> None:
        heading = {"kind": "pass", "name": native_pass.__name__, "level": self._start.stage / 2}
        work = partial(native_pass, *budgets, self._start.meter, **settings)
        self._record.of_call(heading, self._start.meter, work, partial(sizes, self.problem))

    def find_support(self, ticks: int) -> None:
        problem, goal = self.problem, self._start.goal
        if goal is Goal.COMPILE:
            self.run(problem.probe, ticks // 2)
            return self._sweep(ticks)
        self.run(problem.solve_linear, ticks)
        self.run(problem.probe, ticks // 2)
        self.run(
            problem.eliminate, 2 * tuning.elimination_slices * ticks, exchange=goal is Goal.COUNT
        )
        self._sweep(ticks)
        self.run(problem.define_by_gates)
        return self._shrink_support(ticks)

    def _sweep(self, ticks: int) -> None:
        """A slice of level 0 pays for too few models to tell the variables apart."""
        if self._start.level > 0:
            fruitless = int(tuning.fruitless_sweep * ticks)
            self.run(self.problem.sweep, tuning.sweep_slices * ticks, fruitless=fruitless)

    def _shrink_support(self, ticks: int) -> None:
        budget = tuning.padoa_slices * ticks
        is_impatient = self._start.goal is Goal.COUNT and self._start.level > 1
        fruitless = int(tuning.fruitless_share * budget) if is_impatient else budget
        self.run(self.problem.shrink_support, self._conflicts, budget, fruitless=fruitless)

    def thin_clauses(self, ticks: int) -> None:
        """Elimination leaves redundant clauses, and without those more can be eliminated."""
        problem, start, budget = self.problem, self._start, tuning.elimination_slices * ticks
        until, exchange = start.meter.ticks + budget, start.goal is Goal.COUNT
        growth = min(16, tuning.elimination_growth * start.level)
        while True:
            size = problem.num_literals
            self.run(problem.eliminate, budget, growth=growth, exchange=exchange)
            if start.level > 0:
                self.run(problem.vivify, ticks // 2)
                self.run(problem.merge_equivalent)
            self.run(problem.sparsify, ticks)
            self.run(problem.eliminate, budget, exchange=exchange)
            if problem.num_literals >= tuning.thinning_goal * size or start.meter.ticks > until:
                return

    def settle_roles(self, ticks: int) -> None:
        """Elimination may have enlarged the support, and may have made hidden variables defined."""
        self.run(self.problem.define_by_gates)
        if self.problem.support_size > self._start.support_size:
            self._shrink_support(ticks)
        self.run(self.problem.extend_defined, self._conflicts, 2 * ticks)


def first_stage(loaded: Prepared, record: Record = UNRECORDED) -> Prepared:
    """The passes that take about as long as reading the file. They use the loaded problem up."""
    passes, problem = _Passes(loaded, loaded.problem, record), loaded.problem
    keeps_models = loaded.goal is Goal.COMPILE
    if (problem.num_xors or loaded.instance.formula.xors) and not keeps_models:
        passes.run(problem.solve_linear, 100 * problem.num_literals + 1_000_000)
    passes.run(problem.merge_equivalent)
    if not keeps_models:
        passes.run(problem.define_by_gates)
    return replace(loaded)


def next_stage(start: Prepared, record: Record = UNRECORDED) -> Prepared:
    passes, before = _Passes(start, start.problem.copy(), record), start.meter.ticks
    after = replace(start, problem=passes.problem, stage=start.stage + 1)
    if start.is_halfway:
        passes.thin_clauses(start.level_ticks)
        if start.goal is not Goal.COMPILE:
            passes.settle_roles(start.level_ticks)
        return after
    passes.find_support(ticks := start.time_slice)
    is_settled = start.meter.ticks - before < ticks and after.support_size == start.support_size
    return replace(after, level_ticks=ticks, support_is_settled=is_settled)


def next_level(start: Prepared) -> Prepared:
    return next_stage(start if start.is_halfway else next_stage(start))


def has_model(prepared: Prepared) -> Steps[bool]:
    """It uses the problem up. Nothing is counted, so any variable may be eliminated between two SAT
    calls. A call forgets most of what the one before has learnt, so each is far longer."""
    problem, meter, ticks = prepared.problem, prepared.meter, prepared.time_slice
    found = problem.decide(4 * ticks, meter)
    while found is None:
        yield
        problem.hide_all()
        problem.probe(ticks, meter)
        problem.eliminate(tuning.elimination_slices * ticks, meter)
        ticks = min(16 * ticks, _native.UNLIMITED >> 8)
        found = problem.decide(8 * ticks, meter)
    return found
