"""Finding choices that may be good, and counting under one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Accuracy
from satcount.engine.resources import Resources
from satcount.methods.maximize.incumbent import Choice
from satcount.portfolio.queries.count import ON_STRUCTURE
from satcount.portfolio.query import alone
from satcount.portfolio.strategy import GroupContext
from satcount.portfolio.subproblems import COUNTERS, ESTIMATORS
from satcount.prepare.prepared import Goal, Instance, Prepared
from satcount.runtime.steps import Steps, Task
from satcount.runtime.streams import Stream

_MOST_COPIED_LITERALS = 20_000_000


def literals_of(prepared: Prepared, codes: Sequence[int]) -> list[int]:
    """From values for the chosen variables that the problem still has, to the whole choice."""
    true = set(_native.whole_choice(prepared.problem, codes, prepared.meter))
    assert all(var in true or -var in true for var in prepared.instance.chosen)
    return [var if var in true else -var for var in prepared.instance.chosen]


def under(instance: Instance, literals: Sequence[int]) -> Instance:
    return replace(instance, assume=[*instance.assume, *literals], chosen=())


def count_within(
    context: GroupContext,
    instance: Instance,
    meter: _native.Meter,
    ticks: float,
    accuracy: Accuracy | None = None,
    label: str = "",
) -> Steps[Answer]:
    """Counts exactly, or estimates if it has an accuracy. If the ticks run out, it gives the
    certain bounds alone."""
    strategies = [*ON_STRUCTURE, *COUNTERS, *(ESTIMATORS if accuracy else ())]
    epsilon, delta, _ = accuracy or Accuracy()
    question = context.question.about(instance, label, epsilon, delta)
    bounds, resources = Bounds(instance, delta), Resources(context.resources.budget)
    steps = alone(strategies, Goal.COUNT, question, resources, bounds, meter)
    meter.charge(tuning.choice_ticks)
    answer = yield from Task(steps, meter).until(ticks)
    return answer or Answer(None, bounds.lower, bounds.upper, 1, "bounds", bounds.satisfiable)


def choice_of(literals: Sequence[int], answer: Answer) -> Choice:
    estimate = None if answer.count is None else answer.real_count
    return Choice(literals, answer.lower or 0, estimate, answer.guarantee != "pac")


def proposals(prepared: Prepared, stream: Stream) -> Iterator[list[int] | None]:
    """Choices from ever more copies, as codes, with a None after each step of work. It starts
    afresh whenever the copies have doubled a few times, and ends if there is no model."""
    problem, meter = prepared.clausal, prepared.meter
    most = max(1, _MOST_COPIED_LITERALS // (1 + prepared.size))
    for attempt in count():
        proposer = _native.Proposer(problem, stream.child(attempt).seed(), meter)
        for copies in range(1, 1 + min(most, 8 << attempt.bit_length())):
            proposer.add_copy()
            while (
                is_found := proposer.run(tuning.first_step + 100 * copies * prepared.size)
            ) is None:
                yield None
            if not is_found:
                return
            yield proposer.choice() if copies.bit_count() == 1 else None
