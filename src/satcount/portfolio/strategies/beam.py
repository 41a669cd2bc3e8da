"""A probabilistic lower bound and a guess from the bit-parallel search's forecasts, which are
unbiased."""

from __future__ import annotations

import math

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import log2_of
from satcount.engine.answer import Answer
from satcount.engine.unbiased import Unbiased
from satcount.portfolio.strategy import GroupContext, Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps


class Beam(Strategy[Answer]):
    name, role = "beam", Role.BOUND
    _own: tuple[Prepared, _native.BitParallelSearch] | None = None

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._estimates = Unbiased(context.bounds, self.name, context.question.accuracy.delta)
        self._ticks = 30.0 * tuning.epoch_ticks

    def run(self, prepared: Prepared) -> Steps[None]:
        if prepared.support_size > tuning.widest_bit_search:
            prepared.meter.charge(prepared.time_slice)
            return
        if self._own is None or prepared.is_much_smaller_than(self._own[0]):
            self._own = prepared, _native.BitParallelSearch(prepared.clausal, prepared.meter)
        self.context.forecast.next_step = self._ticks / 2
        yield
        seed = self.context.question.stream.child(f"beam {self._estimates.trials}").seed()
        forecast = self._own[1].forecast(seed, int(self._ticks))
        if forecast is None:
            self._ticks *= tuning.round_growth
        self._estimates.add(
            self._own[0], log2_of(forecast[1]) if forecast else -math.inf, forecast is not None
        )

    def achieved(self) -> Facts:
        return {"trials": self._estimates.trials}
