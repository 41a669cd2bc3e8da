"""What a method is given, and what it gives back."""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from satcount import _native
from satcount.budget import Budget
from satcount.errors import UsageError
from satcount.formula import Formula
from satcount.numerals import (
    FLOAT_DIGITS,
    Number,
    decimal_context,
    from_binary,
    simplest,
    to_decimal,
)
from satcount.prepare.schedule import Goal, Prepared, load, prepare
from satcount.result import Guarantee
from satcount.streams import Stream

_ABOVE_ROUNDING = Decimal("1.000001")

A = TypeVar("A")
R = TypeVar("R")


@dataclass(frozen=True)
class Answer:
    """The fields of a Result that a method decides, before the formula's multiplier."""

    count: Number | None
    lower: Number | None
    upper: Number | None
    confidence: float | None
    guarantee: Guarantee
    satisfiable: bool | None
    relative_error: float | None = None

    @staticmethod
    def exact(count: int | Fraction) -> Answer:
        """Of a formula without weights."""
        return Answer.counted(count, None, count != 0)

    @staticmethod
    def counted(count: Number, error: float | None, satisfiable: bool) -> Answer:
        """An exact count, up to this relative error of rounding."""
        if error is None or not isinstance(count, Decimal):
            return Answer(count, count, count, 1, "exact", satisfiable)
        margin = decimal_context(3, decimal.ROUND_CEILING).multiply(
            count.copy_abs(), Decimal(1.01 * error)
        )
        lower = decimal_context(FLOAT_DIGITS, decimal.ROUND_FLOOR).subtract(count, margin)
        upper = decimal_context(FLOAT_DIGITS, decimal.ROUND_CEILING).add(count, margin)
        return Answer(count, lower, upper, 1, "exact", satisfiable, error)

    def times(self, factor: int | Fraction) -> Answer:
        if factor == 1:
            return self

        def scaled(value: Number | None, rounding: str) -> Number | None:
            if not isinstance(value, Decimal):
                return None if value is None else simplest(value * factor)
            product = decimal_context(40).multiply(value, to_decimal(factor, 40))
            return to_decimal(product, 18, rounding)

        lower, upper = (self.lower, self.upper) if factor > 0 else (self.upper, self.lower)
        return replace(
            self,
            count=scaled(self.count, decimal.ROUND_HALF_EVEN),
            lower=scaled(lower, decimal.ROUND_FLOOR),
            upper=scaled(upper, decimal.ROUND_CEILING),
        )


@dataclass
class Bounds:
    """What is known so far. It is the answer if the run is stopped.

    `lower` and `upper` are certain. All the likely bounds of a run together may be wrong with
    chance at most `delta`, which the method has to share out among them.
    """

    delta: float = 0
    lower: Number | None = None
    upper: Number | None = None
    likely_lower: Number | None = None
    likely_upper: Number | None = None
    satisfiable: bool | None = None

    def at_least(self, count: Number) -> None:
        self.lower = _best(max, self.lower, count)
        if count > 0:
            self.satisfiable = True

    def at_most(self, count: Number) -> None:
        self.upper = _best(min, self.upper, count)

    def within(self, lower: Number, upper: Number) -> None:
        """For a weighted count, whose bounds are kept short."""
        low, high = _outwards(lower, upper)
        self.at_least(low)
        self.at_most(high)

    def likely_at_least(self, count: Number) -> None:
        self.likely_lower = _best(max, self.likely_lower, count)

    def likely_at_most(self, count: Number) -> None:
        self.likely_upper = _best(min, self.likely_upper, count)

    @property
    def confidence(self) -> float:
        # A float cannot tell 1 - 1e-20 from 1, and 1 would claim certainty.
        return min(float(1 - Fraction(str(self.delta))), math.nextafter(1, 0))

    def answer(self) -> Answer:
        lower, upper = (
            _best(max, self.lower, self.likely_lower),
            _best(min, self.upper, self.likely_upper),
        )
        is_refuted = lower is not None and upper is not None and lower > upper
        if is_refuted or (lower, upper) == (self.lower, self.upper):
            return Answer(None, self.lower, self.upper, 1, "bounds", self.satisfiable)
        return Answer(None, lower, upper, self.confidence, "bounds", self.satisfiable)


