"""A worker's turn at a shared search. Its search stays in the worker for the next turn, but no
result depends on that."""

from __future__ import annotations

import threading
import time
import weakref
from typing import NamedTuple

from satcount import _native
from satcount.core import tuning
from satcount.core.polling import Poll, no_poll
from satcount.parallel.entries import Batch
from satcount.parallel.member import Plan, Report
from satcount.runtime.workers import spare_for_task

_IDLE_SECONDS = 10


class Turn(NamedTuple):
    parts: list[bytes]
    """To be counted in this order, for as long as the time lasts."""
    entries: list[Batch]
    seconds: float
    wanted: int
    kept: int
    reports: dict[int, int]
    """How many reports of each search have arrived."""


class Outcome(NamedTuple):
    reports: list[Report]
    seconds: list[float]
    ticks: int
    author: int
    first_unread: int
    entries: bytes


class _Resident:
    def __init__(self, plan: Plan) -> None:
        self.identity = plan.identity
        polls = self.polls = list[Poll]([plan.prepared.meter.poll])
        self.member = plan.member(_native.Meter(lambda: polls[0]()))
        self.eviction: threading.Timer | None = None


_lock = threading.Lock()
_residents: list[_Resident] = []


def _evict(resident: _Resident | None) -> None:
    with _lock:
        _residents[:] = [other for other in _residents if other is not resident]
    del resident
    _native.release_memory()


def _wake(plan: Plan, turn: Turn) -> _Resident:
    def fits(resident: _Resident) -> bool:
        """A circuit needs every fragment, so a search whose report was lost cannot go on."""
        arrived = turn.reports.get(resident.member.name, 0) == resident.member.num_reports
        return resident.identity == plan.identity and (arrived or not plan.makes_circuit)

    with _lock:
        for resident in _residents:
            if resident.eviction is not None and not fits(resident):
                resident.eviction.cancel()
        _residents[:] = filter(fits, _residents.copy())
        found = max(_residents, key=lambda one: one.member.part == turn.parts[0], default=None)
        if found is not None:
            _residents.remove(found)
    if found is None:
        _native.release_memory()
        return _Resident(plan)
    if found.eviction is not None:
        found.eviction.cancel()
    found.polls[0], found.eviction = plan.prepared.meter.poll, None
    return found


def _rest(resident: _Resident) -> None:
    """A worker is not told when a count ends, so a search that is left alone frees its memory."""
    resident.polls[0] = no_poll
    held = weakref.ref(resident)
    resident.eviction = threading.Timer(_IDLE_SECONDS, lambda: _evict(held()))
    resident.eviction.daemon = True
    resident.eviction.start()
    with _lock:
        _residents.append(resident)


def take_turn(plan: Plan, turn: Turn) -> Outcome:
    resident, spare = _wake(plan, turn), spare_for_task.get()
    assert spare is not None
    member, reports, seconds, entries = resident.member, list[Report](), list[float](), b""
    before, deadline = member.meter.ticks, time.perf_counter() + turn.seconds
    for part in turn.parts:
        begun = time.perf_counter()
        member.take(plan, part)
        if turn.entries and member.first_unread <= turn.entries[-1].number:
            entries += member.exchange(turn.entries)
        while not member.run(tuning.shared_step, spare()) and time.perf_counter() < deadline:
            pass
        entries += member.exchange(turn.entries)
        reports.append(member.report(turn.wanted, turn.kept))
        seconds.append(time.perf_counter() - begun)
        if time.perf_counter() >= deadline:
            break
    outcome = Outcome(
        reports,
        seconds,
        member.meter.ticks - before,
        member.name,
        member.first_unread,
        _native.most_expensive_entries(entries, tuning.task_entries_bytes),
    )
    member.num_reports += len(reports)
    _rest(resident)
    return outcome
