"""Covering samples: a first one, then smaller ones and lower bounds on their size by turns.

native/cover has the three parts, with their sources.
"""

from __future__ import annotations

from collections.abc import Sequence

from satcount import _native
from satcount.core import tuning
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, sliced
from satcount.runtime.streams import Stream

_MOST_CANDIDATES = 12_000
"""Their matrix of exclusions then takes 18 MB."""
_MOST_ESTIMATED_COVERAGE = 0.999
"""A random choice of combinations can miss all the uncovered ones, and 1 would claim too much."""


class Covering:
    """Its attributes hold at any moment. The problem must have a model, and must have lost its
    counted variables only by fixing, merging or freeing them."""

    def __init__(self, prepared: Prepared, shown: Sequence[int], t: int, stream: Stream) -> None:
        problem, self._shown, self._meter = prepared.clausal, shown, prepared.meter
        self._fixed, self._merged = problem.fixed, problem.merged
        support = problem.support_names()
        known = {*support, *map(abs, self._fixed), *(var for var, _ in self._merged)}
        free = [var for var in shown if var not in known]
        self._columns = [*support, *free]
        self._cover = _native.Cover(problem, len(free), t, stream.seed(), self._meter)
        self.is_complete, self.coverage, self.lower = False, 0.0, 1

    @property
    def size(self) -> int:
        return self._cover.size

    def build(self) -> Steps[None]:
        builder = _native.CoverBuilder(self._cover)

        def advance(ticks: int) -> bool | None:
            if builder.run(ticks):
                return True
            # A small formula is done before its coverage is of interest.
            estimate = builder.estimate_coverage(min(ticks // 5000, 2000))
            self.coverage = min(estimate, _MOST_ESTIMATED_COVERAGE)
            return None

        yield from sliced(advance)
        self.is_complete, self.coverage = True, 1.0

    def improve(self, *, is_endless: bool) -> Steps[None]:
        """Until the sample is known to be the smallest. Unless it is endless, it also gives up when
        it has gone on for long without a gain."""
        cover, meter = self._cover, self._meter
        self.lower = cover.bound_by_independence()
        bounding, shrinking = Task(self._bounds(), meter), Task(self._shrink(), meter)
        state, last_gain = (self.size, self.lower), meter.ticks
        while self.size > self.lower:
            is_due = bounding.ticks < tuning.cover_bound_share * shrinking.ticks
            (bounding if is_due else shrinking).step()
            if state != (state := (self.size, self.lower)):
                last_gain = meter.ticks
            if not is_endless and meter.ticks > tuning.cover_ticks + 1.5 * last_gain:
                return
            yield

    def _shrink(self) -> Steps[None]:
        shrinker = _native.CoverShrinker(self._cover)
        yield from sliced(lambda ticks: shrinker.run(ticks, self.lower))

    def _bounds(self) -> Steps[None]:
        improve = _native.ExclusiveTuples(self._cover).improve
        candidates = 200
        while True:
            self.lower = max(self.lower, improve(candidates, 2000 * candidates))
            candidates = min(candidates * 5 // 4, max(2000, min(3 * self.size, _MOST_CANDIDATES)))
            yield

    def models(self) -> list[list[int]]:
        import numpy as np

        # Column 0 is the constant true. Every variable is some column, or its negation.
        table = np.ones((self.size, 1 + len(self._columns)), np.int32)
        values = np.frombuffer(self._cover.values(), np.uint8).astype(np.int32)
        table[:, 1:] = 2 * values.reshape(table[:, 1:].shape) - 1
        source = {var: (at, 1) for at, var in enumerate(self._columns, 1)}
        source |= {abs(literal): (0, 1 if literal > 0 else -1) for literal in self._fixed}
        for var, literal in reversed(self._merged):
            at, sign = source[abs(literal)]
            source[var] = at, sign if literal > 0 else -sign
        columns = [source[var][0] for var in self._shown]
        literals = np.array([source[var][1] * var for var in self._shown], np.int32)
        models: list[list[int]] = (table[:, columns] * literals).tolist()
        return models
