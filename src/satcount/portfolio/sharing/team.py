"""The searches of one problem on this machine. Any thread may take a step with any of them."""

from __future__ import annotations

from dataclasses import dataclass

from satcount import _native
from satcount.core import tuning
from satcount.core.polling import Poll
from satcount.portfolio.sharing.board import Board
from satcount.portfolio.sharing.member import Member
from satcount.portfolio.sharing.tree import Leaf, Tree
from satcount.runtime.budget import Budget


@dataclass(eq=False)
class _Seat:
    member: Member | None
    """None until its first step, which has the time to make it."""
    tree: Tree | None = None
    leaf: Leaf | None = None
    is_busy: bool = False


class Team:
    def __init__(
        self,
        board: Board,
        first: Member | None,
        size: int,
        budget: Budget,
        poll: Poll,
        *,
        is_kept: bool,
    ) -> None:
        self._board, self._size, self._budget, self._poll = board, size, budget, poll
        self._kept_parts = tuning.kept_parts if is_kept else 0
        self._seats, self._is_disbanded = [_Seat(first)], False

    def _has_leaf(self, seat: _Seat) -> bool:
        return seat.leaf is not None and seat.tree is self._board.tree

    def _free_seat(self) -> _Seat | None:
        free = [seat for seat in self._seats if not seat.is_busy]
        if busiest := next(filter(self._has_leaf, free), None):
            return busiest
        if not self._board.tree.pending:
            return None
        return free[0] if free else _Seat(None) if len(self._seats) < self._size else None

    @property
    def has_work(self) -> bool:
        with self._board.changed:
            return self._free_seat() is not None

    def step(self) -> bool:
        """False if there was nothing to do. Only the last search raises MemoryError: another is
        given up, and its leaf goes back."""
        board = self._board
        with board.changing():
            if (seat := self._free_seat()) is None:
                return False
            if seat not in self._seats:
                self._seats.append(seat)
            if not self._has_leaf(seat):
                taker = seat.member.name if seat.member else ""
                seat.tree, [seat.leaf] = board.tree, board.tree.take(taker, 1)
            seat.is_busy = True
        try:
            self._work(seat)
        except MemoryError:
            with board.changed:
                self._vacate(seat)
                self._seats.remove(seat)
                self._size = len(self._seats)
            if not self._size:
                raise
        except BaseException:
            with board.changed:  # a search that was interrupted cannot go on
                self._vacate(seat)
                seat.member = None
            raise
        finally:
            with board.changed:
                seat.is_busy = False
                if self._is_disbanded:
                    self._vacate(seat)
        return True

    @property
    def is_lost(self) -> bool:
        return not self._size

    def _vacate(self, seat: _Seat) -> None:
        if seat.tree is not None and seat.leaf is not None:
            seat.tree.pending.append(seat.leaf)
        seat.leaf = None

    def stand_down(self, *, for_good: bool = False) -> None:
        """Leaves the work to others."""
        with self._board.changed:
            self._is_disbanded |= for_good
            for seat in self._seats:
                if not seat.is_busy:
                    self._vacate(seat)

    def _work(self, seat: _Seat) -> None:
        board, tree, leaf = self._board, seat.tree, seat.leaf
        assert tree is not None and leaf is not None
        plan = board.plan
        member = seat.member = seat.member or plan.member(_native.Meter(self._poll))
        before = member.meter.ticks
        member.take(plan, leaf.part)
        with board.changed:
            news = board.news.since(member.first_unread)
        own = member.exchange(news)
        spare = self._budget.spare_memory(tuning.cache_share)
        if member.run(tuning.shared_step, spare // len(self._seats)):
            own += member.exchange([])
        waiting = len(tree.pending)
        report = member.report(
            tuning.spare_parts * (self._size - 1) - waiting, self._kept_parts - waiting
        )
        with board.changing():
            board.news.add(member.name, own)
            board.ticks += member.meter.ticks - before
            board.uncharged += member.meter.ticks - before
            board.enter(tree, leaf, report, member.name)
            seat.leaf = None if report.is_done else leaf
