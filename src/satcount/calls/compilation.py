"""One call of `compile`."""

from __future__ import annotations

from dataclasses import replace

from satcount.calls.call import Call
from satcount.calls.conditions import reweighted
from satcount.calls.given import Given
from satcount.core.errors import UsageError
from satcount.engine.question import Accuracy
from satcount.formats.nnf import Stored
from satcount.portfolio.queries.compile import COMPILERS
from satcount.prepare.prepared import Instance


def compiled(given: Given, method: str, call: Call) -> Stored:
    """Compiles a formula, or reads a circuit. The given weights become the circuit's own."""
    if method not in COMPILERS:
        raise UsageError(f"the method must be one of {', '.join(COMPILERS)}, not {method!r}")
    with call.running() as resources:
        found = replace(given, assume=None, is_whole=True).instance_or_circuit(call.budget)
        if not isinstance(found, Instance):
            weights = given.weighting.by_literal(found.outline)
            return found._replace(outline=reweighted(found.outline, weights))
        if found.visible is not None:
            raise UsageError(
                "a network's circuit cannot be projected: compile all of it, and ask for marginals"
            )
        question = call.question(found.unweighted, Accuracy(), {})
        gates = call.ask(f"compile {method}", COMPILERS[method], question, resources)
        if isinstance(gates, Stored):
            return Stored(gates.gates, found.formula.outline())
        return Stored(gates, found.clausal(call.budget.check).outline())
