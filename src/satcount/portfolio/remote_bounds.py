"""The strategies for bounds as tasks of growing length, whose bounds enter as they come back.

Task j has its own random stream, and 1 / (j (j + 1)) of the bounds' delta.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds, Known
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.parallel.dispatch import clock_share
from satcount.portfolio.bounds_shares import num_sharing
from satcount.portfolio.strategy import GroupContext, Strategies
from satcount.portfolio.subproblems import context_for
from satcount.portfolio.turns import by_rounds
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.steps import TICKS_A_SECOND, Steps, Task, finish
from satcount.runtime.streams import Stream
from satcount.runtime.workers import Workers, capacity, spare_for_task

if TYPE_CHECKING:
    from concurrent.futures import Future

_TIME_SHARE = 1 / 4
"""Of the time so far, and of what is left, that a task may take. A stop loses the open ones."""


class _Order(NamedTuple):
    types: Strategies[Answer]
    accuracy: Accuracy
    stream: Stream
    ticks: int

    def carried_out(self, prepared: Prepared, memory: int) -> Steps[Known]:
        """The bounds are in the problem's own numbers."""
        bounds = Bounds(prepared.instance)
        share = self.accuracy._replace(delta=self.accuracy.delta / num_sharing(self.types))
        question = Question(prepared.instance, share, self.stream, {})
        first = context_for(question, Resources(Budget(memory=memory)), bounds)
        bounds.note(prepared)
        tasks = [
            Task(by_rounds(each(replace(first)), lambda: prepared), prepared.meter)
            for each in self.types
        ]
        with suppress(MemoryError):
            while sum(task.ticks for task in tasks) < self.ticks and (
                going := [task for task in tasks if not task.is_done]
            ):
                min(going, key=lambda task: task.ticks).step()
                yield
        return bounds.known()


def _on_a_worker(prepared: Prepared, order: _Order) -> Known:
    spare = spare_for_task.get()
    assert spare is not None
    return finish(order.carried_out(prepared, max(spare(), 1 << 20)))


def by_tasks(
    types: Strategies[Answer],
    context: GroupContext,
    workers: Workers,
    highest: Callable[[], Prepared],
    meter: _native.Meter,
) -> Steps[None]:
    """While there are no workers, a task runs here."""
    question, budget, bounds = context.question, context.resources.budget, context.bounds
    alone: Prepared | None = None

    def enter(prepared: Prepared, future: Future[Known]) -> None:
        if not future.cancelled() and future.exception() is None:
            bounds.learn(prepared, future.result())

    for number in count(1):
        lower, upper = bounds.log2_bounds()
        if upper - lower < tuning.narrow_enough:
            return
        prepared = highest()
        if alone is None or alone.stage != prepared.stage:
            alone = prepared.alone()
        left = budget.seconds_left
        seconds = _TIME_SHARE * min(budget.seconds, budget.seconds if left is None else left)
        order = _Order(
            types,
            question.accuracy._replace(delta=question.accuracy.delta / (number * (number + 1))),
            question.stream.child(f"bounds {number}"),
            max(tuning.bounds_task, int(seconds * TICKS_A_SECOND)),
        )
        if capacity(workers):
            ticket = workers.submit(_on_a_worker, alone, order)
            ticket.future.add_done_callback(partial(enter, prepared))
            meter.charge(int(order.ticks * clock_share(workers)))
        else:
            memory = max(budget.spare_memory(), 1 << 20)
            bounds.learn(prepared, (yield from order.carried_out(alone, memory)))
        yield
