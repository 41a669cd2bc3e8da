"""The search as a counter that starts alone, and becomes a team's once the run is long."""

from __future__ import annotations

import threading
import weakref
from array import array
from dataclasses import replace
from functools import partial
from typing import Any

from satcount import _native
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.question import Question
from satcount.methods.exact.counting import Count, Counting, allows_floats, counted_answer
from satcount.portfolio.crew import Crew
from satcount.portfolio.sharing.board import Board
from satcount.portfolio.sharing.job import SharedJob, poll_until
from satcount.portfolio.sharing.searcher import Searcher, SearchPlan
from satcount.portfolio.sharing.tree import Tree
from satcount.prepare.prepared import Prepared


def _concluded(prepared: Prepared, tree: Tree, meter: _native.Meter) -> Answer:
    assert tree.total is not None
    return counted_answer(replace(prepared, meter=meter), tree.total, tree.sums)


def _page(board: Board) -> dict[str, Any]:
    assert isinstance(board.plan, SearchPlan)
    return board.page() | {"bonuses": array("d", board.plan.bonuses).tobytes()}


class SharedCounting(Counting):
    """The first search has a meter of its own, since other threads may go on with it while the
    group's meter is in use."""

    def __init__(self, question: Question, ledger: Ledger, prepared: Prepared, crew: Crew) -> None:
        self._crew, self._is_over = crew, threading.Event()
        self._meter = _native.Meter(poll_until(crew.resources.budget, self._is_over))
        self._charged, self._bonuses = 0, list[float]()
        self.job: SharedJob | None = None
        self._statistics: _native.CountStatistics
        super().__init__(question, crew.resources.budget, ledger, prepared)
        self._charge_own()

    def _own_meter(self) -> _native.Meter:
        return self._meter

    def _charge_own(self) -> None:
        fresh, self._charged = self._meter.ticks - self._charged, self._meter.ticks
        self.prepared.meter.charge(fresh)

    @property
    def progress(self) -> float:
        if self.job is None:
            return super().progress
        with self.job.board.changed:
            return self.job.board.tree.progress

    @property
    def statistics(self) -> _native.CountStatistics:
        if self.job is None:
            return super().statistics
        self._statistics = first.statistics if (first := self._first()) else self._statistics
        return self._statistics

    def restart(self, bonuses: _native.Bonuses) -> None:
        self._bonuses = bonuses.by_variable
        if self.job is None:
            super().restart(bonuses)
            self._charge_own()
            return
        board = self.job.board
        plan = board.plan
        assert isinstance(plan, SearchPlan)
        with board.changing():
            board.restart(replace(plan, bonuses=self._bonuses, edition=plan.edition + 1))

    def share(self, page: dict[str, Any] | None = None) -> SharedJob:
        """With a page, it goes on from a checkpoint."""
        prepared, checkpoint = self.prepared, self._crew.resources.checkpoint
        plan = SearchPlan(
            prepared=replace(prepared, problem=prepared.clausal),
            techniques=self._techniques,
            seed=self._seed,
            floats=self._uses_floats,
            has_bounds=self._has_bounds,
            bonuses=array("d", page["bonuses"]).tolist() if page else self._bonuses,
        )
        first = Searcher(plan, self.search, self._meter)
        if page is None:
            first.edition, first.part = plan.edition, b""
        self._first, self._statistics = weakref.ref(first), first.statistics
        del self.search
        board = Board(plan, self._budget.allowed_memory, page)
        board.ticks += self._meter.ticks
        if checkpoint is not None:
            checkpoint.follow("search", partial(_page, board))
        self.job = SharedJob(self._crew, board, partial(_concluded, prepared), self._is_over, first)
        return self.job

    def _may_be_shared(self) -> bool:
        # Else whether the count is a fraction would depend on how far the helpers get.
        is_final = self._uses_floats or not allows_floats(self._question, self.prepared)
        return is_final and self._crew.is_long(self.prepared.meter)

    def _advance(self, ticks: int) -> bool | None:
        if self.job is None and not self._may_be_shared():
            is_done, bounds = self._run_for(ticks), self.search.bounds
            self._charge_own()
        else:
            job = self.job or self.share()
            is_done, bounds = job.advance(self.prepared.meter), job.bounds
        if not is_done:
            self._note_now_and_then(bounds)
        return is_done or None

    def _further_sums(self) -> int:
        return 0 if self.job is None else self.job.board.tree.sums

    def _total(self) -> Count | None:
        return super()._total() if self.job is None else self.job.board.tree.total
