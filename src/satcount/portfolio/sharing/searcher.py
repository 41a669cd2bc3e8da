"""The search with components and a cache, as a member of a team."""

from __future__ import annotations

from dataclasses import dataclass

from satcount import _native
from satcount.core import tuning
from satcount.methods.exact.counting import Counter, counter_for
from satcount.methods.exact.search import Techniques
from satcount.portfolio.sharing.member import Member, Plan, Report
from satcount.portfolio.sharing.news import Item, joined
from satcount.portfolio.sharing.tree import Handover


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchPlan(Plan):
    techniques: Techniques
    seed: int
    """Of the cache's keys."""
    floats: bool
    has_bounds: bool
    bonuses: list[float]
    edition: int = 0
    """It grows whenever the bonuses change."""

    def member(self, meter: _native.Meter) -> Searcher:
        options = self.techniques.options(self.seed)
        search = counter_for(self.prepared.problem, options, meter, floats=self.floats)
        return Searcher(self, search, meter)


class Searcher(Member):
    def __init__(self, plan: SearchPlan, search: Counter, meter: _native.Meter) -> None:
        super().__init__(meter)
        self._search, self._has_bounds = search, plan.has_bounds
        self.edition: int | None = None
        self.statistics = search.statistics
        """As of its last report, so any thread may read them."""
        self._confirming = 0

    def take(self, plan: Plan, part: bytes) -> None:
        assert isinstance(plan, SearchPlan)
        if self.edition != plan.edition:
            self._search.restart(_native.Bonuses(plan.bonuses))
        elif self.part == part:
            return
        self.edition, self.part = plan.edition, part
        self._search.restart_on(part)

    def run(self, ticks: int, spare_bytes: int) -> bool:
        self._search.limit_cache(max(self._search.peak_cache_bytes + spare_bytes, 1 << 20))
        if self._search.run(ticks):
            self.part = None
        return self.part is None

    def exchange(self, news: list[Item]) -> bytes:
        """Only if it can show in time that its entries hold."""
        before = self.meter.ticks
        credit = int(tuning.confirm_share * before) - self._confirming
        is_confirmed = credit >= 0 and self._search.confirm(credit)
        self._confirming += self.meter.ticks - before
        if not is_confirmed:
            return b""
        unread = joined(i for i in news if i.number >= self.first_unread and i.author != self.name)
        self.first_unread = max([self.first_unread, *(item.number + 1 for item in news[-1:])])
        return self._search.exchange(unread, tuning.news_work)

    def report(self, wanted: int, kept: int) -> Report:
        search, handovers, given = self._search, list[Handover](), 0
        self.statistics = search.statistics
        if self.part is None:
            return Report([], None, True, search.result(), 1, None)
        while given < max(wanted, kept) and (
            found := search.hand_over(tuning.handed_ticks if given < wanted else tuning.kept_ticks)
        ):
            handovers.append(one := Handover(*found))
            given += len(one.waiting) + (one.second is not None)
        rest = search.root_part() if handovers else None
        self.part = rest[0] if rest else self.part
        bounds = search.bounds() if self._has_bounds else None
        return Report(handovers, rest, False, None, search.progress, bounds)
