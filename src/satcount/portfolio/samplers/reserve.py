"""Models without a promise, for a run that may reach its timeout with no better ones."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

from satcount import _native
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.sampling.source import Source
from satcount.portfolio.samplers.sampler import METHOD, WANTED
from satcount.portfolio.strategy import Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps

_MOST_LITERALS = 20_000_000
_BATCH = 16


class Reserve(Strategy[Source]):
    """The question's state is the list that they go into."""

    name, role, is_certain = "reserve", Role.BOUND, True
    source_alone: ClassVar[Callable[[Question, Resources, _native.Meter], Steps[Source]]]

    @staticmethod
    def applies(question: Question) -> bool:
        return isinstance(question.state, list) and not question.instance.is_weighted

    def run(self, prepared: Prepared) -> Steps[None]:
        question, meter, models = self.context.question, prepared.meter, self.context.question.state
        room = _MOST_LITERALS // (1 + len(question.instance.formula.visible))
        wanted = min(question.options[WANTED], room)
        own = question._replace(options={WANTED: wanted, METHOD: "heuristic"}, state=None)
        source = yield from Reserve.source_alone(
            own, Resources(self.context.resources.budget), meter
        )
        while len(models) < wanted:
            size, before = min(_BATCH, wanted - len(models)), meter.ticks
            [rows] = yield from source.draw(size)
            models += _native.as_lists(rows, size)
            meter.charge(3 * (meter.ticks - before))  # The samplers with a promise come first.
            yield
        while True:
            meter.charge(1 << 40)
            yield
