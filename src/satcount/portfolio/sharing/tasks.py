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
from satcount.portfolio.sharing.member import Plan, Report
from satcount.portfolio.sharing.news import Item
from satcount.runtime.workers import spare_for_task

_IDLE_SECONDS = 10


class Turn(NamedTuple):
    parts: list[bytes]
    """To be counted in this order, for as long as the time lasts."""
    news: list[Item]
    seconds: float
    wanted: int
    kept: int


class Outcome(NamedTuple):
    reports: list[Report]
    seconds: list[float]
    ticks: int
    author: str
    first_unread: int
    news: bytes


class _Resident:
    def __init__(self, plan: Plan) -> None:
        self.team = plan.team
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


def _wake(plan: Plan, first_part: bytes) -> _Resident:
    with _lock:
        for resident in _residents:
            if resident.eviction is not None and resident.team != plan.team:
                resident.eviction.cancel()
        _residents[:] = [resident for resident in _residents if resident.team == plan.team]
        found = max(_residents, key=lambda one: one.member.part == first_part, default=None)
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
    resident, spare = _wake(plan, turn.parts[0]), spare_for_task.get()
    assert spare is not None
    member, reports, seconds, news = resident.member, list[Report](), list[float](), b""
    before, deadline = member.meter.ticks, time.perf_counter() + turn.seconds
    for part in turn.parts:
        begun = time.perf_counter()
        member.take(plan, part)
        if turn.news and member.first_unread <= turn.news[-1].number:
            news += member.exchange(turn.news)
        while not member.run(tuning.shared_step, spare()) and time.perf_counter() < deadline:
            pass
        news += member.exchange(turn.news)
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
        _native.dearest_news(news, tuning.parcel_news),
    )
    _rest(resident)
    return outcome
