"""Whatever a user hands over, as a formula. What is not understood is refused by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from typing import Any

from satcount.core.errors import InputError, UsageError, warn
from satcount.core.formula import Formula, unwrapped
from satcount.core.literals import flatten, largest_variable, pack_literals, pack_variables
from satcount.core.names import Assumptions, Variables
from satcount.core.packed import Packed, pack
from satcount.core.polling import polled
from satcount.core.weights import Weight
from satcount.encode import pysat
from satcount.formats import dimacs, nnf
from satcount.formats.detect import CIRCUIT, DIMACS, format_of
from satcount.formats.source import Source, chunks, display_name, errors_named, is_source
from satcount.prepare.prepared import Goal, Instance
from satcount.runtime.budget import Budget

Countable = Source | Formula | Iterable[Iterable[int]]


def to_formula(source: Countable, hints: dimacs.Hints, budget: Budget) -> Packed:
    found = to_model(source, hints, budget, takes_circuit=False)
    assert isinstance(found, Packed)
    return found


def to_model(
    source: Countable,
    hints: dimacs.Hints,
    budget: Budget,
    num_vars: int | None = None,
    *,
    takes_circuit: bool = True,
) -> Packed | nnf.Stored:
    """`num_vars` is for a circuit that does not state its own."""
    if isinstance(source, Formula):
        return unwrapped(source)
    if not is_source(source):
        return _from_object(source, hints, budget)
    with errors_named(name := display_name(source)):
        format, advice, text = format_of(chunks(source, budget))
        if format == CIRCUIT and takes_circuit:
            return nnf.parse(text, name, num_vars, budget)
        if format != DIMACS:
            raise InputError(f"this is {format}, not a DIMACS formula: {advice}")
        return _with_determined(*dimacs.parse(text, name, hints, budget), name, budget)


def _from_object(source: Any, hints: dimacs.Hints, budget: Budget) -> Packed:
    name = f"{type(source).__module__}.{type(source).__qualname__}".removeprefix("builtins.")
    if pysat.is_cnf(source):
        with errors_named(name):
            size = pack((), source.nv or 0).num_vars
            parsed = dimacs.parse(pysat.cnf_text(source, budget), name, hints, budget, size)
        return _with_determined(*parsed, name, budget)
    if pysat.is_tree(source):
        return pysat.from_tree(source, budget)
    if hasattr(source, "hard") and hasattr(source, "soft"):
        raise InputError(f"{name} is a MaxSAT formula: to count its hard clauses, pass those")
    if hasattr(source, "all_variable_labels") and hasattr(source, "to_dimacs"):  # CNFgen's CNF
        names = dict(enumerate(source.all_variable_labels(), 1))
        return pack(
            polled(source.clauses(), budget.check), source.number_of_variables(), names=names
        )
    is_rows = isinstance(source, Sequence | Set | ValuesView | Iterator) or name == "numpy.ndarray"
    if not is_rows or isinstance(source, bytes | bytearray | memoryview):
        raise InputError(
            f"{name} is not a formula that satcount knows: pass a path, a file object, a Formula, "
            "a PySAT or CNFgen formula, or lists of literals"
        )
    flat = flatten(source, "clause", budget.check)
    return pack((), largest_variable(flat))._replace(clauses=flat)


def _with_determined(formula: Packed, said: list[int], name: str, budget: Budget) -> Packed:
    """A weight counts on a variable that the shown ones determine, and showing such a variable
    changes nothing else. The file's word is not taken for it."""
    if not said:
        return formula
    shown, meter = list(formula.shown or ()), budget.meter()
    found = []
    if not formula.is_dnf:
        wider = formula._replace(shown=pack_variables(shown + said))
        found = Instance(wider).load(meter, Goal.SUPPORT).problem.determined_among(said, meter)
    if ignored := set(said).difference(found):
        warn(
            f"{name}: the shown variables do not determine variable {min(ignored)}, as "
            "'c p optshow' says: weights on such variables are ignored"
        )
    return formula._replace(shown=pack_variables(shown + found))


def projected(formula: Packed, variables: Variables | None, budget: Budget) -> Packed:
    if variables is None:
        return formula
    shown = _known(
        pack_variables(formula.names().variables(variables), budget.check), formula, "project"
    )
    hidden = set(map(abs, formula.weighted_literals))
    if hidden and hidden.difference(polled(shown, budget.check)):
        warn("weights outside the projection are ignored")
    return formula._replace(shown=shown)


def reweighted(formula: Packed, weights: Mapping[Any, Weight] | None) -> Packed:
    if not weights:
        return formula
    changes = formula.names().weights(weights)
    literals = _known(pack_literals(changes, "the weights"), formula, "weights")
    if formula.shown is not None and (hidden := set(map(abs, literals)).difference(formula.shown)):
        raise UsageError(f"variable {min(hidden)} has a weight, but is outside the projection")
    return formula.reweighted(changes)


def assumed(formula: Packed, literals: Assumptions, budget: Budget) -> Instance:
    packed = pack_literals(formula.names().literals(literals), "assume", budget.check)
    return Instance(formula, _known(packed, formula, "assume").tolist())


def _known(literals: memoryview, formula: Packed, argument: str) -> memoryview:
    if (largest := largest_variable(literals)) > formula.num_vars:
        raise UsageError(
            f"{argument} names variable {largest}, but there are only {formula.num_vars}"
        )
    return literals
