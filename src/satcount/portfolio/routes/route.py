"""What the strategies of `sample` share."""

from __future__ import annotations

from satcount.core import tuning
from satcount.methods.drawing.source import NoModelError, Source
from satcount.portfolio.strategy import Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps
from satcount.runtime.streams import Stream

WANTED = "samples"
"""The option that says how many will be drawn."""


class Route(Strategy[Source]):
    """Pilots draw from streams of their own, so the choice of a route does not bias its samples."""

    role = Role.EXACT

    def stream(self, label: str) -> Stream:
        return self.context.question.stream.child(f"{self.name} {label}")

    @property
    def wanted(self) -> int:
        return min(max(1, int(self.context.question.options[WANTED])), tuning.planned_samples)

    def patience(self, prepared: Prepared) -> float:
        return tuning.route_patience / (4 if prepared.is_halfway else 1)

    def run(self, prepared: Prepared) -> Steps[Source]:
        yield
        return self.source()

    def source(self) -> Source:
        """The cheapest that the pilots have found."""
        raise NotImplementedError


class Refutation(Route):
    """Beside routes that would try for ever if there were no model."""

    name = "refutation"

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield
        if not self.context.ledger.satisfiable:
            found = prepared.problem.copy().decide(prepared.time_slice, prepared.meter)
            if found is False:
                raise NoModelError
            if found:
                self.context.ledger.has_model()
