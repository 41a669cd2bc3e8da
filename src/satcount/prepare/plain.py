"""An instance as plain DIMACS, which is all that a proof can be about."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from satcount.core.errors import UsageError
from satcount.core.literals import flatten, pack_variables, rows_of
from satcount.core.packed import Packed
from satcount.core.polling import Poll, polled
from satcount.formats import dimacs
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget

HEADING = "c This is the formula that the proof beside it is about.\n"


class Plain(NamedTuple):
    formula: Packed
    """It has only clauses, a projection and weights."""
    factor: int | Fraction
    """If this is not 1, the last variable is always true, and has it as its weight in the file."""

    def weighted(self) -> Packed:
        """The formula with its factor."""
        last = self.formula.num_vars
        return (
            self.formula
            if self.factor == 1
            else self.formula.reweighted({last: self.factor, -last: 1})
        )

    def lines(self, budget: Budget, *, has_repeats: bool) -> Iterator[str]:
        formula = self.weighted()
        if has_repeats:
            formula = formula._replace(clauses=_without_repeats(formula.clauses, budget.check))
        yield HEADING
        yield from dimacs.lines(formula, budget)


def _without_repeats(flat: memoryview, poll: Poll) -> memoryview:
    """Some checkers refuse a clause that has a variable twice. A clause that is always true makes
    way for a copy of another, so that the others keep their numbers."""
    clauses = [list(dict.fromkeys(clause)) for clause in polled(rows_of(flat), poll)]
    is_real = [len(set(map(abs, clause))) == len(clause) for clause in polled(clauses, poll)]
    filler = [clauses[is_real.index(True)]] if any(is_real) else []
    kept = ([clause] if real else filler for clause, real in zip(clauses, is_real, strict=True))
    return flatten((clause for own in kept for clause in own), "clause", poll)


class _Gates:
    """Further variables, each of which is a function of earlier ones. One whose inputs are all
    shown is shown too. That leaves the count as it is, and lets a proof branch on it."""

    def __init__(self, formula: Packed) -> None:
        self.num_vars, self.clauses = formula.num_vars, list[list[int]]()
        self.shown = None if formula.shown is None else set(formula.shown)

    def variable(self, inputs: list[int]) -> int:
        self.num_vars += 1
        if self.shown is not None and self.shown.issuperset(map(abs, inputs)):
            self.shown.add(self.num_vars)
        return self.num_vars

    def all_of(self, literals: list[int]) -> int:
        gate = self.variable(literals)
        self.clauses += [[gate, *(-x for x in literals)], *([-gate, x] for x in literals)]
        return gate

    def require_odd(self, literals: list[int]) -> None:
        parity = literals[:1]
        for literal in literals[1:]:
            gate = self.variable([*parity, literal])
            signs = product((1, -1), repeat=2)
            self.clauses += [[a * parity[0], b * literal, -a * b * gate] for a, b in signs]
            parity = [gate]
        self.clauses.append(parity)


def plain_of(instance: Instance, poll: Poll, *, with_multiplier: bool = True) -> Plain:
    """Its count, with the factor, is the instance's. The instance's own clauses come first."""
    formula = instance.clausal(poll)
    if formula.is_complex:
        raise UsageError(
            "a proof cannot have complex weights: prove the formula without them, which shows the "
            "same circuit"
        )
    factor, gates = instance.encoding_factor(poll), _Gates(formula)
    factor *= instance.formula.multiplier if with_multiplier else 1
    weights = formula.outline().weight_table() if formula.weights is not None else None
    if formula.is_dnf:
        cubes = [gates.all_of(cube) for cube in polled(rows_of(formula.clauses), poll)]
        gates.clauses.append(cubes)
    for row in polled(rows_of(formula.xors), poll):
        gates.require_odd(row)
    gates.clauses += [[literal] for literal in instance.assume]
    if factor != 1:
        gates.clauses.append([gates.variable([])])
    nothing = formula.xors[:0]
    shown = None if gates.shown is None else pack_variables(gates.shown, poll)
    own = nothing if formula.is_dnf else formula.clauses
    plain = Packed(formula.num_vars, own, nothing, shown, nothing, None, False, 1)
    plain = plain.extended(gates.num_vars, flatten(gates.clauses, "clause", poll), nothing)
    return Plain(plain.reweighted(weights) if weights else plain, factor)
