"""KNF and MiniCard's cnf+: DIMACS with cardinality constraints."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import partial

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.guard import Lines, Source
from satcount.core.model import Model
from satcount.core.packed import Packed
from satcount.core.polling import Poll, batches, polled
from satcount.encode.constraints import model_of
from satcount.encode.gates import Gates
from satcount.encode.integers import Arithmetic, Integer
from satcount.encode.text import File, errors_placed, quoted, whole_number
from satcount.formats import dimacs

Constraint = tuple[list[tuple[int, int]], str, int]
"""Weights with their literals, a relation and a bound."""

_HEADER = re.compile(r"p\s+(?:knf|cnf\+)\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)
_RELATION = re.compile(r"(<=|>=|==|=|<|>)")


def _constraint(line: str) -> Constraint:
    if line[0] in "kK":
        if len(words := line[1:].split()) < 2 or words[-1] != "0":
            raise InputError("expected 'k BOUND LITERALS 0' on one line")
        relation, bound, words = ">=", words[0], words[1:-1]
    else:
        left, relation, right = _RELATION.split(line.lstrip("wW"), 1)
        if (ends := right.split())[1:] not in ([], ["0"]) or not ends:
            raise InputError(f"expected one bound after {relation}, not {quoted(right)}")
        relation, bound, words = "==" if relation == "=" else relation, ends[0], left.split()
    pairs = (word.rpartition("*") for word in words)
    terms = [(whole_number(weight or "1"), whole_number(x, "a literal")) for weight, _, x in pairs]
    return terms, relation, whole_number(bound)


def read(file: File) -> Model:
    """The constraints are taken out, and the rest is DIMACS with its lines where they were."""
    lines, constraints, poll = file.text().split("\n"), list[Constraint](), file.budget.check
    header, is_in_clause, sources = None, False, list[Source]()
    with errors_placed(file) as place:
        for at, line in enumerate(polled(map(str.strip, lines), poll)):
            place.line = at + 1
            if line == "%":
                break
            if not line or line[0] in "cC":
                continue
            if header is None:
                if (header := _HEADER.match(line)) is None:
                    raise InputError("its header needs the numbers of variables and of constraints")
                header_at = at
            elif line[0] in "kK" or _RELATION.search(line.partition("c")[0]):
                if is_in_clause:
                    raise InputError("the clause before this constraint does not end in 0")
                constraints.append(_constraint(line))
                _check(constraints[-1], int(header[1]))
                sources.append(partial(Cause, line, at + 1))
                lines[at] = ""
            elif line[0] in "-+0123456789":
                is_in_clause = line.partition("c")[0].split()[-1] != "0"
        assert header is not None
        place.leave()
        if (num_clauses := int(header[2]) - len(constraints)) < 0:
            place.warn(f"the header declares {header[2]} constraints, but there are more")
    lines[header_at] = f"p cnf {header[1]} {max(0, num_clauses)}"
    pieces = ("\n".join(batch).encode() + b"\n" for batch in batches(lines, poll))
    base, said_determined, own_lines = dimacs.parse(pieces, file.name, file.hints, file.budget)
    if said_determined:
        place.warn("weights on the variables of 'c p optshow' are ignored")
    return with_constraints(base, zip(constraints, sources, strict=True), poll, own_lines)


def _check(constraint: Constraint, num_vars: int) -> None:
    for _, literal in constraint[0]:
        if not 0 < abs(literal) <= num_vars:
            raise InputError(f"{str(literal)[:20]} is not a literal of the {num_vars} variables")


def with_constraints(
    base: Packed,
    constraints: Iterable[tuple[Constraint, Source]],
    poll: Poll,
    lines: Lines | None = None,
) -> Model:
    gates = Gates(poll, base.num_vars)
    for constraint, source in polled(constraints, poll):
        _check(constraint, base.num_vars)
        terms, relation, bound = constraint
        gates.state(source, Arithmetic(gates).compare(Integer.of(terms), relation, Integer(bound)))
    if base.unlisted_weigh_half:  # which must not hold for the helpers
        base = base.reweighted(base.weight_table())._replace(unlisted_weigh_half=False)
    return model_of(gates, before=base, lines=lines)
