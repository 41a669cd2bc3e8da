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
from satcount.complex import Complex, Exact, plus, times
from satcount.methods.answer import Answer
from satcount.methods.exact.counting import no_weighty_model
from satcount.methods.exact.engine import count_exactly
from satcount.methods.exact.within import counting_apart
from satcount.methods.job import Job
from satcount.numerals import FLOAT_DIGITS, to_decimal
from satcount.prepare.schedule import Prepared
from satcount.steps import TICKS_A_SECOND, Task, finish
from satcount.workers.protocol import Ticket, Workers, result_of, wait_for_one

_UNDIVIDED_TICKS = TICKS_A_SECOND // 2
_CUBES_A_WORKER = 32
"""Enough that the last cube is a small part of a worker's time."""
_MANY_CUBES = 4096
_STRAGGLER_SECONDS = 0.5


def _count_cube(prepared: Prepared, work: tuple[list[int], Mapping[str, Any], int]) -> Answer:
    literals, options, memory = work
    cube = _native.conditioned(prepared.problem, literals, prepared.meter)
    return finish(counting_apart(cube, prepared.meter, options, memory, prepared.effort)[1])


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
    def __init__(self, job: Job, workers: Workers, prepared: Prepared, cubes: int) -> None:
        self._workers, self._prepared = workers, prepared
        precision = "exact" if job.formula._is_signed else job.options["precision"]
        self._terms = (
            {**job.options, "precision": precision},
            max(job.budget.spare_memory() // min(workers.size, 8), 1 << 26),
        )
        decomposer = _native.Decomposer(prepared.problem, 1, prepared.meter)
        decomposer.improve(prepared.allowance // 8 if cubes > 1 else 0)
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


def _product(job: Job, prepared: Prepared, components: list[_Component]) -> Answer:
    poll = job.budget.check
    total: Exact = prepared.times_factor((1, 0))
    error = 0.0
    for component in components:
        answers = component.root.counted()
        if not any(answer.satisfiable for answer in answers):
            return finish(no_weighty_model(job, prepared))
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
        if time.monotonic() - cube.since > _STRAGGLER_SECONDS:
            component.divide(cube, 4)


def count_divided(job: Job, workers: Workers, prepared: Prepared) -> Answer:
    levels = [prepared]

    def climb(below: Prepared) -> Prepared:
        levels.append(below.next_rung())
        return levels[-1]

    undivided = Task(count_exactly(replace(job, climb=climb), prepared), prepared.meter)
    if (answer := finish(undivided.until(_UNDIVIDED_TICKS))) is not None:
        return answer
    prepared = levels[-1].escalated if levels[-1].is_halfway else levels[-1]
    sizes = prepared.clausal.component_sizes(prepared.meter)
    first_large = max(
        1, len(sizes) - workers.size + 1, bisect_left(sizes, max(sizes, default=0) // 2) + 1
    )
    parts = prepared.clausal.components(range(first_large, len(sizes)), prepared.meter)
    goes_on = workers.size > 2
    if not sizes or (len(parts) == 1 and not goes_on and not workers.is_remote):
        return finish(undivided.until(math.inf))  # type: ignore[return-value]

    wanted = min(_CUBES_A_WORKER * workers.size, max(_MANY_CUBES, 4 * workers.size))
    cubes = 1 if len(parts) >= workers.size else wanted // len(parts)
    job.trace(f"dividing {len(parts)} components into {cubes} cubes each")
    components = [
        _Component(job, workers, replace(prepared, problem=part), cubes) for part in parts
    ]
    while not _collect_all(component.root for component in components):
        if not job.is_weighted:
            job.bounds.at_least(
                prepared.factor
                * math.prod(sum(int(a.real_count) for a in c.root.counted()) for c in components)
            )
        _split_a_straggler(workers, components)
        if not goes_on:
            wait_for_one(
                (cube.ticket for c in components for cube in c.root.running() if cube.ticket),
                job.budget,
            )
        elif (
            answer := finish(undivided.until(undivided.ticks + TICKS_A_SECOND // 50))
        ) is not None:
            return answer
    return _product(job, prepared, components)
