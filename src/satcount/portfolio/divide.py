"""An exact count on several workers: a product over components, each a sum over cubes.

Cubes are cut along the top of a tree decomposition. They share no cache, so together they can take
more work than the whole. Where workers are many, the undivided search therefore goes on beside
them.
"""

from __future__ import annotations

import heapq
import math
import time
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from satcount import _native
from satcount.core import tuning
from satcount.core.complex import Complex, Exact, plus, times
from satcount.core.numerals import FLOAT_DIGITS, to_decimal
from satcount.engine.answer import Answer, zero_count
from satcount.engine.ledger import Ledger
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.portfolio.scheduler import by_levels
from satcount.portfolio.strategy import Context
from satcount.portfolio.subproblems import COUNTERS, context_for, counting_apart
from satcount.prepare import passes
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.record import Record
from satcount.runtime.steps import TICKS_A_SECOND, Task, finish
from satcount.runtime.workers import Ticket, Workers, result_of, wait_for_one


def _count_cube(prepared: Prepared, work: tuple[list[int], Mapping[str, Any], int]) -> Answer:
    literals, options, memory = work
    cube = _native.conditioned(prepared.problem, literals, prepared.meter)
    part = Prepared.derived(cube, prepared.meter)
    return finish(counting_apart(part, options, memory, prepared.level)[1])


@dataclass(eq=False)
class _Cube:
    """It is counted once its own task is, or all its parts are."""

    literals: list[int]
    parts: list[_Cube] = field(default_factory=list)
    ticket: Ticket[Answer] | None = None
    since: float = 0
    answer: Answer | None = None

    def running(self) -> Iterator[_Cube]:
        if self.answer is None:
            yield from [self] if self.ticket else []
            for part in self.parts:
                yield from part.running()

    def counted(self) -> list[Answer]:
        return (
            [self.answer]
            if self.answer
            else [answer for part in self.parts for answer in part.counted()]
        )

    def collect(self) -> bool:
        """Takes in what has finished, and cancels what that makes needless."""
        if self.answer is None and self.ticket and self.ticket.future.done():
            answer = result_of(self.ticket)
            for cube in self.running():
                assert cube.ticket is not None
                cube.ticket.cancel()
            self.answer = answer
        if self.answer is None and not (self.parts and _collect_all(self.parts)):
            return False
        if self.ticket and self.answer is None:
            self.ticket.cancel()
            self.ticket = None
        return True


def _collect_all(cubes: Iterable[_Cube]) -> bool:
    are_counted = [cube.collect() for cube in cubes]
    return all(are_counted)


class _Component:
    def __init__(
        self, question: Question, budget: Budget, workers: Workers, prepared: Prepared, cubes: int
    ) -> None:
        self._workers, self._prepared = workers, prepared
        precision = "exact" if question.instance.is_signed else question.options["precision"]
        self._terms = (
            {**question.options, "precision": precision},
            max(budget.spare_memory() // min(workers.size, 8), 1 << 26),
        )
        decomposer = _native.Decomposer(prepared.problem, 1, prepared.meter)
        decomposer.improve(prepared.time_slice // 8 if cubes > 1 else 0)
        self._bonuses, self.root = decomposer.bonuses(1), _Cube([])
        self.divide(self.root, cubes)

    def divide(self, whole: _Cube, how_many: int) -> None:
        """Splits the largest part again and again, and hands the parts out, largest first."""

        def measured(literals: list[int]) -> tuple[int, list[int], int]:
            size, var = _native.next_split(
                self._prepared.problem, literals, self._bonuses, self._prepared.meter
            )
            return -size if var else 0, literals, var

        heap = [measured(whole.literals)]
        while len(heap) < how_many and heap[0][2]:
            _, literals, var = heapq.heappop(heap)
            for literal in var, -var:
                heapq.heappush(heap, measured([*literals, literal]))
        for _, literals, _ in sorted(heap):
            ticket = self._workers.submit(_count_cube, self._prepared, (literals, *self._terms))
            whole.parts.append(_Cube(literals, ticket=ticket, since=time.monotonic()))


def _product(prepared: Prepared, components: list[_Component]) -> Answer:
    poll = prepared.meter.poll
    total: Exact = prepared.times_factor((1, 0))
    error = 0.0
    for component in components:
        answers = component.root.counted()
        if not any(answer.satisfiable for answer in answers):
            return finish(zero_count(prepared))
        counts = (
            Fraction(a.count) if isinstance(a.count, Decimal) else a.count or 0 for a in answers
        )
        total = times(total, reduce(partial(plus, poll=poll), counts), poll)
        error += 1.01 * max(answer.relative_error or 0 for answer in answers)
    if not error or isinstance(total, Complex):
        return Answer.counted(total, None, True)
    return Answer.counted(to_decimal(total, FLOAT_DIGITS), error + 10.0 ** (1 - FLOAT_DIGITS), True)


def _split_a_straggler(workers: Workers, components: list[_Component]) -> None:
    running = [(cube, component) for component in components for cube in component.root.running()]
    whole = [pair for pair in running if not pair[0].parts]
    if whole and len(running) < workers.size:
        cube, component = min(whole, key=lambda pair: pair[0].since)
        if time.monotonic() - cube.since > tuning.straggler_seconds:
            component.divide(cube, 4)


def count_divided(
    question: Question, resources: Resources, ledger: Ledger, workers: Workers
) -> Answer:
    prepared = Preprocessor(ledger, resources).at_level(0)

    def advance(below: Prepared, record: Record) -> Prepared:
        nonlocal prepared
        prepared = passes.next_stage(below, record)
        return prepared

    context = context_for(question, resources, ledger, advance)
    undivided = Task(by_levels(COUNTERS, context, prepared), prepared.meter)
    if (answer := finish(undivided.until(tuning.undivided_ticks))) is not None:
        return answer
    return _count_cubes(
        context,
        workers,
        passes.next_stage(prepared) if prepared.is_halfway else prepared,
        undivided,
    )


def _count_cubes(
    context: Context, workers: Workers, prepared: Prepared, undivided: Task[Answer]
) -> Answer:
    question, budget = context.question, context.resources.budget
    sizes = prepared.clausal.component_sizes(prepared.meter)
    first_large = max(
        1, len(sizes) - workers.size + 1, bisect_left(sizes, max(sizes, default=0) // 2) + 1
    )
    parts = prepared.clausal.components(range(first_large, len(sizes)), prepared.meter)
    goes_on = workers.size > 2
    if not sizes or (len(parts) == 1 and not goes_on and not workers.is_remote):
        return finish(undivided.until(math.inf))  # type: ignore[return-value]

    wanted = min(tuning.cubes_per_worker * workers.size, max(tuning.most_cubes, 4 * workers.size))
    cubes = 1 if len(parts) >= workers.size else wanted // len(parts)
    context.resources.record.note(
        "divide", prepared.level, {"components": len(parts), "cubes": cubes}
    )
    components = [
        _Component(question, budget, workers, replace(prepared, problem=part), cubes)
        for part in parts
    ]
    while not _collect_all(component.root for component in components):
        if not question.instance.is_weighted:
            context.ledger.at_least(
                prepared,
                math.prod(sum(int(a.real_count) for a in c.root.counted()) for c in components),
            )
        _split_a_straggler(workers, components)
        if not goes_on:
            wait_for_one(
                (cube.ticket for c in components for cube in c.root.running() if cube.ticket),
                budget,
            )
        elif (
            answer := finish(undivided.until(undivided.ticks + TICKS_A_SECOND // 50))
        ) is not None:
            return answer
    return _product(prepared, components)
