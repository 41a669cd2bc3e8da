"""The search with components and a cache, as one of several that share a problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from satcount import _native
from satcount.core import tuning
from satcount.methods.exact.search import Kernel, Wide
from satcount.parallel.entries import Batch, joined
from satcount.parallel.member import Member, Plan, Report
from satcount.parallel.tree import Handover


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchPlan(Plan):
    kernel: Kernel
    has_bounds: bool

    @property
    def makes_circuit(self) -> bool:
        return self.kernel.domain == "circuit"

    def member(self, meter: _native.Meter) -> Member:
        if self.kernel.proof is not None:
            return _Prover(self, meter)
        if self.kernel.threshold is not None:
            return _Maximizer(self, meter)
        return (_Compiler if self.makes_circuit else _Counter)(self, meter)


class _Counter(Member):
    def __init__(self, plan: SearchPlan, meter: _native.Meter) -> None:
        super().__init__(meter)
        self._kernel = plan.kernel
        self._search: Any = plan.kernel.search(plan.prepared.problem, meter)
        self._has_bounds, self._edition, self._confirming = plan.has_bounds, 0, 0
        self._statistics: _native.CountStatistics = self._search.statistics

    def take(self, plan: Plan, part: bytes) -> None:
        if self._edition != plan.edition:
            self._search.restart(_native.Scores(plan.scores))
        elif self.part == part:
            return
        self._edition, self.part = plan.edition, part
        self._search.restart_on(part)

    def run(self, ticks: int, spare_bytes: int) -> bool:
        if self._kernel.run(self._search, ticks, spare_bytes):
            self.part = None
        self._statistics = self._search.statistics
        return self.part is None

    def total(self) -> Any:
        return self._search.result()

    def bounds(self) -> tuple[Wide, Wide]:
        return self._search.bounds()  # type: ignore[no-any-return]

    @property
    def progress(self) -> float:
        return float(self._search.progress)

    @property
    def statistics(self) -> _native.CountStatistics:
        """As of its last step, so any thread may read them."""
        return self._statistics

    def exchange(self, entries: list[Batch]) -> bytes:
        """It does so only if it can show in time that its own entries hold."""
        before = self.meter.ticks
        credit = int(tuning.confirm_share * before) - self._confirming
        is_confirmed = credit >= 0 and self._search.confirm(credit)
        self._confirming += self.meter.ticks - before
        if not is_confirmed:
            return b""
        unread = (x for x in entries if x.number >= self.first_unread and x.author != self.name)
        own: bytes = self._search.exchange(joined(unread), tuning.shared_entry_work)
        self.first_unread = max([self.first_unread, *(x.number + 1 for x in entries[-1:])])
        return own

    def report(self, wanted: int, kept: int) -> Report:
        search, handovers, given = self._search, list[Handover](), 0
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


class _Maximizer(_Counter):
    """It always works alone, on the whole problem."""

    def __init__(self, plan: SearchPlan, meter: _native.Meter) -> None:
        super().__init__(plan, meter)
        self.take(plan, b"")

    def take(self, plan: Plan, part: bytes) -> None:
        assert self._kernel.threshold is not None
        self._search.set_threshold(self._kernel.threshold())
        self._search.restart(_native.Scores(plan.scores))


class _Prover(_Counter):
    """It always works alone, on the whole problem."""

    def take(self, plan: Plan, part: bytes) -> None:
        self._search.restart(_native.Scores(plan.scores))

    def run(self, ticks: int, spare_bytes: int) -> bool:
        is_done = super().run(ticks, spare_bytes)
        assert self._kernel.proof is not None
        self._kernel.proof.save_steps()
        return is_done

    def total(self) -> _native.Circuit:
        return self._search.conclude()  # type: ignore[no-any-return]


class _Compiler(_Counter):
    """Its results are nodes of its own circuit, which the others know under its name."""

    def __init__(self, plan: SearchPlan, meter: _native.Meter) -> None:
        super().__init__(plan, meter)
        self._search.tracer.set_author(self.name)

    def total(self) -> _native.Circuit | None:
        root = self._search.result()
        return None if root is None else self._search.tracer.whole(root)

    def report(self, wanted: int, kept: int) -> Report:
        def named(node: int | None) -> tuple[int, int] | None:
            return None if node is None else (self.name, node)

        report = super().report(wanted, kept)
        return report._replace(
            handovers=[
                given._replace(product=named(given.product), first=named(given.first))
                for given in report.handovers
            ],
            total=named(report.total),
            fragment=self._search.tracer.take_fragment(),
        )
