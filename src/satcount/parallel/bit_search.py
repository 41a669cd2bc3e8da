"""The bit-parallel search, as one of several that share a problem."""

from __future__ import annotations

from dataclasses import dataclass

from satcount import _native
from satcount.core import tuning
from satcount.methods.exact.search import Count, Wide
from satcount.parallel.member import Member, Plan, Report
from satcount.parallel.tree import Handover


@dataclass(frozen=True, eq=False, kw_only=True)
class BitSearchPlan(Plan):
    is_weighted: bool

    def member(self, meter: _native.Meter) -> Member:
        return _Enumerator(self, meter)


class _Enumerator(Member):
    def __init__(self, plan: BitSearchPlan, meter: _native.Meter) -> None:
        super().__init__(meter)
        self._search = _native.BitParallelSearch(plan.prepared.problem, meter)
        self._ceiling, self._saved_at = plan.prepared.problem.most_weight(), meter.ticks
        self._is_weighted = plan.is_weighted

    def take(self, plan: Plan, part: bytes) -> None:
        if self.part != part:
            self._search.restart_on(part)
            self.part, self._saved_at = part, self.meter.ticks

    def run(self, ticks: int, spare_bytes: int) -> bool:
        if self._search.run(ticks):
            self.part = None
        return self.part is None

    def total(self) -> Count | None:
        if not self._search.num_models:
            return None
        return self._search.weight if self._is_weighted else self._search.num_models

    def bounds(self) -> tuple[Wide, Wide]:
        return self._search.weight, self._ceiling

    def report(self, wanted: int, kept: int) -> Report:
        """It hands over the models so far, and half of what is left if that is wanted."""
        if self.part is None:
            return Report([], None, True, self.total(), 1, None)
        spent = self.meter.ticks - self._saved_at
        is_wanted = wanted > 0 and spent >= tuning.handed_ticks
        if not is_wanted and spent < tuning.kept_ticks:
            return Report([], None, False, None, 0, None)
        half = self._search.give_half() if is_wanted else None
        one: Count = (1.0, 0) if self._is_weighted else 1
        given = Handover(one, [], self.total(), None if half is None else (half, self._ceiling))
        self._search.forget_models()
        self.part, self._saved_at = self._search.open_part(), self.meter.ticks
        return Report([given], (self.part, self._ceiling), False, None, 0, None)
