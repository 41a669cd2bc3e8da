"""One call of `compile`."""

from __future__ import annotations

from collections.abc import Iterable

from satcount.calls.inputs import Countable, from_text, projected, to_formula
from satcount.core.errors import UsageError
from satcount.core.formula import wrapped
from satcount.engine.ledger import Ledger
from satcount.engine.resources import Resources
from satcount.formats import nnf
from satcount.formats.detect import CIRCUIT, format_of
from satcount.formats.dimacs import Hints
from satcount.formats.source import chunks, display_name, errors_named, is_source
from satcount.portfolio.compiling import COMPILERS, compiling
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream


def to_circuit(
    source: Countable,
    method: str,
    project: Iterable[int] | None,
    num_vars: int | None,
    hints: Hints,
    budget: Budget,
) -> nnf.Stored:
    """Compiles a formula, or reads a circuit."""
    if method not in COMPILERS:
        raise UsageError(f"the method must be one of {', '.join(COMPILERS)}, not {method!r}")
    if is_source(source):
        with errors_named(name := display_name(source)):
            format, advice, text = format_of(chunks(source, budget))
            if format == CIRCUIT and project is not None:
                raise UsageError(
                    "a circuit cannot be projected: compile its formula with the projection"
                )
            if format == CIRCUIT:
                return nnf.parse(text, name, num_vars, budget)
            source = wrapped(from_text(format, advice, text, name, hints, budget))
    if num_vars is not None:
        raise UsageError("num_vars is for circuits: a formula states its own")
    formula = projected(to_formula(source, hints, budget), project, budget)
    ledger = Ledger(Instance(formula).unweighted())
    gates = finish(compiling(method, ledger, Stream(1), {}, Resources(budget), budget.meter()))
    return nnf.Stored(gates, formula.outline())
