"""Preprocessing levels that several groups share, with the easy components counted away."""

from __future__ import annotations

import threading
from bisect import bisect_right
from dataclasses import replace

from satcount import _native
from satcount.engine.context import CountPart
from satcount.engine.saved import SavedLevel
from satcount.prepare import passes
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Record
from satcount.runtime.steps import finish


class Levels:
    """Each stage is made once, by the first group to ask. Every group is charged its ticks, so a
    group's clock does not depend on the others."""

    def __init__(self, first: Prepared, count_part: CountPart | None) -> None:
        """With `count_part`, easy components are counted and taken out."""
        self._stages, self._lock = [(first, 0)], threading.Lock()
        self._count_part = None if first.instance.is_weighted else count_part
        self._saved: list[SavedLevel] | None = None

    def keep_in(self, saved: list[SavedLevel], *, are_free: bool) -> None:
        """With `are_free`, no group is charged for the stages that an earlier attempt has made."""
        first, self._saved = self._stages[0][0], saved
        for stage, level in enumerate(saved, 1):
            prepared = replace(
                first,
                problem=_native.Problem.from_bytes(level.problem),
                stage=stage,
                scale=first.scale if first.instance.is_weighted else level.scale,
                level_ticks=level.level_ticks,
                support_is_settled=level.support_is_settled,
            )
            self._stages.append((prepared, 0 if are_free else level.ticks))

    def highest(self, meter: _native.Meter) -> Prepared:
        return replace(self._stages[-1][0], meter=meter)

    def advance(self, below: Prepared, record: Record) -> Prepared:
        meter, stage = below.meter, below.stage + 1
        if stage == len(self._stages):
            with self._lock:
                if stage == len(self._stages):
                    before, prepared = meter.ticks, passes.next_stage(below, record)
                    if self._count_part and not prepared.is_halfway:
                        prepared = _without_easy_parts(prepared, self._count_part)
                    if self._saved is not None:
                        self._saved.append(_to_save(prepared, meter.ticks - before))
                    self._stages.append((prepared, meter.ticks - before))
                    return prepared
        prepared, ticks = self._stages[stage]
        meter.charge(ticks)
        return replace(prepared, meter=meter)


def _to_save(prepared: Prepared, ticks: int) -> SavedLevel:
    content = prepared.problem.to_bytes(with_factor=True)
    scale = 1 if prepared.instance.is_weighted else prepared.scale
    return SavedLevel(content, ticks, scale, prepared.level_ticks, prepared.support_is_settled)


def _without_easy_parts(prepared: Prepared, count_part: CountPart) -> Prepared:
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
