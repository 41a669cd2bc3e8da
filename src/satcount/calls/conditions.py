"""The projection, weights and assumptions of a call, put to its formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from satcount.core.errors import UsageError, warn
from satcount.core.literals import largest_variable, pack_literals, pack_variables
from satcount.core.model import Model
from satcount.core.names import Assumptions, Names, Variables
from satcount.core.packed import Packed
from satcount.core.polling import polled
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget


class BeyondError(UsageError):
    """A number is above those of the user's variables."""


def projected(
    formula: Packed, names: Names, variables: Variables, budget: Budget, argument: str = "project"
) -> Packed:
    shown = _known(pack_variables(names.variables(variables), budget.check), formula, argument)
    hidden = set(map(abs, () if formula.is_network else formula.weighted_literals))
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


def posed(
    model: Model,
    project: Variables | None,
    assume: Assumptions | None,
    weighting: Weighting,
    budget: Budget,
) -> Instance:
    formula, names, visible = model.base, model.names, None
    if project is not None and formula.is_network:
        # Its other variables are summed over, as they always are, and only not shown.
        visible = whole_variables(formula, projected(formula, names, project, budget).counted)
    elif project is not None:
        formula = projected(formula, names, project, budget)
    formula = reweighted(formula, weighting.by_literal(formula, names))
    if assume is None:
        return Instance(formula, [], model, visible)
    literals = pack_literals(names.literals(assume), "assume", budget.check)
    formula = _with_output_free(formula, literals)
    return Instance(formula, _known(literals, formula, "assume").tolist(), model, visible)


def whole_variables(formula: Packed, states: Sequence[int]) -> list[int]:
    assert formula.legend is not None
    wanted = set(states)
    return [
        state
        for field in formula.legend.fields
        if not wanted.isdisjoint(field.variables)
        for state in field.variables
    ]


def _with_output_free(formula: Packed, mentioned: Iterable[int]) -> Packed:
    """A circuit's lone output need not be true once the user has said something else about it."""
    legend = formula.legend
    if legend is None or len(legend.outputs) != 1 or not legend.chooses_output(mentioned):
        return formula
    return formula._replace(clauses=formula.clauses[2:], legend=legend._replace(outputs=()))


def _known(literals: memoryview, formula: Packed, argument: str) -> memoryview:
    if (largest := largest_variable(literals)) > formula.num_vars:
        raise BeyondError(
            f"{argument} names variable {largest}, but there are only {formula.num_vars}"
        )
    return literals
