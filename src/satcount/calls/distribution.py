"""What the calls of `sample` and `marginals` share: the distribution that they are asked about."""

from __future__ import annotations

from dataclasses import dataclass, field

from satcount.calls.compilation import model_or_circuit
from satcount.calls.conditions import posed
from satcount.calls.inputs import Countable
from satcount.circuit.circuit import Circuit
from satcount.circuit.queries import Queries
from satcount.core.names import Assumptions, Variables
from satcount.core.weighting import Weighting
from satcount.formats.dimacs import Hints
from satcount.formats.nnf import Stored
from satcount.portfolio.elimination import Elimination
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget


@dataclass(frozen=True)
class Distribution:
    """As the user gave it."""

    source: Countable | Circuit
    project: Variables | None = None
    assume: Assumptions | None = None
    weighting: Weighting = field(default_factory=Weighting)
    num_vars: int | None = None
    hints: Hints = field(default_factory=Hints)

    def read(self, budget: Budget, *, takes_tables: bool) -> Instance | Queries | Elimination:
        """A circuit still has to be told the assumptions and the weights."""
        found = model_or_circuit(self.source, self.project, self.num_vars, self.hints, budget)
        if isinstance(found, Stored):
            return Queries(found, budget)
        return posed(
            found, self.assume, self.weighting, budget, takes_tables=takes_tables, keeps_tables=True
        )
