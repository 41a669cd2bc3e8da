"""The best choice so far, and what is known about all choices."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from satcount.core.numerals import Number, rounded_up
from satcount.core.result import Guarantee
from satcount.engine.bounds import Bounds

_ROUNDINGS = 4
"""A gap is put down to rounding if it is at most so many times the count's own rounding error."""


class Choice(NamedTuple):
    literals: Sequence[int]
    """One for each chosen variable, in increasing order."""
    lower: Number
    """Its count is at least this."""
    estimate: Number | None = None
    is_certain: bool = True
    """If not, `lower` may be wrong by chance."""


class Optimum(NamedTuple):
    """An answer of `maximize`, before the formula's multiplier."""

    choice: Choice | None
    upper: Number | None
    """No choice has a larger count."""
    guarantee: Guarantee
    is_certain: bool = True


class Incumbent:
    """Each group of strategies has its own, so that none depends on how far another has got."""

    def __init__(self, bounds: Bounds) -> None:
        self.choice: Choice | None = None
        self.bounds = bounds.child()
        """Its certain upper bound holds for every choice."""
        self.probabilistic_upper: Number | None = None

    @property
    def lower(self) -> Number:
        return 0 if self.choice is None else self.choice.lower

    def offer(self, choice: Choice) -> bool:
        """Returns whether it is the new best. It must have a model."""
        is_better = self.choice is None or choice.lower > self.choice.lower
        if is_better or (self.choice and self.choice[:2] == choice[:2]):
            self.choice = choice
        return is_better

    def optimum(self, error: float = 0) -> Optimum:
        """For when no choice is better than the best so far, but for this relative error."""
        if not self.lower:
            return Optimum(None, 0, "exact")
        assert self.choice is not None
        lower, estimate = self.choice.lower, self.choice.estimate
        upper = rounded_up(Fraction(lower) * (1 + Fraction(error))) if error else lower
        is_near = estimate is not None and lower <= estimate <= upper
        return Optimum(
            self.choice._replace(estimate=estimate if is_near else lower), upper, "exact"
        )

    def proved(self) -> Optimum | None:
        """The optimum, if the certain bounds meet. A rounded count may miss by its rounding."""
        lower, upper = self.lower, self.bounds.upper
        if upper is None or (self.choice is not None and not self.choice.is_certain):
            return None
        if lower >= upper:
            return self.optimum()
        estimate = self.choice and self.choice.estimate
        if not (isinstance(lower, Decimal) and lower and estimate):
            return None
        gap, rounding = (Fraction(x) / Fraction(lower) - 1 for x in (upper, estimate))
        return self.optimum(1.01 * float(gap)) if gap <= _ROUNDINGS * rounding else None


class Choices:
    def __init__(self, bounds: Bounds) -> None:
        self._bounds, self.exact, self.estimated = bounds, Incumbent(bounds), Incumbent(bounds)

    def known(self) -> Optimum:
        """What a stop at this moment would report."""
        found = (own.choice for own in (self.exact, self.estimated) if own.choice is not None)
        choice = max(found, key=lambda own: own.lower, default=None)
        upper, likely = self._bounds.upper, self.estimated.probabilistic_upper
        is_certain = choice is None or choice.is_certain
        if likely is not None and (upper is None or likely < upper):
            upper, is_certain = likely, False
        if choice is not None and upper is not None and choice.lower > upper:
            return Optimum(
                self.exact.choice, self._bounds.upper, "bounds"
            )  # An estimate has failed.
        return Optimum(choice, upper, "bounds", is_certain)
