"""Preprocessing levels that several groups share, with the easy components counted away."""

from __future__ import annotations

import threading
from bisect import bisect_right
from dataclasses import replace

from satcount import _native
from satcount.portfolio.subproblems import count_part
from satcount.prepare import passes
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Record
from satcount.runtime.steps import finish


class Levels:
    """Each stage is made once, by the first group to ask. Every group is charged its ticks, so a
    group's clock does not depend on the others."""

    def __init__(self, first: Prepared) -> None:
        self._stages, self._lock = [(first, 0)], threading.Lock()

    def highest(self, meter: _native.Meter) -> Prepared:
        return replace(self._stages[-1][0], meter=meter)

    def advance(self, below: Prepared, record: Record) -> Prepared:
        meter, stage = below.meter, below.stage + 1
        if stage == len(self._stages):
            with self._lock:
                if stage == len(self._stages):
                    before, prepared = meter.ticks, passes.next_stage(below, record)
                    if not prepared.instance.is_weighted and not prepared.is_halfway:
                        prepared = _without_easy_parts(prepared)
                    self._stages.append((prepared, meter.ticks - before))
                    return prepared
        prepared, ticks = self._stages[stage]
        meter.charge(ticks)
        return replace(prepared, meter=meter)


def _without_easy_parts(prepared: Prepared) -> Prepared:
    """What stays is estimated as one, so epsilon and delta need not be shared out."""
    problem, meter = prepared.problem, prepared.meter
    sizes = problem.component_sizes(meter)
    if len(sizes) < 2:
        return prepared
    for how_many in sorted(
        {len(sizes) - 1, bisect_right(sizes, sizes[-1] // 8)} - {0}, reverse=True
    ):
        easy, rest = problem.components([how_many], meter)
        count, is_exact = finish(count_part(easy.copy(), meter, prepared.time_slice // 2))
        if is_exact:
            return replace(
                prepared,
                problem=rest if count else easy,
                scale=int(prepared.factor) * int(count or 1),
            )
    return prepared
