"""What the calls of `sample` and `marginals` share: the distribution that they are asked about."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from satcount.calls.compilation import formula_or_circuit
from satcount.calls.inputs import Countable, assumed, reweighted
from satcount.circuit.circuit import Circuit
from satcount.circuit.queries import Queries
from satcount.core.names import Assumptions, Variables
from satcount.core.weights import Weight
from satcount.formats.dimacs import Hints
from satcount.formats.nnf import Stored
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget


@dataclass(frozen=True)
class Distribution:
    """As the user gave it."""

    source: Countable | Circuit
    project: Variables | None = None
    assume: Assumptions | None = None
    weights: Mapping[Any, Weight] | None = None
    num_vars: int | None = None
    hints: Hints = field(default_factory=Hints)

    def read(self, budget: Budget) -> Instance | Queries:
        """A circuit still has to be told the assumptions and the weights."""
        found = formula_or_circuit(self.source, self.project, self.num_vars, self.hints, budget)
        if isinstance(found, Stored):
            return Queries(found, budget)
        assume = () if self.assume is None else self.assume
        return assumed(reweighted(found, self.weights), assume, budget)
