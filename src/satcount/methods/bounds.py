"""What is known about a count before it is finished."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from satcount.methods.answer import Answer
from satcount.numerals import Number, rounded_down, rounded_up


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
    parent: Bounds | None = None
    """Hears of every bound. Two threads may lose an update between them, which leaves a valid
    bound."""

    @property
    def shared(self) -> Bounds:
        return self.parent or self

    def has_model(self) -> None:
        self.satisfiable = self.shared.satisfiable = True

    def at_least(self, count: Number) -> None:
        for bounds in self, self.shared:
            bounds.lower = tighter(max, bounds.lower, count)
        if count > 0:
            self.has_model()

    def at_most(self, count: Number) -> None:
        for bounds in self, self.shared:
            bounds.upper = tighter(min, bounds.upper, count)

    def within(self, lower: Number, upper: Number) -> None:
        """For a weighted count, whose bounds are kept short."""
        low, high = outwards(lower, upper)
        self.at_least(low)
        self.at_most(high)

    def likely_at_least(self, count: Number) -> None:
        self.shared.likely_lower = tighter(max, self.shared.likely_lower, count)

    def likely_at_most(self, count: Number) -> None:
        self.shared.likely_upper = tighter(min, self.shared.likely_upper, count)

    @property
    def confidence(self) -> float:
        # A float cannot tell 1 - 1e-20 from 1, and 1 would claim certainty.
        return min(float(1 - Fraction(str(self.delta))), math.nextafter(1, 0))

    def answer(self) -> Answer:
        lower = tighter(max, self.lower, self.likely_lower)
        upper = tighter(min, self.upper, self.likely_upper)
        is_refuted = lower is not None and upper is not None and lower > upper
        if is_refuted or (lower, upper) == (self.lower, self.upper):
            return Answer(None, self.lower, self.upper, 1, "bounds", self.satisfiable)
        return Answer(None, lower, upper, self.confidence, "bounds", self.satisfiable)


def tighter(
    choose: Callable[[Number, Number], Number], old: Number | None, new: Number | None
) -> Number | None:
    return new if old is None else old if new is None else choose(old, new)


def outwards(lower: Number, upper: Number) -> tuple[Decimal, Decimal]:
    return rounded_down(lower), rounded_up(upper)
