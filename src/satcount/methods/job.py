"""What a method is given."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from satcount import _native
from satcount.budget import Budget
from satcount.codes.tails import least_passing
from satcount.errands import Errands
from satcount.errors import UsageError
from satcount.formula import Formula
from satcount.methods.answer import Answer
from satcount.methods.bounds import Bounds, outwards, tighter
from satcount.numerals import (
    FLOAT_DIGITS,
    Number,
    decimal_context,
    exact_binary,
    from_binary,
    simplest,
    to_decimal,
    two_to,
)
from satcount.prepare.schedule import Goal, Prepared, load, prepare
from satcount.steps import Outlook
from satcount.streams import Stream
from satcount.workers.protocol import Workers, in_order

_ABOVE_ROUNDING = Decimal("1.000001")

A = TypeVar("A")
R = TypeVar("R")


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

    workers: Workers | None = None
    climb: Callable[[Prepared], Prepared] | None = None
    """In place of `Prepared.next_rung`, where routes share the levels."""
    outlook: Outlook = field(default_factory=Outlook)
    errands: Errands | None = None
    """In place of `workers`, where the ticks decide a race."""
    spare_delta: float = 0
    """Beyond `delta`, for bounds from an estimate that is not finished."""

    def part(self, label: str, **changes: Any) -> Job:
        """A job for another problem, whose bounds say nothing about this one."""
        fresh = {"assume": (), "stream": self.stream.child(label), "climb": None, "spare_delta": 0}
        return replace(self, bounds=Bounds(changes.get("delta", self.delta)), **fresh, **changes)  # type: ignore[arg-type]

    def spread(
        self, task: Callable[[Prepared, A], R], prepared: Prepared, items: Iterable[A]
    ) -> Iterator[R]:
        return in_order(self.workers, self.budget, task, prepared, items)

    @property
    def is_weighted(self) -> bool:
        return self.formula._packed.weights is not None

    @property
    def is_dnf(self) -> bool:
        return self.formula._packed.is_dnf

    def require_no_negative_weight(self) -> None:
        if self.formula._is_signed:
            raise UsageError(
                "complex and negative weights can cancel, so no estimate is sound: "
                "use the method exact"
            )

    def load(self, goal: Goal = Goal.COUNT, meter: _native.Meter | None = None) -> Prepared:
        meter = meter or _native.Meter(self.budget.check)
        problem = load(self.formula, self.assume, meter, weights=goal is Goal.COUNT)
        if self.is_weighted and goal is Goal.COUNT and not self.formula._is_signed:
            self.bounds.within(0, exact_binary(*problem.total_weight))
        return self._noted(Prepared(problem, meter, goal=goal))

    def prepare(self, goal: Goal = Goal.COUNT, meter: _native.Meter | None = None) -> Prepared:
        loaded = self.load(goal, meter)
        has_xors = bool(self.formula._packed.xors)
        return self._noted(prepare(loaded.problem, loaded.meter, has_xors=has_xors, goal=goal))

    def next_rung(self, prepared: Prepared) -> Prepared:
        return self._noted(self.climb(prepared) if self.climb else prepared.next_rung())

    def escalate(self, prepared: Prepared) -> Prepared:
        return self.next_rung(prepared if prepared.is_halfway else self.next_rung(prepared))

    def _noted(self, prepared: Prepared) -> Prepared:
        if not self.is_weighted:
            self.bounds.at_least(0)
            self.bounds.at_most(prepared.factor * (1 << prepared.support_size))
        elif prepared.goal is Goal.COUNT and not self.formula._is_signed:
            # A problem for any other goal was loaded without its weights.
            most = from_binary(*prepared.problem.most_weight(), decimal_context(20))
            self.bounds.within(0, decimal_context(20).multiply(most, _ABOVE_ROUNDING))
        return prepared

    def below(self, log2: float) -> Number:
        """A lower bound on a count that is at least 2 to this power, but for rounding."""
        value = two_to(log2 - 1e-6)
        return outwards(value, value)[0] if self.is_weighted else math.ceil(value)

    def saw_model(self, prepared: Prepared) -> None:
        """Of a problem with weights."""
        mantissa, exponent = prepared.problem.least_weight()
        self.bounds.at_least(self.below(math.log2(mantissa) + exponent))

    def interim(
        self, number: int, count: int | Fraction, failure: Callable[[float], float]
    ) -> None:
        """Bounds from the so-manieth estimate on the way, whose chance of missing an epsilon is
        known."""
        delta = self.spare_delta / (number * (number + 1))
        if failure(1000) < delta:
            tolerance = 1 + Fraction(least_passing(lambda step: failure(step / 64) < delta, 1), 64)
            self.bounds.likely_at_least(math.ceil(count / tolerance))
            self.bounds.likely_at_most(math.floor(count * tolerance))

    def estimate(self, count: int | Fraction) -> Answer:
        """The answer for an estimate that is within a factor 1 + epsilon with chance 1 - delta."""
        tolerance, confidence = 1 + Fraction(str(self.epsilon)), self.bounds.confidence
        ends: tuple[Number, Number, Number] = (
            (to_decimal(count, FLOAT_DIGITS), *outwards(count / tolerance, count * tolerance))
            if self.is_weighted
            else (simplest(count), math.ceil(count / tolerance), math.floor(count * tolerance))
        )
        # Moving an estimate towards certain bounds can only bring it closer to the truth.
        least, most = self.bounds.lower or 0, self.bounds.upper
        within, lower, upper = (max(least, end if most is None else min(end, most)) for end in ends)
        return Answer(within, lower, upper, confidence, "pac", True)

    def guess(self, count: Number) -> Answer:
        """The answer for an estimate without a guarantee, beside the bounds that are known."""
        known = self.bounds.answer()
        within = tighter(min, tighter(max, count, known.lower), known.upper)
        return replace(known, count=within, confidence=None, guarantee="heuristic")
