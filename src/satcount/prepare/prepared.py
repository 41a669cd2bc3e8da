"""What is to be counted, and a simplified problem that is known to have its count."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.core.complex import Complex, Exact, from_parts, over, times
from satcount.core.errors import InputError, UsageError
from satcount.core.model import Model, Structure
from satcount.core.names import Names
from satcount.core.numerals import exact_binary, to_binary
from satcount.core.packed import Packed, pack
from satcount.core.polling import Poll, no_poll
from satcount.core.weights import NO_DISTRIBUTION

T = TypeVar("T")

_LONGEST_SLICE = 1 << 48
"""Multiples of a slice have to fit the 64 bits in which kernels count ticks."""


class Goal(Enum):
    """What preprocessing has to keep."""

    COUNT = auto()
    SUPPORT = auto()
    """The number of models, and a support among the user's counted variables."""
    SAMPLE = auto()
    """The count with its weights, and such a support."""
    MAXIMIZE = auto()
    """The count of each choice, as far as it can be the best."""
    COMPILE = auto()
    """The models: a counted variable leaves only by being fixed, merged or free."""


@dataclass(frozen=True, eq=False)
class Instance:
    """A formula under assumptions. Each is equal only to itself, so it can vouch for a problem."""

    formula: Packed
    """Beside a structure it has no constraints: see `clausal`."""
    assume: Sequence[int] = ()
    model: Model | None = None
    """The one that it was made from, for its structure and its names."""
    visible: Sequence[int] | None = None
    """The only variables of a network that the user wants values for."""
    chosen: Sequence[int] = ()
    """These counted variables take their best values. The count is then that of the best choice."""

    @property
    def structure(self) -> Structure | None:
        return self.model.structure if self.model else None

    @property
    def names(self) -> Names:
        return self.model.names if self.model else self.formula.names()

    def clausal(self, poll: Poll) -> Packed:
        return self.model.clausal(poll, self.formula) if self.model else self.formula

    def encoding_factor(self, poll: Poll) -> int | Fraction:
        """What the count of `clausal`, without its multiplier, has to be multiplied by."""
        return self.clausal(poll).multiplier if self.structure else 1

    @property
    def is_weighted(self) -> bool:
        return self.formula.weights is not None

    @cached_property
    def is_signed(self) -> bool:
        return self.formula.is_signed

    def require_distribution(self) -> None:
        if self.is_signed:
            raise UsageError(NO_DISTRIBUTION)

    @cached_property
    def _unweighted(self) -> Instance:
        return replace(self, formula=self.formula.unweighted())

    @property
    def unweighted(self) -> Instance:
        return self._unweighted if self.is_weighted else self

    def for_goal(self, goal: Goal) -> Instance:
        return self if goal in (Goal.COUNT, Goal.SAMPLE, Goal.MAXIMIZE) else self.unweighted

    def load_with(self, loader: Callable[..., T], meter: _native.Meter) -> T:
        formula = self.clausal(meter.poll)
        weights = formula.weighted_literals, formula.weights or "", formula.unlisted_weigh_half
        try:
            return loader(*formula[:4], self.assume, *weights, meter, self.chosen)
        except ValueError as error:  # a weight given in Python is beyond the limits
            raise InputError(str(error)) from None

    def load(self, meter: _native.Meter, goal: Goal = Goal.COUNT) -> Prepared:
        if self.formula.is_dnf:
            raise UsageError("a DNF formula can only be counted: give this command a CNF")
        instance = self.for_goal(goal)
        problem, helpers = instance.load_with(_native.load, meter), self.clausal(meter.poll).helpers
        if helpers and goal is not Goal.COMPILE:
            problem.mark_defined(helpers.start, helpers.stop)
        return Prepared(instance, problem, meter, 0, goal, instance.encoding_factor(meter.poll))


