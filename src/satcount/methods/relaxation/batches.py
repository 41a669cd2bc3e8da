"""Importance draws in batches. Each has a sampler of its own, so idle threads and workers can draw
ahead, and a checkpoint can hold it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from satcount import _native
from satcount.core.polling import Poll
from satcount.engine.bounds import Bounds
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.methods.relaxation.mini_buckets import BYTES_AN_ENTRY, Relaxation
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps, finish, until_done
from satcount.runtime.streams import Stream
from satcount.runtime.workers import LostError, spare_for_task

Sampler = _native.ImportanceSampler | _native.MatchingSampler | _native.OutageSampler


class Tally(NamedTuple):
    """Of weights, each as a share of the bound."""

    draws: int = 0
    sum: tuple[float, int] = (0.0, 0)
    sum_of_squares: tuple[float, int] = (0.0, 0)

    @staticmethod
    def of(sampler: Sampler) -> Tally:
        return Tally(sampler.draws, sampler.sum, sampler.sum_of_squares)

    def plus(self, other: Tally) -> Tally:
        """In plain floats, which is enough wherever an estimate can be afforded."""
        total = math.ldexp(*self.sum) + math.ldexp(*other.sum)
        squares = math.ldexp(*self.sum_of_squares) + math.ldexp(*other.sum_of_squares)
        return Tally(self.draws + other.draws, math.frexp(total), math.frexp(squares))


@dataclass(frozen=True, eq=False)
class Recipe:
    """Mini-buckets, and what they were made from. A worker makes its own, once."""

    prepared: Prepared
    stream: Stream
    ticks: float
    memory: int
    shape: tuple[float, float]
    """Their bound and their entries."""
    made: list[_native.MiniBuckets]

    @property
    def meter(self) -> _native.Meter:
        return self.prepared.meter

    def for_task(self, poll: Poll) -> Recipe:
        if not self.made:
            self.made.append(self._remade(self.prepared.for_task(poll)))
        return replace(self, prepared=self.prepared.for_task(poll))

    def __reduce__(self) -> tuple[Any, ...]:
        return Recipe, (self.prepared, self.stream, self.ticks, self.memory, self.shape, [])

    def _remade(self, prepared: Prepared) -> _native.MiniBuckets:
        spare = spare_for_task.get()
        if spare is not None and spare() < 2 * BYTES_AN_ENTRY * self.shape[1]:
            raise LostError("the workers have too little memory for the mini-buckets")
        question = Question(prepared.instance, Accuracy(), self.stream, {})
        relaxation = Relaxation(
            question, Budget(memory=self.memory), Bounds(prepared.instance), prepared
        )
        buckets = finish(relaxation.within(self.ticks))
        # Weights are shares of the bound, so those of other buckets cannot be added to them.
        if (buckets.log_bound, buckets.entries) != self.shape:
            raise LostError("the workers' arithmetic gives other mini-buckets")
        return buckets


def _batch(seed: int, size: int, recipe: Recipe, meter: _native.Meter) -> Steps[Tally]:
    sampler = _native.ImportanceSampler(recipe.made[0], seed, meter)
    yield from until_done(partial(sampler.run, size))
    return Tally.of(sampler)


def batches(
    resources: Resources, recipe: Recipe, stream: Stream, size: int, expected: int
) -> Iterator[Steps[Tally]]:
    """They have no end, but no more than `expected` are drawn ahead."""
    page, subtasks = resources.page("draws", recipe, stream, size), resources.subtasks
    ahead = deque[Callable[[_native.Meter], Steps[Tally]]]()

    def batch(number: int) -> Callable[[Recipe, _native.Meter], Steps[Tally]]:
        return partial(_batch, stream.child(number).seed(), size)

    def in_turn(number: int) -> Steps[Tally]:
        if str(number) not in page:
            while subtasks and len(ahead) < min(
                2 * max(resources.threads, subtasks.capacity), expected
            ):
                ahead.append(subtasks.offer(batch(number + len(ahead)), recipe))
            start = ahead.popleft() if ahead else partial(batch(number), recipe)
            page[str(number)] = yield from start(recipe.meter)
        return Tally(*page[str(number)])

    return map(in_turn, count())
