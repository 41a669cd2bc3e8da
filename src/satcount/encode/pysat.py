"""PySAT's formulas.

PySAT's own clauses for a `Formula` take their numbers from a pool that all formulas share, so
their count is not the formula's. The tree is encoded afresh, over its atoms alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import partial
from typing import Any

from satcount import _native
from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.guard import Guard
from satcount.core.literals import flatten, pack_variables
from satcount.core.model import Model
from satcount.core.packed import Packed, pack
from satcount.core.polling import polled
from satcount.encode.fold import Fold
from satcount.encode.gates import FALSE, TRUE, Gates
from satcount.encode.linear.cardinality import with_constraints
from satcount.encode.logic import connective
from satcount.encode.statements import state_gates
from satcount.runtime.budget import Budget

_DIRECTIVES = ("c", "C", "p ", "w ", "vp ", "x ")


def is_cnf(value: object) -> bool:
    return hasattr(value, "clauses") and hasattr(value, "nv")


def with_atmosts(base: Packed, cnf: Any, budget: Budget) -> Model:
    """Those of a CNFPlus."""
    constraints = [
        (
            list(zip(weights[0] if weights else [1] * len(literals), literals, strict=True)),
            "<=",
            bound,
        )
        for literals, bound, *weights in getattr(cnf, "atmosts", ())
    ]
    sources = (partial(Cause, own) for own in getattr(cnf, "atmosts", ()))
    stated = zip(constraints, sources, strict=True)
    return with_constraints(base, stated, budget.check) if constraints else Model(base)


def cnf_text(cnf: Any, budget: Budget) -> Iterator[bytes]:
    """As DIMACS without a header, since the comments may hold weights and a projection."""
    for comment in polled(getattr(cnf, "comments", ()), budget.check):
        for line in str(comment).splitlines():
            lead = "" if line.lstrip().startswith(_DIRECTIVES) else "c "
            yield f"{lead}{line}\n".encode(errors="replace")
    flat = flatten(cnf.clauses, "clause", budget.check)
    yield _native.format_lines(flat, "", _native.Meter(budget.check)).encode()


def _kind(node: Any) -> str:
    return "CNF" if is_cnf(node) else str(node.type.name)


def _children(node: Any) -> list[Any]:
    fields = ("subformula", "left", "right", "cond", "cons1", "cons2")
    return getattr(node, "subformulas", None) or [
        getattr(node, f) for f in fields if hasattr(node, f)
    ]


def from_tree(root: Any, budget: Budget) -> Model:
    """An atom that is a number keeps it. The others follow, in the order in which they appear."""
    atoms: dict[object, None] = {}

    def note(node: Any, _: list[None]) -> None:
        if is_cnf(node):
            atoms.update(dict.fromkeys(abs(x) for clause in node.clauses for x in clause))
        elif _kind(node) == "ATOM" and not isinstance(node.object, bool):
            atoms[node.object] = None

    def combine(node: Any, inputs: list[int]) -> int:
        if getattr(node, "atmosts", None):
            raise InputError("a CNFPlus inside a formula is not supported")
        if is_cnf(node):
            return gates.all_of([gates.any_of(clause) for clause in node.clauses])
        if _kind(node) != "ATOM":
            return connective(gates, _kind(node), inputs)
        return (
            (TRUE if node.object else FALSE)
            if isinstance(node.object, bool)
            else numbers[node.object]
        )

    Fold(_children, note, budget.check)(root)
    numbers: dict[object, int] = {a: a for a in atoms if isinstance(a, int) and a > 0}
    gates = Gates(budget.check, pack((), max(numbers.values(), default=0)).num_vars)
    numbers |= {atom: gates.input(str(atom)) for atom in atoms if atom not in numbers}
    literal_of = Fold(_children, combine, budget.check)
    gates.require(literal_of(root))
    parts = [
        (part, literal_of(part)) for part in (_children(root) if _kind(root) == "AND" else [root])
    ]
    formula = gates.formula()
    has_gaps = len(numbers) < max(numbers.values(), default=0)
    formula = formula._replace(shown=pack_variables(numbers.values())) if has_gaps else formula
    return Model(formula, None, partial(_state_parts, gates, parts))


def _state_parts(gates: Gates, parts: list[tuple[Any, int]], guard: Guard) -> None:
    """The operands of an `And` at the top are constraints of their own."""
    own = copy(gates)
    own.required, own.statements, own.uses = [], [], gates.uses.copy()
    for part, literal in parts:
        own.state(partial(Cause, part), literal)
    state_gates(own, guard)
