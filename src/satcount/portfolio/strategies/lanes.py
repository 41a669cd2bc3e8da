"""Listing the models, 512 nodes of the search at a time: for millions of them with no structure."""

from __future__ import annotations

import math
import threading
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import exact_binary
from satcount.engine.answer import Answer, zero_count
from satcount.methods.exact.counting import (
    Count,
    Wide,
    needs_floats,
    rounded_answer,
    rounding_error,
)
from satcount.portfolio.sharing.board import Board, stored_page
from satcount.portfolio.sharing.job import SharedJob
from satcount.portfolio.sharing.lister import LanePlan, Lister
from satcount.portfolio.sharing.tree import Tree
from satcount.portfolio.strategy import Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, until_done

_SUMS = 600
"""The further roundings of a term; see native/sample/lane_search.hpp."""


class LaneSearch(Strategy[Answer]):
    """A run that takes far longer than its forecast is paused, and may go on at the next level."""

    name, role = "lanes", Role.EXACT
    _best: tuple[Prepared, _native.LaneSearch] | None = None
    _board: Board | None = None
    """Once it is shared, this has the work so far."""

    def is_ready(self, prepared: Prepared) -> bool:
        question = self.context.question
        return (
            prepared.level > 1
            and not prepared.is_halfway
            and prepared.support_size <= tuning.widest_lanes
            and (not question.instance.is_weighted or needs_floats(question, prepared))
            and not question.instance.is_signed
        )

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        self._rival_cost = rival_cost
        # A forecast that is far out of reach would not come within it by one more level.
        if math.inf > self.cost > 1000 * tuning.lane_patience * prepared.time_slice:
            return
        search = _native.LaneSearch(prepared.clausal, prepared.meter)
        seed = self.context.question.stream.child(f"lanes {prepared.level}").seed()
        forecast = search.forecast(seed, int(tuning.lane_pilot * prepared.time_slice))
        if forecast is not None:
            # A sample that met no model has probably missed the deepest parts of the tree.
            cost = forecast[0] * (1 if forecast[1][0] else tuning.forecast_margin**2)
            if 2 * cost < self.cost:  # it takes a clear gain to drop the work done so far
                self._best, self.cost, self._board = (prepared, search), cost, None
                self.context.place["lanes"] = prepared.stage, cost
        yield

    def patience(self, prepared: Prepared) -> float:
        return tuning.lane_patience if self.cost <= self._rival_cost else 0

    def resume(self, prepared: Prepared) -> None:
        stage, cost = self.context.place.get("lanes", (None, math.inf))
        if stage != prepared.stage or self.context.crew is None:
            return
        self._best, self.cost = (
            (prepared, _native.LaneSearch(prepared.clausal, prepared.meter)),
            cost,
        )
        if page := stored_page(self.context.crew.resources.checkpoint, "lanes", prepared):
            self._share(page)

    def _share(self, page: dict[str, Any] | None = None) -> Board:
        assert self._best is not None and self.context.crew is not None
        (own, search), resources = self._best, self.context.crew.resources
        plan = LanePlan(
            prepared=replace(own, problem=own.clausal), is_weighted=own.instance.is_weighted
        )
        board = self._board = Board(plan, resources.budget.allowed_memory, page)
        if page is None:
            with board.changed:
                board.enter(
                    board.tree, board.tree.pending[0], Lister(plan, search, own.meter).saved()
                )
        if resources.checkpoint is not None:
            resources.checkpoint.follow("lanes", board.page)
        return board

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        assert self._best is not None
        (own, _), context = self._best, self.context
        context.forecast.expect_end(prepared.meter, self.cost)
        with closing(self._listing()) as steps:
            task = Task(steps, prepared.meter)
            while not task.is_done:
                if task.ticks > tuning.forecast_margin * self.cost + tuning.first_step:
                    self.cost *= tuning.forecast_margin
                    context.place["lanes"] = own.stage, self.cost
                    return None
                task.step()
                if (spent := self._board.ticks if self._board else task.ticks) < self.cost:
                    context.resources.record.pace.note(spent / self.cost)
                yield
        return task.answer or (yield from zero_count(own))

    def _listing(self) -> Steps[Answer | None]:
        """None if there is no model."""
        assert self._best is not None
        (own, search), crew = self._best, self.context.crew
        alone = Task(until_done(search.run), own.meter)
        while not (self._board or (crew and crew.is_of_use and crew.is_long(own.meter))):
            alone.step()
            self._note(search.weight, 0)
            if alone.is_done:
                total = search.weight if own.instance.is_weighted else search.num_models
                return _answer(own, total, 0) if search.num_models else None
            yield
        assert crew is not None
        board = self._board or self._share()
        job = SharedJob(crew, board, partial(_concluded, own), threading.Event())
        try:
            while not job.advance(own.meter):
                self._note(job.bounds()[0], board.tree.sums)
                yield
        finally:
            crew.dismiss(job)
        return None if board.tree.total is None else _concluded(own, board.tree, own.meter)

    def _note(self, found: Wide, sums: int) -> None:
        assert self._best is not None
        error = Fraction(rounding_error(self._best[0], _SUMS + sums))
        self.context.ledger.at_least(self._best[0], exact_binary(*found) * (1 - error))


def _answer(prepared: Prepared, total: Count, sums: int) -> Answer:
    if isinstance(total, int):
        return Answer.exact(prepared, total)
    return rounded_answer(prepared, total, _SUMS + sums)


def _concluded(prepared: Prepared, tree: Tree, meter: _native.Meter) -> Answer:
    assert tree.total is not None
    return _answer(replace(prepared, meter=meter), tree.total, tree.sums)
