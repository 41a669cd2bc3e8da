"""The projection, weights and assumptions of a call, put to its formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from satcount.calls.inputs import Model, as_formula
from satcount.core.errors import UsageError, warn
from satcount.core.literals import largest_variable, pack_literals, pack_variables
from satcount.core.names import Assumptions, Variables
from satcount.core.packed import Packed
from satcount.core.polling import polled
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.encode.networks.network import Network
from satcount.portfolio.elimination import Elimination, planned
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget


def projected(formula: Packed, variables: Variables | None, budget: Budget) -> Packed:
    if variables is None:
        return formula
    if formula.is_network:
        raise UsageError(
            "a network cannot be projected: its marginals are sums over the other variables"
        )
    shown = _known(
        pack_variables(formula.names().variables(variables), budget.check), formula, "project"
    )
    hidden = set(map(abs, formula.weighted_literals))
    if hidden and hidden.difference(polled(shown, budget.check)):
        warn("weights outside the projection are ignored")
    return _with_output_free(formula, shown)._replace(shown=shown)


def reweighted(formula: Packed, changes: Mapping[int, Weight]) -> Packed:
    if not changes:
        return formula
    literals = _known(pack_literals(changes, "the weights"), formula, "weights")
    if formula.shown is not None and (hidden := set(map(abs, literals)).difference(formula.shown)):
        raise UsageError(
            f"variable {min(hidden)} has a weight, but is outside the projection: "
            "project on it too, or drop the weight"
        )
    return formula.reweighted(changes)


def assumed(formula: Packed, literals: Assumptions, budget: Budget) -> Instance:
    packed = pack_literals(formula.names().literals(literals), "assume", budget.check)
    if formula.legend is not None:
        formula.legend.require_output([*packed, *(formula.shown or ())])
    return Instance(_with_output_free(formula, packed), _known(packed, formula, "assume").tolist())


def posed(
    model: Model,
    assume: Assumptions | None,
    weighting: Weighting,
    budget: Budget,
    *,
    takes_tables: bool,
    keeps_tables: bool = False,
) -> Instance | Elimination:
    """A network stays as it is if that is allowed, and it is narrow enough."""
    assume = () if assume is None else assume
    weights = weighting.by_literal(model.outline if isinstance(model, Network) else model)
    if isinstance(model, Network) and takes_tables:
        instance = assumed(reweighted(model.outline, weights), assume, budget)
        if elimination := planned(model, instance, budget, keeps_tables=keeps_tables):
            return elimination
        assume = instance.assume
    return assumed(reweighted(as_formula(model, budget), weights), assume, budget)


def _with_output_free(formula: Packed, mentioned: Iterable[int]) -> Packed:
    """A circuit's lone output need not be true once the user has said something else about it."""
    legend = formula.legend
    if legend is None or len(legend.outputs) != 1 or legend.outputs[0] not in map(abs, mentioned):
        return formula
    return formula._replace(clauses=formula.clauses[2:], legend=legend._replace(outputs=()))


def _known(literals: memoryview, formula: Packed, argument: str) -> memoryview:
    if (largest := largest_variable(literals)) > formula.num_vars:
        raise UsageError(
            f"{argument} names variable {largest}, but there are only {formula.num_vars}"
        )
    return literals
