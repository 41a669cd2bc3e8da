"""PySAT's formulas.

PySAT's own clauses for a `Formula` take their numbers from a pool that all formulas share, so
their count is not the formula's. The tree is encoded afresh, over its atoms alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import Any

from satcount import _native
from satcount.core.errors import InputError
from satcount.core.literals import flatten
from satcount.core.packed import Packed, pack
from satcount.core.polling import polled
from satcount.encode.gates import Gates
from satcount.runtime.budget import Budget

_DIRECTIVES = ("c", "C", "p ", "w ", "vp ", "x ")


def is_cnf(value: object) -> bool:
    return hasattr(value, "clauses") and hasattr(value, "nv")


def is_tree(value: object) -> bool:
    return hasattr(value, "clausify") and not is_cnf(value)


def _clauses_of(cnf: Any) -> list[list[int]]:
    if getattr(cnf, "atmosts", None):
        raise InputError("cardinality constraints are not supported: encode them as clauses")
    return cnf.clauses  # type: ignore[no-any-return]


def cnf_text(cnf: Any, budget: Budget) -> Iterator[bytes]:
    """As DIMACS without a header, since the comments may hold weights and a projection."""
    for comment in polled(getattr(cnf, "comments", ()), budget.check):
        for line in str(comment).splitlines():
            lead = "" if line.lstrip().startswith(_DIRECTIVES) else "c "
            yield f"{lead}{line}\n".encode(errors="replace")
    flat = flatten(_clauses_of(cnf), "clause", budget.check)
    yield _native.format_lines(flat, "", _native.Meter(budget.check)).encode()


def _kind(node: Any) -> str:
    return "CNF" if is_cnf(node) else str(node.type.name)


def _children(node: Any) -> list[Any]:
    fields = ("subformula", "left", "right", "cond", "cons1", "cons2")
    return getattr(node, "subformulas", None) or [
        getattr(node, f) for f in fields if hasattr(node, f)
    ]


def _children_first(root: Any, budget: Budget) -> list[Any]:
    order, seen, pending = [], set(), [(root, False)]
    while pending:
        node, is_expanded = pending.pop()
        if is_expanded:
            order.append(node)
        elif id(node) not in seen:
            seen.add(id(node))
            pending += [(node, True), *((child, False) for child in reversed(_children(node)))]
            budget.check()
    return order


def _gate(gates: Gates, kind: str, inputs: list[int]) -> int:
    match kind:
        case "AND":
            return gates.all_of(inputs)
        case "OR":
            return gates.any_of(inputs)
        case "NEG":
            return -inputs[0]
        case "IMPL":
            return gates.any_of([-inputs[0], inputs[1]])
        case "EQ":
            return gates.all_of([-gates.differ(inputs[0], other) for other in inputs[1:]])
        case "XOR":
            return reduce(gates.differ, inputs)
        case "ITE":
            return gates.choice(*inputs)
    raise InputError(f"PySAT's {kind} is not supported")


def from_tree(root: Any, budget: Budget) -> Packed:
    """An atom that is a number keeps it. The others follow, in the order in which they appear."""
    nodes = _children_first(root, budget)
    atoms = [n.object for n in nodes if _kind(n) == "ATOM" and not isinstance(n.object, bool)]
    atoms += [abs(x) for n in nodes if is_cnf(n) for clause in _clauses_of(n) for x in clause]
    numbers: dict[object, int] = {a: a for a in atoms if isinstance(a, int) and a > 0}
    named = [atom for atom in dict.fromkeys(atoms) if atom not in numbers]
    numbers |= {atom: var for var, atom in enumerate(named, max(numbers.values(), default=0) + 1)}

    gates, literals = Gates(max(numbers.values(), default=0)), dict[int, int]()
    for node in polled(nodes, budget.check):
        if is_cnf(node):
            literal = gates.all_of([gates.any_of(clause) for clause in node.clauses])
        elif _kind(node) != "ATOM":
            literal = _gate(gates, _kind(node), [literals[id(c)] for c in _children(node)])
        elif isinstance(node.object, bool):
            literal = gates.all_of(()) if node.object else gates.any_of(())
        else:
            literal = numbers[node.object]
        literals[id(node)] = literal
    return pack(
        [*gates.clauses, [literals[id(root)]]],
        gates.num_vars,
        project=numbers.values(),
        names={numbers[atom]: str(atom) for atom in named},
    )
