"""Search first, and prepare and decompose more only as the search proves hard."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Generic, TypeVar

from satcount import _native
from satcount.methods.exact.run import Run
from satcount.methods.job import Job
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, Task

T = TypeVar("T")
Guide = Callable[[_native.Decomposer, Prepared], _native.Bonuses]

_TICKS_A_NODE = 200
_TICKS_A_LITERAL_TO_START, _TICKS_A_LITERAL_TO_PREPARE = 20, 200
_PESSIMISM = 1000
"""A search often takes this many times less than its decomposition promises."""
_FIRST_LOOK = 300_000
"""Ticks of search before its progress means anything."""
_HEADWAY, _NO_HEADWAY = 1 / 4, 1 / 64
"""Shares of the search tree."""
_SMALL = 6000
"""Literals. A larger problem that ends within the first glance does so without a decomposition."""


def along_the_tree(decomposer: _native.Decomposer, prepared: Prepared) -> _native.Bonuses:
    # A decomposition as wide as the support promises nothing, and conflicts guide better.
    narrowness = prepared.support_size / max(decomposer.width, 1)
    return decomposer.bonuses(0.3 * math.exp(3 * min(narrowness, 4.5)))


class _Attempt(Generic[T]):
    """One run, along the best decomposition found for its problem so far."""

    def __init__(self, job: Job, run: Run[T], guide: Guide) -> None:
        self._job, self._run, self._guide = job, run, guide
        self._log_cost = math.inf
        self._task = Task(run.answer(), run.prepared.meter)

    @cached_property
    def _decomposer(self) -> _native.Decomposer:
        prepared, seed = self._run.prepared, self._job.stream.child("tree").seed()
        return _native.Decomposer(prepared.clausal, seed, prepared.meter)

    def is_outdone_by(self, prepared: Prepared) -> bool:
        own, other = self._run.prepared.problem, prepared.problem
        return (
            prepared.is_much_smaller_than(self._run.prepared)
            or other.num_vars < 0.95 * own.num_vars
            or other.num_hidden < 0.9 * own.num_hidden
            or not self._run.suits(prepared)
        )

    def decompose(self, ticks: int) -> None:
        self._decomposer.improve(ticks)
        # A restart loses what has been counted.
        if self._decomposer.log_cost < self._log_cost - 1 - 8 * self._run.search.progress:
            self._log_cost = self._decomposer.log_cost
            self._job.trace(f"counting along a decomposition of width {self._decomposer.width}")
            self._run.search.restart(self._guide(self._decomposer, self._run.prepared))

    def search(self, ticks: int) -> Steps[T | None]:
        task, allowance = self._task, self._run.prepared.allowance
        # Where the decomposition promises an end that is near, more preparation would be wasted.
        promised = _TICKS_A_NODE * 2 ** min(self._log_cost, 100)
        is_promising = promised <= _PESSIMISM * allowance
        start, ticks = task.ticks, max(ticks, int(promised) if promised <= 24 * allowance else 0)
        outlook, has_tables = self._job.outlook, self._log_cost < math.inf
        while task.ticks < start + ticks:
            task.step()
            if task.is_done:
                break
            spent, progress = task.ticks - start, self._run.search.progress
            if is_promising or (spent > _FIRST_LOOK and progress > _HEADWAY):
                outlook.expect_end(self._run.prepared.meter, 1)
            outlook.is_stuck = spent > _FIRST_LOOK and progress < _NO_HEADWAY and not is_promising
            yield
            # More preparation is the better hope for a search that is so far from its end.
            if outlook.is_stuck and progress < _NO_HEADWAY**2 and spent > ticks / 3:
                break
            # Tables come only after some search, which may be cheaper and keeps fractions exact.
            if has_tables and spent > _FIRST_LOOK:
                has_tables = False
                if (answer := (yield from self._run.without_search(self._decomposer))) is not None:
                    return answer
        outlook.is_stuck = False
        return task.answer


def _no_shortcut(_job: Job, _prepared: Prepared) -> Steps[None]:
    yield from ()


def escalating(
    job: Job,
    prepared: Prepared,
    start: Callable[[Job, Prepared], Run[T]],
    guide: Guide = along_the_tree,
    shortcut: Callable[[Job, Prepared], Steps[T | None]] = _no_shortcut,
) -> Steps[T]:
    """The shortcut is tried on each rung of preparation, before the search."""
    job.outlook.next_step = _TICKS_A_LITERAL_TO_START * prepared.problem.num_literals
    yield
    is_small = prepared.problem.num_literals <= _SMALL
    if not is_small and (answer := (yield from shortcut(job, prepared))) is not None:
        return answer
    attempt = _Attempt(job, start(job, prepared), guide)
    # The first preparation is cheap and gains the most, so the search before it is only a glance.
    if is_small:
        attempt.decompose(0)
    answer = yield from attempt.search(prepared.allowance // 2)
    while answer is None:
        job.outlook.next_step = _TICKS_A_LITERAL_TO_PREPARE * prepared.problem.num_literals
        yield
        prepared = job.next_rung(prepared)
        yield
        answer = yield from shortcut(job, prepared)
        if answer is not None or prepared.is_halfway:
            continue
        if attempt.is_outdone_by(prepared):
            del attempt  # frees the old cache before the new one grows
            attempt = _Attempt(job, start(job, prepared), guide)
        attempt.decompose(prepared.allowance // 3)
        answer = yield from attempt.search(8 * prepared.allowance)
    return answer
