"""One call of `compile`."""

from __future__ import annotations

from dataclasses import replace

from satcount.calls.call import Call
from satcount.calls.conditions import reweighted
from satcount.calls.given import Given, notes_of
from satcount.circuit.queries import Queries
from satcount.core.errors import UsageError
from satcount.core.weights import Weight
from satcount.engine.question import Accuracy
from satcount.formats.nnf import Stored
from satcount.portfolio.queries.compile import COMPILERS
from satcount.portfolio.strategies.kept_circuit import stored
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
        formula, legend = found.formula, found.formula.legend
        if formula.is_failure and legend and legend.chooses_output(formula.weighted_literals):
            method = "c2d"  # The circuit has to keep a gate that has a weight.
        question = call.question(found.unweighted, Accuracy(), {})
        gates = call.ask(f"compile {method}", COMPILERS[method], question, resources)
        if isinstance(gates, Stored):
            outline = formula.outline()
            if formula.is_failure:  # Its gates are gone.
                own = gates.outline
                outline = outline._replace(num_vars=own.num_vars, legend=own.legend)
            return gates._replace(outline=outline)
        return Stored(gates, found.clausal(call.budget.check).outline())


def compiled_question(given: Given, call: Call) -> tuple[Queries, list[int], dict[int, Weight]]:
    """A circuit for this one question, with the assumptions and weights that it does not hold."""
    with call.running() as resources:
        found = given.instance_or_circuit(call.budget)
        if isinstance(found, Stored):
            queries = Queries(found, call.budget)
            return queries, queries.literals(given.assume), queries.weights(given.weighting)
        found.require_distribution()
        call.notes += notes_of(found)
        question = call.question(found, Accuracy(), {})
        gates = call.ask("compile a question", COMPILERS["exact"], question, resources)
        own = gates if isinstance(gates, Stored) else stored(gates, found, call.budget)
        return Queries(own, call.budget), [], {}
