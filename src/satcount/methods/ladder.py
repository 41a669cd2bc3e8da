"""Levels of preparation that several routes share, with the easy components counted away."""

from __future__ import annotations

import threading
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace

from satcount import _native
from satcount.methods.exact.within import count_within
from satcount.prepare.schedule import Prepared


class Ladder:
    """Each rung is made once, by the first route to ask. Every route is charged its ticks, so a
    route's clock does not depend on the others."""

    def __init__(self, first: Prepared, trace: Callable[[str], None], *, is_weighted: bool) -> None:
        self._levels, self._trace, self._is_weighted = [(first, 0)], trace, is_weighted
        self._lock = threading.Lock()

    def highest(self, meter: _native.Meter) -> Prepared:
        return replace(self._levels[-1][0], meter=meter)

    def climb(self, prepared: Prepared) -> Prepared:
        meter, rung = prepared.meter, prepared.rung + 1
        if rung == len(self._levels):
            with self._lock:
                if rung == len(self._levels):
                    return self._build(prepared)
        level, ticks = self._levels[rung]
        meter.charge(ticks)
        return replace(level, meter=meter)

    def _build(self, below: Prepared) -> Prepared:
        if not below.is_halfway:
            self._trace(f"preparing at level {below.effort + 1}, since no route has finished")
        before, level = below.meter.ticks, below.next_rung()
        if not self._is_weighted and not level.is_halfway:
            level = self._without_easy_parts(level)
        self._levels.append((level, below.meter.ticks - before))
        if not level.is_halfway:
            self._trace(
                f"searching: {level.problem.num_vars} variables, support {level.support_size}"
            )
        return level

    def _without_easy_parts(self, prepared: Prepared) -> Prepared:
        """What stays is estimated as one, so epsilon and delta need not be shared out."""
        problem, meter = prepared.problem, prepared.meter
        sizes = problem.component_sizes(meter)
        if len(sizes) < 2:
            return prepared
        for how_many in sorted(
            {len(sizes) - 1, bisect_right(sizes, sizes[-1] // 8)} - {0}, reverse=True
        ):
            easy, rest = problem.components([how_many], meter)
            count, is_exact = count_within(easy.copy(), meter, prepared.allowance // 2)
            if is_exact:
                self._trace(f"counted {how_many} of {len(sizes)} components exactly")
                return replace(
                    prepared,
                    problem=rest if count else easy,
                    scale=int(prepared.factor * (count or 1)),
                )
        return prepared
