"""The lane search as a member of a team."""

from __future__ import annotations

from dataclasses import dataclass

from satcount import _native
from satcount.core import tuning
from satcount.methods.exact.counting import Count
from satcount.portfolio.sharing.member import Member, Plan, Report
from satcount.portfolio.sharing.tree import Handover


@dataclass(frozen=True, eq=False, kw_only=True)
class LanePlan(Plan):
    is_weighted: bool

    def member(self, meter: _native.Meter) -> Lister:
        return Lister(self, _native.LaneSearch(self.prepared.problem, meter), meter)


class Lister(Member):
    def __init__(self, plan: LanePlan, search: _native.LaneSearch, meter: _native.Meter) -> None:
        super().__init__(meter)
        self._search, self._is_weighted = search, plan.is_weighted
        self._ceiling, self._saved_at = plan.prepared.problem.most_weight(), meter.ticks

    def take(self, plan: Plan, part: bytes) -> None:
        if self.part != part:
            self._search.restart_on(part)
            self.part, self._saved_at = part, self.meter.ticks

    def run(self, ticks: int, spare_bytes: int) -> bool:
        if self._search.run(ticks):
            self.part = None
        return self.part is None

    def _found(self) -> Count | None:
        search = self._search
        if not search.num_models:
            return None
        return search.weight if self._is_weighted else search.num_models

    def saved(self, half: bytes | None = None) -> Report:
        """Hands over the models so far."""
        one: Count = (1.0, 0) if self._is_weighted else 1
        given = Handover(one, [], self._found(), None if half is None else (half, self._ceiling))
        self._search.forget_models()
        self.part, self._saved_at = self._search.open_part(), self.meter.ticks
        return Report([given], (self.part, self._ceiling), False, None, 0, None)

    def report(self, wanted: int, kept: int) -> Report:
        if self.part is None:
            return Report([], None, True, self._found(), 1, None)
        spent = self.meter.ticks - self._saved_at
        if wanted > 0 and spent >= tuning.handed_ticks:
            return self.saved(self._search.give_half())
        if spent >= tuning.kept_ticks:
            return self.saved()
        return Report([], None, False, None, 0, None)
