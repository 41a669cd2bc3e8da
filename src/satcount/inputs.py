"""Whatever a user hands over, as a formula. What is not understood is refused by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, Set, ValuesView
from typing import Any

from satcount import _native
from satcount.budget import Budget
from satcount.encode import pysat
from satcount.errors import InputError, warn
from satcount.formats import dimacs
from satcount.formats.detect import DIMACS, format_of
from satcount.formats.output import polled
from satcount.formats.source import Source, chunks, display_name, errors_named, is_source
from satcount.formula import Formula, flatten, largest_variable, pack_variables
from satcount.prepare.schedule import load

Countable = Source | Formula | Iterable[Iterable[int]]


def to_formula(source: Countable, hints: dimacs.Hints, budget: Budget) -> Formula:
    if isinstance(source, Formula):
        return source
    if is_source(source):
        with errors_named(name := display_name(source)):
            return from_text(*format_of(chunks(source, budget)), name, hints, budget)
    return _from_object(source, hints, budget)


def from_text(
    format: str, advice: str, text: Iterator[bytes], name: str, hints: dimacs.Hints, budget: Budget
) -> Formula:
    if format != DIMACS:
        raise InputError(f"this is {format}, not a DIMACS formula: {advice}")
    return _with_determined(*dimacs.parse(text, name, hints, budget), name, budget)


def _from_object(source: Any, hints: dimacs.Hints, budget: Budget) -> Formula:
    name = f"{type(source).__module__}.{type(source).__qualname__}".removeprefix("builtins.")
    if pysat.is_cnf(source):
        with errors_named(name):
            size = Formula((), source.nv or 0).num_vars
            parsed = dimacs.parse(pysat.cnf_text(source, budget), name, hints, budget, size)
        return _with_determined(*parsed, name, budget)
    if pysat.is_tree(source):
        return pysat.from_tree(source, budget)
    if hasattr(source, "hard") and hasattr(source, "soft"):
        raise InputError(f"{name} is a MaxSAT formula: to count its hard clauses, pass those")
    if hasattr(source, "all_variable_labels") and hasattr(source, "to_dimacs"):  # CNFgen's CNF
        names = dict(enumerate(source.all_variable_labels(), 1))
        return Formula(
            polled(source.clauses(), budget.check), source.number_of_variables(), names=names
        )
    is_rows = isinstance(source, Sequence | Set | ValuesView | Iterator) or name == "numpy.ndarray"
    if not is_rows or isinstance(source, bytes | bytearray | memoryview):
        raise InputError(
            f"{name} is not a formula that satcount knows: pass a path, a file object, a Formula, "
            "a PySAT or CNFgen formula, or lists of literals"
        )
    flat = flatten(source, "clause", budget.check)
    return Formula((), largest_variable(flat))._with(clauses=flat)


def _with_determined(formula: Formula, said: list[int], name: str, budget: Budget) -> Formula:
    """A weight counts on a variable that the shown ones determine, and showing such a variable
    changes nothing else. The file's word is not taken for it."""
    if not said:
        return formula
    shown, meter = formula.project or [], _native.Meter(budget.check)
    found = []
    if not formula._packed.is_dnf:
        wider = formula._with(shown=pack_variables(shown + said))
        found = load(wider, (), meter, weights=False).determined_among(said, meter)
    if ignored := set(said).difference(found):
        warn(
            f"{name}: the shown variables do not determine variable {min(ignored)}, as "
            "'c p optshow' says: weights on such variables are ignored"
        )
    return formula._with(shown=pack_variables(shown + found))