def _best(
    choose: Callable[[Number, Number], Number], old: Number | None, new: Number | None
) -> Number | None:
    return new if old is None else old if new is None else choose(old, new)


def _outwards(lower: Number, upper: Number) -> tuple[Decimal, Decimal]:
    return to_decimal(lower, FLOAT_DIGITS, decimal.ROUND_FLOOR), to_decimal(
        upper, FLOAT_DIGITS, decimal.ROUND_CEILING
    )


def _silent(_text: str) -> None:
    pass


@dataclass
class Job:
    formula: Formula
    assume: Sequence[int]
    epsilon: float
    delta: float
    stream: Stream
    budget: Budget
    threads: int
    options: Mapping[str, Any]
    bounds: Bounds = field(default_factory=Bounds)
    notes: list[str] = field(default_factory=list)
    """What the result must say beside its label."""
    tell: Callable[[str], None] = _silent
    """Reaches the user at once."""
    trace: Callable[[str], None] = _silent
    """The same, for a user who asked what is going on."""

    def part(self, label: str, **changes: Any) -> Job:
        """A job for another problem, whose bounds say nothing about this one."""
        bounds = Bounds(changes.get("delta", self.delta))
        return replace(self, assume=(), stream=self.stream.child(label), bounds=bounds, **changes)

    def spread(
        self, task: Callable[[Prepared, A], R], prepared: Prepared, items: Iterable[A]
    ) -> Iterator[R]:
        """The results of independent tasks, in order. None sees what another left in the
        problem."""
        for item in items:
            self.budget.check()
            yield task(replace(prepared, meter=_native.Meter(self.budget.check)), item)

    @property
    def is_weighted(self) -> bool:
        return self.formula._packed.weights is not None

    @property
    def is_dnf(self) -> bool:
        return self.formula._packed.is_dnf

    def require_no_negative_weight(self) -> None:
        if self.formula._has_negative_weight:
            raise UsageError(
                "negative weights can cancel, so no estimate is sound: use the method exact"
            )

    def load(self, goal: Goal = Goal.COUNT, meter: _native.Meter | None = None) -> Prepared:
        meter = meter or _native.Meter(self.budget.check)
        problem = load(self.formula, self.assume, meter, weights=goal is Goal.COUNT)
        return self._noted(Prepared(problem, meter, goal=goal))

    def prepare(self, goal: Goal = Goal.COUNT, meter: _native.Meter | None = None) -> Prepared:
        loaded = self.load(goal, meter)
        has_xors = bool(self.formula._packed.xors)
        return self._noted(prepare(loaded.problem, loaded.meter, has_xors=has_xors, goal=goal))

    def escalate(self, prepared: Prepared) -> Prepared:
        return self._noted(prepared.escalated)

    def _noted(self, prepared: Prepared) -> Prepared:
        if not self.is_weighted:
            self.bounds.at_least(0)
            self.bounds.at_most(prepared.factor * (1 << prepared.support_size))
        elif not self.formula._has_negative_weight:
            most = from_binary(*prepared.problem.most_weight(), decimal_context(20))
            self.bounds.within(0, decimal_context(20).multiply(most, _ABOVE_ROUNDING))
        return prepared

    def estimate(self, count: int | Fraction) -> Answer:
        """The answer for an estimate that is within a factor 1 + epsilon with chance 1 - delta."""
        least, most = Fraction(self.bounds.lower or 0), self.bounds.upper
        # Moving an estimate towards certain bounds can only bring it closer to the truth.
        count = max(count, least) if most is None else min(max(count, least), Fraction(most))
        tolerance = 1 + Fraction(str(self.epsilon))
        lower = max(count / tolerance, least)
        upper = count * tolerance if most is None else min(count * tolerance, Fraction(most))
        numbers: tuple[Number, Number, Number] = (
            (to_decimal(count, FLOAT_DIGITS), *_outwards(lower, upper))
            if self.is_weighted
            else (simplest(count), math.ceil(lower), math.floor(upper))
        )
        return Answer(*numbers, self.bounds.confidence, "pac", True)

    def guess(self, count: Number) -> Answer:
        """The answer for an estimate without a guarantee, beside the bounds that are known."""
        known = self.bounds.answer()
        within = _best(min, _best(max, count, known.lower), known.upper)
        return replace(known, count=within, confidence=None, guarantee="heuristic")
