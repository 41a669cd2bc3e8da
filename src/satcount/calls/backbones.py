"""One call of `backbone`."""

from __future__ import annotations

from collections.abc import Callable

from satcount.calls.call import Call
from satcount.calls.given import Given
from satcount.circuit.queries import Queries
from satcount.core.backbone import Backbone
from satcount.core.errors import Reason
from satcount.core.names import Names
from satcount.engine.question import Accuracy
from satcount.engine.resources import Resources
from satcount.methods.configuration.solver import Solver
from satcount.portfolio.queries.configuration import BACKBONE, BackboneState
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Stopped, reason_of


def _shown_by(instance: Instance) -> Callable[[int], bool]:
    formula, helpers = instance.formula, instance.formula.helpers
    if instance.visible is not None or formula.shown is not None:
        return set(formula.counted if instance.visible is None else instance.visible).__contains__
    return lambda var: var <= formula.num_vars and var not in helpers


def literals_by_sat(
    instance: Instance, call: Call, resources: Resources, state: BackboneState
) -> list[int] | None:
    call.schedule(BACKBONE, call.question(instance.unweighted, Accuracy(), {}, state), resources)
    return state.solver.proved() if state.solver and state.has_model else None


def state_for(instance: Instance, solver: Solver | None = None) -> BackboneState:
    return BackboneState(_shown_by(instance), solver)


class BackboneCall(Call):
    solver: Solver | None = None
    """One to start from. After a finished run, it is one that can be used again."""
    _known: tuple[Names, BackboneState] | None = None

    def run(self, given: Given) -> Backbone | None:
        """Raises Stopped or MemoryError if it does not know yet whether there is a model."""
        solver, self.solver = self.solver, None
        try:
            with self.running() as resources:
                found = given.instance_or_circuit(self.budget)
                if not isinstance(found, Instance):
                    queries = Queries(found, self.budget)
                    literals, names = queries.backbone(given.assume), queries.names
                else:
                    names, state = self._known = found.names, state_for(found, solver)
                    literals = literals_by_sat(found, self, resources, state)
                    self.solver = state.solver
                return None if literals is None else Backbone(literals, names, None)
        except (Stopped, MemoryError) as error:
            if (part := self.stopped(reason_of(error))) is None:
                raise
            return part

    def stopped(self, reason: Reason) -> Backbone | None:
        if self._known is None or not (state := self._known[1]).has_model or not state.solver:
            return None
        return Backbone(state.solver.proved(), self._known[0], reason)
