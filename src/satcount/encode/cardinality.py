"""KNF and MiniCard's cnf+: DIMACS with cardinality constraints."""

from __future__ import annotations

import re
from collections.abc import Iterable

from satcount.core.errors import InputError
from satcount.core.packed import Packed
from satcount.core.polling import Poll
from satcount.encode.gates import Gates
from satcount.encode.integers import Arithmetic, Integer
from satcount.encode.text import File, errors_placed, whole_number
from satcount.formats import dimacs

Constraint = tuple[list[tuple[int, int]], str, int]
"""Weights with their literals, a relation and a bound."""

_HEADER = re.compile(
    r"^[ \t]*p\s+(?:knf|cnf\+)\s+([0-9]{1,18})[ \t]+([0-9]{1,18})", re.MULTILINE | re.IGNORECASE
)
_CONSTRAINT = re.compile(r"^[ \t]*(?:k[ \t].*|[-+0-9w][^\nc<>=]*[<>=].*)$", re.MULTILINE)


def _constraint(line: str) -> Constraint:
    if sides := re.fullmatch(r"\s*(w?)(.*?)(<=|>=|=)\s*(\S+)(\s+0)?\s*", line):
        relation, bound, words = sides[3].replace("=", "==").strip()[:2], sides[4], sides[2].split()
    else:
        if len(words := line.split()) < 3 or words[0] != "k" or words[-1] != "0":
            raise InputError("expected 'k BOUND LITERALS 0' or 'LITERALS <= BOUND'")
        relation, bound, words = ">=", words[1], words[2:-1]
    pairs = (word.rpartition("*") for word in words)
    terms = [(whole_number(weight or "1"), whole_number(x, "a literal")) for weight, _, x in pairs]
    return terms, relation, whole_number(bound)


def read(file: File) -> Packed:
    text, constraints, position = file.text(), [], 0
    if (header := _HEADER.search(text)) is None:
        raise InputError("its header needs the numbers of variables and of constraints")
    with errors_placed() as place:
        place.line = 1
        for match in _CONSTRAINT.finditer(text):
            place.line += text.count("\n", position, position := match.start())
            constraints.append(_constraint(match[0]))
            _check(constraints[-1], int(header[1]))
            file.budget.check()
    plain = f"p cnf {header[1]} {max(0, int(header[2]) - len(constraints))}"
    rest = _CONSTRAINT.sub("", _HEADER.sub(plain, text, 1)).encode()
    return with_constraints(
        dimacs.parse([rest], file.name, file.hints, file.budget)[0], constraints, file.budget.check
    )


def _check(constraint: Constraint, num_vars: int) -> None:
    for _, literal in constraint[0]:
        if not 0 < abs(literal) <= num_vars:
            raise InputError(f"{str(literal)[:20]} is not a literal of the {num_vars} variables")


def with_constraints(base: Packed, constraints: Iterable[Constraint], poll: Poll) -> Packed:
    gates = Gates(poll, base.num_vars)
    for constraint in constraints:
        _check(constraint, base.num_vars)
        terms, relation, bound = constraint
        gates.require(Arithmetic(gates).compare(Integer.of(terms), relation, Integer(bound)))
    more = gates.formula()
    if base.unlisted_weigh_half:  # which must not hold for the helpers
        base = base.reweighted(base.weight_table())._replace(unlisted_weigh_half=False)
    return base.extended(more.num_vars, more.clauses, more.xors)._replace(legend=more.legend)
