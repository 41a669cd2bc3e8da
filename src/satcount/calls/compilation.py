"""One call of `compile`."""

from __future__ import annotations

from satcount.calls.conditions import projected
from satcount.calls.inputs import Countable, Model, as_formula, hints_with, to_model_or_circuit
from satcount.circuit.circuit import Circuit
from satcount.core.errors import UsageError
from satcount.core.names import Variables
from satcount.engine.ledger import Ledger
from satcount.engine.resources import Resources
from satcount.formats import nnf
from satcount.formats.dimacs import Hints
from satcount.portfolio.compiling import COMPILERS, compiling
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream


def model_or_circuit(
    source: Countable | Circuit,
    project: Variables | None,
    num_vars: int | None,
    hints: Hints,
    budget: Budget,
) -> Model | nnf.Stored:
    if isinstance(source, Circuit):
        found: Model | nnf.Stored = source._stored
    else:
        found = to_model_or_circuit(source, hints_with(hints, project), budget, num_vars)
    if isinstance(found, nnf.Stored):
        if project is not None:
            raise UsageError(
                "a circuit cannot be projected: compile its formula with the projection"
            )
        return found
    if num_vars is not None:
        raise UsageError("num_vars is for circuits: a formula states its own")
    return found if project is None else projected(as_formula(found, budget), project, budget)


def to_circuit(
    source: Countable,
    method: str,
    project: Variables | None,
    num_vars: int | None,
    hints: Hints,
    budget: Budget,
) -> nnf.Stored:
    """Compiles a formula, or reads a circuit."""
    if method not in COMPILERS:
        raise UsageError(f"the method must be one of {', '.join(COMPILERS)}, not {method!r}")
    found = model_or_circuit(source, project, num_vars, hints, budget)
    if isinstance(found, nnf.Stored):
        return found
    formula = as_formula(found, budget)
    ledger = Ledger(Instance(formula).unweighted())
    gates = finish(compiling(method, ledger, Stream(1), {}, Resources(budget), budget.meter()))
    return nnf.Stored(gates, formula.outline())
