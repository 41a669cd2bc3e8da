"""Almost uniform samples from random cells (UniGen; Chakraborty, Meel and Vardi).

A try lists a whole cell of dense rows, and gives each of its s models with chance 1 / max(L, s).
Guarantee: the chances of two models differ by a factor of at most (1 + 1 / L) (1 + 1 / (2 sqrt L)),
at any level; docs/guarantees.md has the proof. So the pilot's level only affects the speed.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

from satcount import _native
from satcount.codes.families import DENSE
from satcount.codes.tails import least_passing
from satcount.engine.resources import Resources
from satcount.methods.hashing.approxmc import first_small_level, round_estimate
from satcount.methods.sampling.source import NoModelError, Rows, Source
from satcount.methods.weighted.chain import chained
from satcount.oracle.native import NativeOracle
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, finish
from satcount.runtime.streams import Stream

_PILOT_CELLS = 3
_TRIES_A_TASK = 32
_TRIES_A_SOLVER = 1024
"""A solver remembers every model, and looks at them all for each cell."""


def least_cell(epsilon: float) -> int:
    return least_passing(lambda size: (1 + 1 / size) * (1 + 0.5 / size**0.5) <= 1 + epsilon, 1)


class _Cells(NamedTuple):
    level: int
    least: int

    def pick(
        self, oracle: NativeOracle, hashed: Prepared, stream: Stream
    ) -> Steps[list[int] | None]:
        width = hashed.support_size
        hashing = DENSE.draw(width, self.level, stream, hashed.meter)
        size = yield from oracle.count(hashing, self.level, _native.UNLIMITED)
        index = int.from_bytes(stream.child("pick").bytes(16), "little") % max(self.least, size)
        if index >= size:
            return None
        return oracle.models(self.level)[index * width : (index + 1) * width].tolist()


def _tries_apart(hashed: Prepared, work: tuple[_Cells, Stream, int]) -> list[list[int] | None]:
    (cells, stream, first), oracle = work, NativeOracle(hashed, enumerates=False)
    numbers = range(first, first + _TRIES_A_TASK)
    return [finish(cells.pick(oracle, hashed, stream.child(number))) for number in numbers]


class UniGen(Source):
    """Weights become numbers of models first. Only `survey` makes it ready to draw."""

    def __init__(
        self, prepared: Prepared, epsilon: float, stream: Stream, resources: Resources
    ) -> None:
        super().__init__(prepared, ["unigen"], math.inf, epsilon)
        self._stream, self._resources, self._hashed = stream, resources, prepared
        self._names: dict[int, int] | None = None
        if prepared.problem.is_weighted:
            plain, _, log_errors = chained(prepared, epsilon)
            self._hashed, names = plain.load(prepared.meter), prepared.problem.names()
            self._names = {
                s * v: s * names[v - 1] for v in prepared.problem.support() for s in (1, -1)
            }
            epsilon = math.expm1(math.log1p(epsilon) - sum(log_errors)) * (1 - 1e-9)
        self._cells, self._tries = _Cells(0, least_cell(epsilon)), 0
        self._oracle = NativeOracle(self._hashed, enumerates=False)
        self._from_workers: Iterator[list[int] | None] | None = None

    def survey(self) -> Steps[float]:
        """Chooses the level and sets `cost`, on a random stream of its own."""
        hashed, least, stream = self._hashed, self._cells.least, self._stream.child("pilot")
        hashing, limit = DENSE.draw(hashed.support_size, 0, stream, hashed.meter), 8 + 2 * least
        counter = partial(self._oracle.count, hashing)
        if not (estimate := (yield from counter(0, limit))):
            raise NoModelError
        if estimate == limit:
            rough, _ = yield from first_small_level(partial(counter, limit=2), 2, hashing.width - 1)
            guess = rough - limit.bit_length() + 2
            level, size = yield from first_small_level(partial(counter, limit=limit), limit, guess)
            estimate = round_estimate(level, size, limit)
        self._cells = _Cells(max(0, (estimate // least).bit_length() - 1), least)
        before = hashed.meter.ticks
        for number in range(_PILOT_CELLS):
            yield from self._cells.pick(self._oracle, hashed, stream.child(f"cell {number}"))
        tries = least / estimate if estimate < least else 1.3
        self.cost = tries * (hashed.meter.ticks - before) / _PILOT_CELLS
        return self.cost

    def _try(self) -> Steps[list[int] | None]:
        """Its result depends on its number alone, so workers change only the speed."""
        stream, self._tries = self._stream.child("tries"), self._tries + 1
        if self._resources.workers is None:
            if self._tries % _TRIES_A_SOLVER == 0:
                self._oracle = NativeOracle(self._hashed, enumerates=False)
            return (
                yield from self._cells.pick(self._oracle, self._hashed, stream.child(self._tries))
            )
        if self._from_workers is None:
            work = ((self._cells, stream, first) for first in count(1, _TRIES_A_TASK))
            tasks = self._resources.spread(_tries_apart, self._hashed, work)
            self._from_workers = (row for rows in tasks for row in rows)
        return next(self._from_workers)

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        rows, names = array("i"), self._names
        for _ in range(how_many):
            while (row := (yield from self._try())) is None:
                self._resources.budget.check()
            rows.extend(row if names is None else filter(None, map(names.get, row)))
        return [memoryview(rows)]
