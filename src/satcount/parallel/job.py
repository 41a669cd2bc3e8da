"""A shared search as its strategy sees it: steps of its own, and helpers who run ahead."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from satcount import _native
from satcount.core import tuning
from satcount.core.polling import Poll, started
from satcount.parallel.dispatch import Dispatcher
from satcount.parallel.local import LocalSearches
from satcount.parallel.member import Member
from satcount.parallel.pool import WorkerPool
from satcount.parallel.state import SharedState
from satcount.runtime.budget import POLL_SECONDS, Budget, Stopped
from satcount.runtime.workers import capacity


def poll_until(budget: Budget, is_over: threading.Event) -> Poll:
    """A meter keeps its poll alive, so this must not hold the search."""

    def poll() -> None:
        budget.check()
        if is_over.is_set():
            raise Stopped("interrupt")

    return poll


class SharedJob:
    def __init__(
        self,
        pool: WorkerPool,
        state: SharedState,
        conclude: Callable[[Any, int, _native.Meter], Any],
        is_over: threading.Event,
        first: Member,
    ) -> None:
        """See `Conclude` in run.py."""
        self._pool, self.state, self._conclude, self._is_over = pool, state, conclude, is_over
        resources = pool.resources
        self._poll, is_kept = poll_until(resources.budget, is_over), bool(resources.checkpoint)
        self._local = LocalSearches(
            state, first, pool.threads, resources.budget, self._poll, is_kept=is_kept
        )
        self._dispatch: threading.Thread | None = None
        self._error: BaseException | None = None
        self._answer: Any = None
        self._concluding = threading.Lock()
        pool.engage(self)
        if resources.remote is not None:
            dispatcher = Dispatcher(state, resources.remote, resources.record)
            self._dispatch = started(lambda: self._serve(dispatcher), "satcount dispatch")

    def _serve(self, dispatcher: Dispatcher) -> None:
        try:
            pool = self._pool
            dispatcher.serve(self._is_over.is_set, lambda: pool.job is self and not pool.gives_way)
            self._deliver()
        except BaseException as error:
            self._error = error

    def answer(self, meter: _native.Meter) -> Any:
        """Of a closed tree; None if there is no model. Linking a circuit is done only once."""
        with self._concluding:
            if self._answer is None and (total := self.state.total(meter)) is not None:
                self._answer = self._conclude(total, self.state.tree.sums, meter)
            return self._answer

    def _deliver(self) -> None:
        """The strategy itself may be waiting for a long step of preprocessing."""
        with self.state.changed:
            is_done = self.state.tree.is_closed and not self.state.is_torn
        if is_done and self._pool.takes_answers:
            self._pool.answer = self._pool.answer or self.answer(_native.Meter(self._poll))

    @property
    def uncharged(self) -> int:
        return self.state.uncharged

    @property
    def wants_help(self) -> bool:
        return not self._is_over.is_set() and self._local.has_work

    def help(self) -> None:
        """Running out of memory is left for the group to find in its turn."""
        try:
            self._local.step()
            self._deliver()
        except MemoryError:
            pass
        except Stopped:
            if not self._is_over.is_set():
                raise

    def dismiss(self) -> None:
        self._is_over.set()
        if self._dispatch is not None:
            self._dispatch.join()
        self._local.release(for_good=True)

    def advance(self, meter: _native.Meter) -> bool:
        """The group's step, which pays for the helpers' too. True once the tree is closed."""
        state, local = self.state, self._local
        if self._error is not None:
            raise self._error
        self._pool.engage(self)
        is_remote = self._dispatch is not None and capacity(self._pool.resources.remote) > 0
        if is_remote:
            local.release()
        # What helpers did while the group was elsewhere may be all that it meant to spend.
        is_behind = state.uncharged > tuning.longest_step
        has_worked = not (is_remote or is_behind) and local.step()
        with state.changed:
            if not (has_worked or state.uncharged or state.tree.is_closed):
                state.changed.wait(POLL_SECONDS)
            fresh, state.uncharged, is_closed = state.uncharged, 0, state.tree.is_closed
        if local.is_lost or state.is_torn:
            raise MemoryError
        meter.charge(fresh)
        meter.poll()
        return is_closed
