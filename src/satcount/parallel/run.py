"""The one way in which a strategy gets threads, workers and checkpoints for its search."""

from __future__ import annotations

import threading
import weakref
from array import array
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.engine.saved import SavedSearch
from satcount.methods.exact.search import Wide
from satcount.parallel.job import SharedJob, poll_until
from satcount.parallel.member import Member, Plan
from satcount.parallel.pool import WorkerPool
from satcount.parallel.state import SharedState, digest_of
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget

T = TypeVar("T")
Conclude = Callable[[Any, int, _native.Meter], T]
"""Makes the answer of a problem that has a model, from its total and from the number of further
sums that a term of it has gone through."""


def saved_search(pool: WorkerPool | None, name: str, prepared: Prepared) -> SavedSearch | None:
    checkpoint = pool and pool.resources.checkpoint
    saved = checkpoint.saved.searches.get(name) if checkpoint else None
    return saved if saved is not None and saved.stage == prepared.stage else None


class SharedRun(Generic[T]):
    """It starts alone. Once the run is long, its open parts go into a tree that any search can
    work on, and that a checkpoint can hold."""

    def __init__(
        self,
        name: str,
        plan: Plan,
        conclude: Conclude[T],
        budget: Budget,
        pool: WorkerPool | None,
    ) -> None:
        self._name, self._plan, self._conclude, self._budget = name, plan, conclude, budget
        self._pool = pool if pool is not None and pool.is_of_use else None
        self._is_over, self._charged = threading.Event(), 0
        # Other threads may go on with the first search while the strategy's meter is in use.
        own = self._pool and _native.Meter(poll_until(budget, self._is_over))
        first = plan.member(own or plan.prepared.meter)
        self._alone: Member | None = first
        self._first, self._statistics = weakref.ref(first), first.statistics
        self._job: SharedJob | None = None
        self._charge(first)

    def _charge(self, alone: Member) -> None:
        if self._pool is not None:
            fresh, self._charged = alone.meter.ticks - self._charged, alone.meter.ticks
            self._plan.prepared.meter.charge(fresh)

    def resume(self, saved: SavedSearch) -> bool:
        """It does so only for this very problem, which another release might prepare otherwise."""
        if self._pool is None or saved.problem != digest_of(self._plan.prepared.problem):
            return False
        self._plan = replace(self._plan, scores=array("d", saved.scores).tolist(), edition=1)
        self._share(saved)
        return True

    def _share(self, saved: SavedSearch | None = None) -> None:
        (first, self._alone), pool = (self._alone, None), self._pool
        assert first is not None and pool is not None
        state = SharedState(self._plan, self._budget.allowed_memory, saved)
        state.ticks += first.meter.ticks
        if (checkpoint := pool.resources.checkpoint) is not None:
            name = self._name
            checkpoint.follow(name, lambda record: record.searches.update({name: state.saved()}))
        self._job = SharedJob(pool, state, self._conclude, self._is_over, first)

    def restart(self, scores: list[float] | None = None) -> None:
        scores = self._plan.scores if scores is None else scores
        plan = self._plan = replace(self._plan, scores=scores, edition=self._plan.edition + 1)
        if self._alone is not None:
            self._alone.take(plan, b"")
            self._charge(self._alone)
        elif self._job is not None:
            with self._job.state.changing():
                self._job.state.restart(plan)

    def advance(self, ticks: int) -> bool:
        """Returns True once the search is done."""
        meter, pool = self._plan.prepared.meter, self._pool
        if self._alone is not None and pool is not None and pool.is_long(meter):
            self._share()
        if self._alone is None:
            assert self._job is not None
            return self._job.advance(meter)
        is_done = self._alone.run(ticks, self._budget.spare_memory(tuning.cache_share))
        self._charge(self._alone)
        return is_done

    def answer(self) -> T | None:
        """Of a search that is done. None if there is no model."""
        meter = self._plan.prepared.meter
        if self._job is not None:
            return self._job.answer(meter)  # type: ignore[no-any-return]
        assert self._alone is not None
        total = self._alone.total()
        return None if total is None else self._conclude(total, 0, meter)

    def pause(self) -> None:
        """Other searches of the run get the helpers first."""
        if self._pool is not None and self._job is not None:
            self._pool.set_aside(self._job)

    def close(self) -> None:
        if self._pool is not None and self._job is not None:
            self._pool.dismiss(self._job)

    @property
    def progress(self) -> float:
        if self._job is None:
            return self._alone.progress if self._alone else 0
        with self._job.state.changed:
            return self._job.state.tree.progress

    def bounds(self) -> tuple[Wide, Wide]:
        if self._job is not None:
            with self._job.state.changed:
                return self._job.state.tree.bounds()
        assert self._alone is not None
        return self._alone.bounds()

    @property
    def sums(self) -> int:
        """How many more roundings a term may have had than in one search."""
        return 0 if self._job is None else self._job.state.tree.sums

    @property
    def statistics(self) -> _native.CountStatistics | None:
        """Those of the first search."""
        self._statistics = first.statistics if (first := self._first()) else self._statistics
        return self._statistics
