"""Mini-buckets for the best choice, as wide as a budget allows."""

from __future__ import annotations

import math

from satcount import _native
from satcount.core import tuning
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps, until_done

SUMMED, CHOSEN = 1, 2
"""The kinds of variable in a `ChoiceNetwork`."""
_WIDEST = 28


class ChoiceTables:
    def __init__(
        self,
        network: _native.ChoiceNetwork,
        meter: _native.Meter,
        budget: Budget,
        *,
        in_any_order: bool = False,
    ) -> None:
        """Taking a maximum before a sum can only raise the result (Park and Darwiche 2003). So any
        order gives a bound, and the narrowest may give a better one than the right order does."""
        self.network, self._meter, self._budget = network, meter, budget
        self._planner = _native.Planner(
            network.network, meter, [] if in_any_order else network.kinds
        )
        self.width = 2
        """A table has up to 2 to this power of entries."""

    def _widest_within(self, ticks: float) -> _native.RelaxedTables:
        order = self._planner.order()

        def made(width: int) -> _native.RelaxedTables:
            return _native.RelaxedTables(self.network, order, 2.0**width, self._meter)

        def fits(tables: _native.RelaxedTables) -> bool:
            passes = 2 * tuning.table_passes if tables.is_split else 1 / 2
            is_small = tables.bytes < self._budget.spare_memory(0.6)
            return is_small and passes * tables.ticks_a_pass <= ticks

        if self._planner.ticks <= 2 * ticks and fits(whole := made(_WIDEST)):
            return whole
        best = made(self.width)
        while best.is_split and self.width < _WIDEST:
            # A bit more width at most doubles the cost, so several can often be taken at once.
            room = ticks / (2 * tuning.table_passes * best.ticks_a_pass)
            step = min(max(1, int(math.log2(room))), _WIDEST - self.width)
            if not fits(wider := made(self.width + step)):
                break
            best, self.width = wider, self.width + step
        return best

    def within(self, ticks: float) -> Steps[_native.RelaxedTables]:
        """They have ended a pass. Narrow tables get further passes while those gain enough."""
        until = self._meter.ticks + ticks
        self._planner.improve(int(tuning.network_planning * ticks))
        yield
        tables, before = self._widest_within(ticks), math.inf
        while True:
            yield from until_done(tables.tighten)
            has_time = self._meter.ticks + 2 * tables.ticks_a_pass <= until
            if not (tables.is_split and has_time and abs(before - tables.log_bound) > 1e-3):
                return tables
            before = tables.log_bound
