"""How much preparation a formula gets: little at first, and more as the count proves hard."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from satcount import _native
from satcount.complex import Complex, Exact, from_parts, over, times
from satcount.errors import InputError, UsageError
from satcount.formula import Formula

T = TypeVar("T")

GROWTH = 4
"""Each level of effort has this many times the ticks of the one before."""


class Goal(Enum):
    """What preparation has to keep."""

    COUNT = auto()
    SUPPORT = auto()
    """The count, and a support among the user's counted variables."""
    COMPILE = auto()
    """The models: a counted variable leaves only by being fixed, merged or free."""


def _loaded(
    loader: Callable[..., T],
    formula: Formula,
    assume: Sequence[int],
    meter: _native.Meter,
    weights: bool,
) -> T:
    packed = formula._packed
    try:
        return loader(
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


def load(
    formula: Formula, assume: Sequence[int], meter: _native.Meter, *, weights: bool = True
) -> _native.Problem:
    if formula._packed.is_dnf:
        raise UsageError("a DNF formula can only be counted: this needs CNF")
    return _loaded(_native.load, formula, assume, meter, weights)


def load_cubes(formula: Formula, assume: Sequence[int], meter: _native.Meter) -> _native.Dnf:
    return _loaded(_native.load_dnf, formula, assume, meter, True)


@dataclass(frozen=True)
class Prepared:
    """A problem whose count, times `factor`, is that of the one that it came from."""

    problem: _native.Problem
    meter: _native.Meter
    effort: int = 0
    goal: Goal = Goal.COUNT
    scale: int = 1
    """The count of components that have been taken out. Only for a problem without weights."""
    ticks_to_peel: int | None = None
    """Halfway to the next level, where the support is found but the clauses are not yet thinned."""

    @property
    def rung(self) -> int:
        return 2 * self.effort + self.is_halfway

    @property
    def is_halfway(self) -> bool:
        return self.ticks_to_peel is not None

    @cached_property
    def factor(self) -> int | Fraction:
        """Of a problem without complex weights."""
        factor = self.times_factor((1, 0))
        assert not isinstance(factor, Complex)
        return factor

    def times_factor(self, total: tuple[int, int]) -> Exact:
        """The count of the original, from the real and imaginary part of this problem's."""
        poll = self.meter.poll
        numerator, denominator = self.problem.ratio(self.meter)
        above = times(times(from_parts(*total), from_parts(*numerator), poll), self.scale, poll)
        return over((int(above.real), int(above.imag)), denominator, poll, self.problem.doublings)

    @cached_property
    def float_factor(self) -> tuple[float, int]:
        """As a mantissa and a power of two. Thousands of weights make the exact one slow."""
        return self.problem.float_factor()

    @property
    def log2_factor(self) -> float:
        return math.log2(self.float_factor[0]) + self.float_factor[1] + math.log2(self.scale)

    @cached_property
    def clausal(self) -> _native.Problem:
        """The problem with its XOR rows written as clauses."""
        if not self.problem.num_xors:
            return self.problem
        copy = self.problem.copy()
        copy.blast_rows(self.meter)
        return copy

    @cached_property
    def support_size(self) -> int:
        return self.problem.support_size

    @cached_property
    def sieve(self) -> _native.Sieve:
        return _native.Sieve(self.problem, self.meter)

    @property
    def allowance(self) -> int:
        """Ticks that a route may spend on this problem before more preparation is due."""
        return int((200_000 + 20 * self.problem.num_literals) * GROWTH ** (self.rung / 2))

    def is_much_smaller_than(self, other: Prepared) -> bool:
        """Enough to be worth giving up what a solver has learnt about the other."""
        if self.problem.num_literals <= 0.8 * other.problem.num_literals:
            return self is not other
        return self.support_size < other.support_size - 1

    @property
    def escalated(self) -> Prepared:
        """The next level."""
        return self.next_rung() if self.is_halfway else self.next_rung().next_rung()

    def next_rung(self) -> Prepared:
        problem = self.problem.copy()
        if self.ticks_to_peel is None:
            self._find_support(problem, self.allowance)
            return replace(self, problem=problem, ticks_to_peel=self.allowance)
        self._peel(problem, self.ticks_to_peel)
        if self.goal is not Goal.COMPILE:
            self._settle_roles(problem, self.ticks_to_peel)
        return replace(self, problem=problem, effort=self.effort + 1, ticks_to_peel=None)

    @property
    def _conflicts_a_test(self) -> int:
        return int(min(50 * GROWTH**self.effort, 100_000))

    def _find_support(self, problem: _native.Problem, ticks: int) -> None:
        meter = self.meter
        if self.goal is Goal.COMPILE:
            problem.probe(ticks // 2, meter)
            return
        problem.solve_linear(ticks, meter)
        problem.probe(ticks // 2, meter)
        problem.eliminate(8 * ticks, meter, exchange=self.goal is Goal.COUNT)
        problem.define_by_gates(meter)
        problem.shrink_support(self._conflicts_a_test, 6 * ticks, meter)

    def _settle_roles(self, problem: _native.Problem, ticks: int) -> None:
        problem.define_by_gates(self.meter)
        if problem.support_size > self.support_size:
            problem.shrink_support(self._conflicts_a_test, 6 * ticks, self.meter)
        problem.extend_defined(self._conflicts_a_test, 2 * ticks, self.meter)

    def _peel(self, problem: _native.Problem, ticks: int) -> None:
        """Elimination leaves redundant clauses, and without those more can be eliminated."""
        meter, exchange = self.meter, self.goal is Goal.COUNT
        until = meter.ticks + 4 * ticks
        while True:
            size = problem.num_literals
            problem.eliminate(4 * ticks, meter, growth=min(16, 4 * self.effort), exchange=exchange)
            if self.effort > 0:
                problem.vivify(ticks // 2, meter)
                problem.merge_equivalent(meter)
            problem.sparsify(ticks, meter)
            problem.eliminate(4 * ticks, meter, exchange=exchange)
            if problem.num_literals >= 0.97 * size or meter.ticks > until:
                return


def prepare(
    problem: _native.Problem, meter: _native.Meter, *, has_xors: bool, goal: Goal = Goal.COUNT
) -> Prepared:
    """The passes that take about as long as reading the file."""
    if has_xors and goal is not Goal.COMPILE:
        problem.solve_linear(100 * problem.num_literals + 1_000_000, meter)
    problem.merge_equivalent(meter)
    if goal is not Goal.COMPILE:
        problem.define_by_gates(meter)
    return Prepared(problem, meter, goal=goal)
