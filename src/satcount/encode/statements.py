"""How each kind of model enters its constraints in a `Guard`, as the user wrote them."""

from __future__ import annotations

from copy import copy
from functools import partial

from satcount.core.explanation import Cause
from satcount.core.guard import Guard, Lines, Source, Statements
from satcount.core.literals import rows_of
from satcount.core.model import Model
from satcount.core.packed import Packed
from satcount.core.polling import polled
from satcount.encode.gates import Gates


def statements_of(model: Model) -> Statements:
    """A model that has lost its source, such as an unpickled one, has only its clauses."""
    own: Statements | None = model.statements or getattr(model.structure, "state", None)
    return own or partial(_state_encoding, model)


def _state_encoding(model: Model, guard: Guard) -> None:
    formula = model.clausal(guard.poll, guard.base)
    guard.num_vars = formula.num_vars
    state_rows(formula, None, guard)


def state_rows(formula: Packed, lines: Lines | None, guard: Guard) -> None:
    if not formula.is_dnf:
        return guard.add_rows(formula, lines)
    cubes = list(polled(rows_of(formula.clauses), guard.poll))
    chosen = dict(zip(guard.new_vars(len(cubes)), cubes, strict=True))
    clauses = [[-var, literal] for var, cube in chosen.items() for literal in cube]
    line = lines and lines.of_clause(formula.clauses, 0)
    return guard.add(partial(Cause, "one of the cubes holds", line), [*clauses, chosen])


def state_gates(gates: Gates, guard: Guard) -> None:
    """The gates must have none that is deferred. They come before all else in the guard."""
    own, selectors = copy(gates), dict[Source, int]()
    own.poll, own.hidden, own.required = guard.poll, [*gates.hidden], [*gates.required]
    for start, end, source in polled(gates.statements, guard.poll):
        selector = selectors.get(source) or selectors.setdefault(source, own.input(None))
        own.required[start:end] = [(*clause, -selector) for clause in own.required[start:end]]
    # Inputs without a name are numbered last.
    formula = own.formula()
    guard.num_vars = formula.num_vars - len(selectors)
    guard.add_selectors(guard.new_vars(len(selectors)), list(selectors).__getitem__)
    guard.require(formula.clauses, formula.xors)
    guard.completion = gates.completion or guard.completion


def state_output(guard: Guard, text: str) -> None:
    """A circuit's lone output is required, unless the question says something else about it."""
    if guard.base.legend is not None and len(outputs := guard.base.legend.outputs) == 1:
        guard.add(partial(Cause, text), [outputs])
