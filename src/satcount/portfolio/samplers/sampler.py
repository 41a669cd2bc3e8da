"""What the strategies of `sample` share."""

from __future__ import annotations

from satcount.core import tuning
from satcount.methods.sampling.source import NoModelError, Source
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps
from satcount.runtime.streams import Stream

WANTED = "samples"
"""The option that says how many will be drawn."""
METHOD = "sampling method"
"""The option that names the samplers which may be used."""


class Sampler(Strategy[Source]):
    """Pilots draw from streams of their own, so the choice of a sampler does not bias its
    samples."""

    def stream(self, label: str) -> Stream:
        return self.context.question.stream.child(f"{self.name} {label}")

    @property
    def wanted(self) -> int:
        return min(max(1, int(self.context.question.options[WANTED])), tuning.planned_samples)

    def cost_limit(self, prepared: Prepared) -> float:
        return tuning.sampler_cost_limit / (4 if prepared.is_halfway else 1)

    def run(self, prepared: Prepared) -> Steps[Source | None]:
        yield
        return self.source()

    def source(self) -> Source:
        """The cheapest that the pilots have found."""
        raise NotImplementedError


class Refutation(Sampler):
    """It runs beside samplers that would try for ever if there were no model."""

    name = "refutation"

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield
        if not self.context.bounds.satisfiable:
            found = prepared.problem.copy().decide(prepared.time_slice, prepared.meter)
            if found is False:
                raise NoModelError
            if found:
                self.context.bounds.has_model()
