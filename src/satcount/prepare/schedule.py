"""How much preparation a formula gets: little at first, and more as the count proves hard."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from satcount import _native
from satcount.errors import InputError
from satcount.formula import Formula
from satcount.numerals import power_of_two, simplest

GROWTH = 4
"""Each level of effort has this many times the ticks of the one before."""


def load(
    formula: Formula, assume: Sequence[int], meter: _native.Meter, *, weights: bool = True
) -> _native.Problem:
    packed = formula._packed
    try:
        return _native.load(
            packed.num_vars,
            packed.clauses,
            packed.xors,
            packed.shown,
            assume,
            packed.weighted_literals if weights else packed.weighted_literals[:0],
            packed.weights or "",
            packed.unlisted_weigh_half and weights,
            meter,
        )
    except ValueError as error:  # a weight given in Python is beyond the limits
        raise InputError(str(error)) from None


@dataclass(frozen=True)
class Prepared:
    """A problem whose count, times `factor`, is that of the one that it came from."""

    problem: _native.Problem
    meter: _native.Meter
    effort: int = 0

    @cached_property
    def factor(self) -> int | Fraction:
        numerator, denominator = self.problem.ratio(self.meter)
        return simplest(Fraction(numerator, denominator) * power_of_two(self.problem.doublings))

    @cached_property
    def support_size(self) -> int:
        return self.problem.support_size

    @cached_property
    def sieve(self) -> _native.Sieve:
        return _native.Sieve(self.problem, self.meter)

    @property
    def allowance(self) -> int:
        """Ticks that a route may spend on this problem before more preparation is due."""
        return int((200_000 + 20 * self.problem.num_literals) * GROWTH**self.effort)

    def is_much_smaller_than(self, other: Prepared) -> bool:
        """Enough to be worth giving up what a solver has learnt about the other."""
        if self.problem.num_literals <= 0.8 * other.problem.num_literals:
            return self is not other
        return self.support_size < other.support_size - 1

    def escalated(self) -> Prepared:
        problem, meter = self.problem.copy(), self.meter
        ticks = self.allowance
        simplify(problem, ticks, meter, thorough=self.effort > 0)
        before = problem.support_size
        problem.shrink_support(min(50 * GROWTH**self.effort, 100_000), 6 * ticks, meter)
        if problem.support_size < before:
            problem.eliminate(4 * ticks, meter)
        return Prepared(problem, meter, self.effort + 1)


def prepare(problem: _native.Problem, meter: _native.Meter, *, has_xors: bool) -> Prepared:
    """The passes that take about as long as reading the file."""
    if has_xors:
        problem.solve_linear(100 * problem.num_literals + 1_000_000, meter)
    problem.merge_equivalent(meter)
    problem.define_by_gates(meter)
    return Prepared(problem, meter)


def simplify(problem: _native.Problem, ticks: int, meter: _native.Meter, *, thorough: bool) -> None:
    problem.solve_linear(ticks, meter)
    problem.probe(ticks // 2, meter)
    if thorough:
        problem.vivify(ticks // 2, meter)
        problem.merge_equivalent(meter)
    problem.eliminate(8 * ticks, meter, growth=4 if thorough else 0)
    problem.define_by_gates(meter)
