"""Keeps the workers of a cluster busy with a shared search, from a thread of its own."""

from __future__ import annotations

import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from satcount.core import tuning
from satcount.parallel.entries import most_expensive
from satcount.parallel.state import SharedState
from satcount.parallel.tasks import Outcome, Turn, take_turn
from satcount.parallel.tree import Leaf, Tree
from satcount.runtime.budget import POLL_SECONDS
from satcount.runtime.record import Facts, Record
from satcount.runtime.workers import Ticket, Workers, capacity, collected

_SCARCE_SHARE = 1 / 8
"""Of a task's time, while some worker has nothing to do."""
_LONGEST_SECONDS = 5
_MOST_PARTS = 8


class _Sent(NamedTuple):
    ticket: Ticket[Outcome]
    tree: Tree
    leaves: list[Leaf]


class Dispatcher:
    def __init__(self, state: SharedState, workers: Workers, record: Record) -> None:
        self._state, self._workers, self._record = state, workers, record
        self._sent: list[_Sent] = []
        self._first_unread: dict[int, int] = {}
        """By search, the one heard from last at the end."""
        self._idle: list[int] = []
        """The searches whose turn has ended. Dask is likely to give their workers the next ones."""
        self._numbers, self._begun = count(), time.perf_counter()

    def serve(self, is_over: Callable[[], bool], has_its_turn: Callable[[], bool]) -> None:
        from concurrent.futures import FIRST_COMPLETED, wait

        try:
            while not is_over() and not self._state.tree.is_closed:
                if has_its_turn():
                    self._send()
                futures = [sent.ticket.future for sent in self._sent]
                if futures:
                    wait(futures, POLL_SECONDS, FIRST_COMPLETED)
                else:
                    time.sleep(POLL_SECONDS)
                for sent in self._sent.copy():
                    self._look_at(sent)
        finally:
            for sent in self._sent:
                sent.ticket.cancel()
                with self._state.changed:
                    sent.tree.pending += sent.leaves

    def _send(self) -> None:
        state, size = self._state, capacity(self._workers)
        while (idle := size - len(self._sent)) > 0:
            with state.changed:
                plan, tree, pending = state.plan, state.tree, state.tree.pending
                if not pending:
                    return
                # A part often turns out to be in the cache, and a task for it alone would be waste.
                how_many = max(1, min(_MOST_PARTS, len(pending) // (idle + size - 1)))
                leaves = tree.take(self._idle.pop() if self._idle else 0, how_many)
                # Which worker gets the task is not known, so it takes what any of them may lack.
                latest = list(self._first_unread.values())[-size:]
                entries = state.entries.since(min(latest) if len(latest) == size else 0)
                waiting, reports = len(pending), state.reports.copy()
            elapsed = time.perf_counter() - self._begun
            seconds = max(tuning.task_seconds, min(elapsed / 100, _LONGEST_SECONDS))
            turn = Turn(
                [leaf.part for leaf in leaves],
                most_expensive(entries, tuning.task_entries_bytes),
                seconds * (_SCARCE_SHARE if waiting < idle - 1 else 1),
                min(tuning.kept_parts, 2 * tuning.spare_parts * size - waiting),
                tuning.kept_parts - waiting // size,
                reports,
            )
            self._sent.append(_Sent(self._workers.submit(take_turn, plan, turn), tree, leaves))

    def _look_at(self, sent: _Sent) -> None:
        state, (ticket, tree, leaves) = self._state, sent
        if ticket.future.done():
            outcomes = collected(self._workers, ticket)
        elif not capacity(self._workers):
            outcomes = []
            ticket.cancel()
        else:
            return
        self._sent.remove(sent)
        with state.changing():
            reports = outcomes[0].reports if outcomes else []
            tree.pending += reversed(leaves[len(reports) :])
            for outcome in outcomes:
                self._enter(tree, leaves, outcome)

    def _enter(self, tree: Tree, leaves: list[Leaf], outcome: Outcome) -> None:
        state = self._state
        self._first_unread.pop(outcome.author, None)
        self._first_unread[outcome.author] = outcome.first_unread
        self._idle = [*self._idle, outcome.author][-self._workers.size :]
        state.entries.add(outcome.author, outcome.entries)
        state.ticks += outcome.ticks
        state.uncharged += int(outcome.ticks * clock_share(self._workers))
        for leaf, report, seconds in zip(leaves, outcome.reports, outcome.seconds, strict=False):
            number, first_new = next(self._numbers), len(tree.pending)
            facts: Facts = {"task": number, "after": leaf.origin, "worker_seconds": seconds}
            facts |= {
                "search": state.plan.identity,
                "search_seconds": time.perf_counter() - self._begun,
            }
            self._record.note("part", state.plan.prepared.level, facts)
            state.enter(tree, leaf, report, outcome.author)
            if not report.is_done:
                tree.pending.append(leaf)
            for left in tree.pending[first_new:]:
                left.origin = number


def clock_share(workers: Workers) -> float:
    """Of remote ticks, what a clock is charged. At their full number, a large cluster would leave
    the group no turn for the work that only this machine does."""
    return 2 / max(2, workers.size)
