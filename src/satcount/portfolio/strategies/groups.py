"""A certain upper bound from unit propagation within ever larger groups of variables."""

from __future__ import annotations

from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.methods.relaxation.groups import GroupsBound
from satcount.portfolio.strategy import GroupContext, Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class Groups(Strategy[Answer]):
    name, role, is_certain = "groups", Role.BOUND, True

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._bound = GroupsBound(context.bounds)

    def run(self, prepared: Prepared) -> Steps[None]:
        yield from ()
        self._bound.improve(prepared)
        # A larger budget is its only way to gain, and that comes with the clock.
        prepared.meter.charge(tuning.epoch_ticks + prepared.meter.ticks // 2)
