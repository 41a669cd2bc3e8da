"""The searches of one problem on this machine. Any thread may take a step with any of them."""

from __future__ import annotations

from dataclasses import dataclass

from satcount import _native
from satcount.core import tuning
from satcount.core.polling import Poll
from satcount.parallel.member import Member
from satcount.parallel.state import SharedState
from satcount.parallel.tree import Leaf, Tree
from satcount.runtime.budget import Budget


@dataclass(eq=False)
class _Slot:
    member: Member | None
    """None until its first step, which has the time to make it."""
    tree: Tree | None = None
    leaf: Leaf | None = None
    is_busy: bool = False


class LocalSearches:
    def __init__(
        self,
        state: SharedState,
        first: Member | None,
        size: int,
        budget: Budget,
        poll: Poll,
        *,
        is_kept: bool,
    ) -> None:
        self._state, self._size, self._budget, self._poll = state, size, budget, poll
        self._kept_parts = tuning.kept_parts if is_kept else 0
        self._slots, self._is_closed = [_Slot(first)], False

    def _has_leaf(self, slot: _Slot) -> bool:
        return slot.leaf is not None and slot.tree is self._state.tree

    def _free_slot(self) -> _Slot | None:
        free = [slot for slot in self._slots if not slot.is_busy]
        if busiest := next(filter(self._has_leaf, free), None):
            return busiest
        if not self._state.tree.pending:
            return None
        return free[0] if free else _Slot(None) if len(self._slots) < self._size else None

    @property
    def has_work(self) -> bool:
        with self._state.changed:
            return self._free_slot() is not None

    def step(self) -> bool:
        """False if there was nothing to do. Only the last search raises MemoryError: another is
        given up, and its leaf goes back."""
        state = self._state
        with state.changing():
            if (slot := self._free_slot()) is None:
                return False
            if slot not in self._slots:
                self._slots.append(slot)
            if not self._has_leaf(slot):
                taker = slot.member.name if slot.member else 0
                slot.tree, [slot.leaf] = state.tree, state.tree.take(taker, 1)
            slot.is_busy = True
        try:
            self._work(slot)
        except MemoryError:
            with state.changed:
                self._vacate(slot)
                self._slots.remove(slot)
                self._size = len(self._slots)
            if not self._size:
                raise
        except BaseException:
            with state.changed:  # a search that was interrupted cannot go on
                self._vacate(slot)
                slot.member = None
            raise
        finally:
            with state.changed:
                slot.is_busy = False
                if self._is_closed:
                    self._vacate(slot)
        return True

    @property
    def is_lost(self) -> bool:
        return not self._size

    def _vacate(self, slot: _Slot) -> None:
        if slot.tree is not None and slot.leaf is not None:
            slot.tree.pending.append(slot.leaf)
        slot.leaf = None

    def release(self, *, for_good: bool = False) -> None:
        """Leaves the work to others."""
        with self._state.changed:
            self._is_closed |= for_good
            for slot in self._slots:
                if not slot.is_busy:
                    self._vacate(slot)

    def _work(self, slot: _Slot) -> None:
        state, tree, leaf = self._state, slot.tree, slot.leaf
        assert tree is not None and leaf is not None
        plan = state.plan
        member = slot.member = slot.member or plan.member(_native.Meter(self._poll))
        before = member.meter.ticks
        member.take(plan, leaf.part)
        with state.changed:
            entries = state.entries.since(member.first_unread)
        own = member.exchange(entries)
        spare = self._budget.spare_memory(tuning.cache_share)
        if member.run(tuning.shared_step, spare // len(self._slots)):
            own += member.exchange([])
        waiting = len(tree.pending)
        report = member.report(
            tuning.spare_parts * (self._size - 1) - waiting, self._kept_parts - waiting
        )
        with state.changing():
            state.ticks += member.meter.ticks - before
            state.uncharged += member.meter.ticks - before
            state.enter(tree, leaf, report, member.name)
            state.entries.add(member.name, own)
            slot.leaf = None if report.is_done else leaf
