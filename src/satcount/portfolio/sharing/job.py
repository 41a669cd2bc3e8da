"""A shared count as the exact group sees it: steps of its own, and helpers who run ahead."""

from __future__ import annotations

import threading
from collections.abc import Callable

from satcount import _native
from satcount.core import tuning
from satcount.core.polling import Poll, started
from satcount.engine.answer import Answer
from satcount.methods.exact.counting import Wide
from satcount.portfolio.crew import Crew
from satcount.portfolio.sharing.board import Board
from satcount.portfolio.sharing.dispatch import Dispatcher
from satcount.portfolio.sharing.member import Member
from satcount.portfolio.sharing.team import Team
from satcount.portfolio.sharing.tree import Tree
from satcount.runtime.budget import POLL_SECONDS, Budget, Stopped
from satcount.runtime.workers import hands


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
        crew: Crew,
        board: Board,
        conclude: Callable[[Tree, _native.Meter], Answer],
        is_over: threading.Event,
        first: Member | None = None,
    ) -> None:
        """`conclude` gets a closed tree that has a model."""
        self._crew, self.board, self._conclude, self._is_over = crew, board, conclude, is_over
        resources = crew.resources
        self._poll, is_kept = poll_until(resources.budget, is_over), bool(resources.checkpoint)
        self._team = Team(board, first, crew.threads, resources.budget, self._poll, is_kept=is_kept)
        self._dispatch: threading.Thread | None = None
        self._error: BaseException | None = None
        crew.engage(self)
        if resources.remote is not None:
            dispatcher = Dispatcher(board, resources.remote, resources.record)
            self._dispatch = started(lambda: self._serve(dispatcher), "satcount dispatch")

    def _serve(self, dispatcher: Dispatcher) -> None:
        try:
            crew = self._crew
            dispatcher.serve(self._is_over.is_set, lambda: crew.job is self and not crew.gives_way)
            self._deliver()
        except BaseException as error:
            self._error = error

    def _deliver(self) -> None:
        """The group itself may be deep in a long step of preprocessing."""
        with self.board.changed:
            tree = self.board.tree
            has_count = tree.is_closed and tree.total is not None and not self.board.is_torn
        if has_count:
            self._crew.deliver(self._conclude(tree, _native.Meter(self._poll)))

    @property
    def uncharged(self) -> int:
        return self.board.uncharged

    @property
    def wants_help(self) -> bool:
        return not self._is_over.is_set() and self._team.has_work

    def help(self) -> None:
        """Running out of memory is left for the group to find in its turn."""
        try:
            self._team.step()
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
        self._team.stand_down(for_good=True)

    def advance(self, meter: _native.Meter) -> bool:
        """The group's step, which pays for the helpers' too. True once the tree is closed."""
        board, team = self.board, self._team
        if self._error is not None:
            raise self._error
        is_remote = self._dispatch is not None and hands(self._crew.resources.remote) > 0
        if is_remote:
            team.stand_down()
        # What helpers did while the group was elsewhere may be all that it meant to spend.
        is_behind = board.uncharged > tuning.longest_step
        has_worked = not (is_remote or is_behind) and team.step()
        with board.changed:
            if not (has_worked or board.uncharged or board.tree.is_closed):
                board.changed.wait(POLL_SECONDS)
            fresh, board.uncharged, is_closed = board.uncharged, 0, board.tree.is_closed
        if team.is_lost or board.is_torn:
            raise MemoryError
        meter.charge(fresh)
        meter.poll()
        return is_closed

    def bounds(self) -> tuple[Wide, Wide]:
        with self.board.changed:
            return self.board.tree.bounds()