@dataclass(frozen=True, eq=False)
class Prepared:
    """A problem whose count, times `factor`, is that of `instance`."""

    instance: Instance
    problem: _native.Problem
    meter: _native.Meter
    stage: int = 0
    """Each preprocessing level has two: one finds the support, and one thins out the clauses."""
    goal: Goal = Goal.COUNT
    scale: int | Fraction = 1
    """The multiplier of an encoding, or the count of components that have been taken out."""
    level_ticks: int = 0
    """The slice that the current level started with."""
    support_is_settled: bool = False
    """The last search for a smaller support ended early, and found none."""

    @staticmethod
    def derived(problem: _native.Problem, meter: _native.Meter, level: int = 0) -> Prepared:
        """A problem that stands for itself alone, such as a part or a power of another."""
        instance = Instance(pack(weights={} if problem.is_weighted else None))
        return Prepared(instance, problem, meter, 2 * level)

    def alone(self) -> Prepared:
        """Without its factor, as a worker gets it."""
        return replace(_from_bytes(self.problem.to_bytes(), 0), meter=self.meter, stage=self.stage)

    def for_task(self, poll: Poll) -> Prepared:
        return replace(self, meter=_native.Meter(poll))

    def __reduce__(self) -> tuple[Any, ...]:
        """For a worker, which gets neither the factor nor the instance."""
        return _from_bytes, (self.problem.to_bytes(), self.level)

    @property
    def level(self) -> int:
        return self.stage // 2

    @property
    def is_halfway(self) -> bool:
        return self.stage % 2 == 1

    @cached_property
    def factor(self) -> int | Fraction:
        """The problem must have no complex weights."""
        factor = self.times_factor((1, 0))
        assert not isinstance(factor, Complex)
        return factor

    def times_factor(self, total: tuple[int, int]) -> Exact:
        """The count of the original, from the real and imaginary part of this problem's."""
        poll = self.meter.poll
        numerator, denominator = self.problem.ratio(self.meter)
        above = times(
            times(from_parts(*total), from_parts(*numerator), poll), self.scale.numerator, poll
        )
        below = denominator * self.scale.denominator
        return over((int(above.real), int(above.imag)), below, poll, self.problem.doublings)

    @cached_property
    def float_factor(self) -> tuple[float, int]:
        """The factor as a mantissa and a power of two. Thousands of weights make the exact one
        slow."""
        mantissa, exponent = self.problem.float_factor()
        if self.scale == 1:
            return mantissa, exponent
        more, shift = to_binary(self.scale)
        return mantissa * more, exponent + shift

    @property
    def log2_factor(self) -> float:
        return math.log2(self.float_factor[0]) + self.float_factor[1]

    @property
    def total_weight(self) -> int | Fraction:
        """For a problem as it was loaded, this is at least the weight of all assignments. A helper
        has one value in each, not two."""
        formula = self.instance.clausal(self.meter.poll)
        (mantissa, exponent), helpers = self.problem.total_weight, formula.helpers
        weighted = {abs(x) for x in formula.weighted_literals if abs(x) in helpers}
        return self.scale * exact_binary(mantissa, exponent - len(helpers) + len(weighted))

    @cached_property
    def clausal(self) -> _native.Problem:
        """The problem with its XOR rows written as clauses."""
        if not self.problem.num_xors:
            return self.problem
        copy = self.problem.copy()
        copy.blast_rows(self.meter)
        return copy

    @cached_property
    def widened(self) -> Prepared:
        """The same problem, with every weighted variable in the support."""
        copy = self.problem.copy()
        copy.put_weighted_in_support()
        return replace(self, problem=copy)

    @cached_property
    def factored(self) -> Prepared:
        """The same problem with further defined variables, if those make it much smaller. They hide
        its groups of exclusive literals, so only the exact search takes it."""
        copy = self.problem.copy()
        copy.add_variables(int(tuning.addition_slices * self.time_slice), self.meter)
        is_smaller = copy.num_literals < tuning.addition_gain * self.size
        return replace(self, problem=copy) if is_smaller else self

    @cached_property
    def support_size(self) -> int:
        return self.problem.support_size

    @cached_property
    def evaluator(self) -> _native.BitEvaluator:
        return _native.BitEvaluator(self.problem, self.meter)

    @property
    def size(self) -> int:
        return self.problem.num_literals

    @property
    def time_slice(self) -> int:
        """The unit of ticks in which work on this problem is weighed against preprocessing it
        further."""
        size = tuning.slice_base + tuning.slice_per_literal * self.size
        return int(min(size * tuning.level_growth ** min(self.stage / 2, 40), _LONGEST_SLICE))

    def is_much_smaller_than(self, other: Prepared) -> bool:
        """Enough to be worth giving up what a solver has learnt about the other."""
        if self.problem.num_literals <= tuning.much_smaller * other.problem.num_literals:
            return self is not other
        return self.support_size < other.support_size - 1


class Unencoded(Prepared):
    """A stage at which an instance has not become clauses. Only strategies that read the instance
    itself can work on it. A bound that is stated for it is one on the instance's own count."""

    @staticmethod
    def of(instance: Instance, meter: _native.Meter) -> Unencoded:
        return Unencoded(instance, _NO_PROBLEM, meter)

    @property
    def size(self) -> int:
        return len(self.instance.formula.clauses)


_NO_PROBLEM = Instance(pack()).load(_native.Meter(no_poll)).problem


def _from_bytes(content: bytes, level: int) -> Prepared:
    return Prepared.derived(_native.Problem.from_bytes(content), _native.Meter(no_poll), level)
