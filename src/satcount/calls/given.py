"""A model with the conditions of a call, as the user gave them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from satcount.calls.conditions import BeyondError, posed
from satcount.calls.inputs import Countable, hints_with, to_model, to_model_or_circuit
from satcount.circuit.circuit import Circuit
from satcount.core.errors import UsageError
from satcount.core.model import Model
from satcount.core.names import Assumptions, Variables
from satcount.core.weighting import Weighting
from satcount.encode.reliability.fault_tree import FaultTree
from satcount.formats.dimacs import Hints
from satcount.formats.nnf import Stored
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget


@dataclass(frozen=True)
class Given:
    source: Countable | Circuit
    project: Variables | None = None
    assume: Assumptions | None = None
    weighting: Weighting = field(default_factory=Weighting)
    hints: Hints = field(default_factory=Hints)
    num_vars: int | None = None
    """It is needed for a circuit that does not state its number of variables."""
    is_whole: bool = False
    """No question is put yet, so a circuit with several outputs need not be told which."""

    def model(self, budget: Budget) -> Model:
        return to_model(self.source, hints_with(self.hints, self.project), budget)

    def posed(self, model: Model, budget: Budget) -> Instance:
        conditions = self.project, self.assume, self.weighting, budget
        try:
            instance = posed(model, *conditions)
        except BeyondError:
            if model.structure is None:
                raise
            # `Formula.clauses` shows the helpers of an encoding, so a program may name them.
            instance = posed(Model(model.clausal(budget.check)), *conditions)
        if (legend := instance.formula.legend) is not None and not self.is_whole:
            legend.require_output([*instance.assume, *(instance.formula.shown or ())])
        if isinstance(tree := instance.structure, FaultTree):
            tops = (
                instance.formula.legend.outputs if self.is_whole and instance.formula.legend else ()
            )
            required = [*instance.formula.clauses, *instance.assume, *tops]
            instance = replace(instance, formula=tree.quantified(instance.formula, required))
        return instance

    def instance_or_circuit(self, budget: Budget) -> Instance | Stored:
        """A circuit still has to be told the assumptions and the weights."""
        if isinstance(self.source, Circuit):
            found: Model | Stored = self.source._stored
        else:
            hints = hints_with(self.hints, self.project)
            found = to_model_or_circuit(self.source, hints, budget, self.num_vars)
        if isinstance(found, Stored):
            if self.project is not None:
                raise UsageError(
                    "a circuit cannot be projected: compile its formula with the projection"
                )
            return found
        if self.num_vars is not None:
            raise UsageError("num_vars is for circuits: a formula states its own")
        return self.posed(found, budget)


def notes_of(instance: Instance) -> Sequence[str]:
    """What an answer has to say about how its model was read."""
    return instance.structure.notes if isinstance(instance.structure, FaultTree) else ()
