"""The bounds that are known on one count. They are the answer if the run is stopped.

Every bound is stated for a problem, in that problem's own numbers. `Bounds` refuses a problem
that does not stand for its instance, and itself multiplies by the problem's factor.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from satcount.codes.tails import least_passing
from satcount.core import tuning
from satcount.core.bignum import product
from satcount.core.numerals import (
    FLOAT_DIGITS,
    Number,
    confidence_of,
    decimal_context,
    exact_binary,
    from_binary,
    logarithm,
    to_decimal,
    two_to,
)
from satcount.engine.answer import Answer
from satcount.engine.guesses import Guess, best_guess, merit, range_above
from satcount.engine.question import Accuracy
from satcount.prepare.prepared import Instance, Prepared, Unencoded
from satcount.runtime.record import Facts

Ratio = int | Fraction
Subject = Instance | Prepared

DOWN, NEAREST, UP = decimal.ROUND_FLOOR, decimal.ROUND_HALF_EVEN, decimal.ROUND_CEILING
_ABOVE_ANY_GUESS = 1e15
_WIDEST_FOR_A_GUESS = 8
"""In bits. The middle of a wider interval says too little."""


def _tighter(choose: Callable[..., Number], *bounds: Number | None) -> Number | None:
    return choose((bound for bound in bounds if bound is not None), default=None)


class Known(NamedTuple):
    """What `Bounds` holds, on its way from a worker or to a checkpoint."""

    lower: Number | None
    upper: Number | None
    probabilistic_lower: Number | None
    probabilistic_upper: Number | None
    satisfiable: bool | None
    guesses: dict[str, Guess]

    def times(self, factor: Ratio) -> Known:
        """Its guesses are dropped."""
        certain, probabilistic = (
            Answer(None, *ends, 1, "bounds", None).times(factor) for ends in (self[:2], self[2:4])
        )
        ends = certain.lower, certain.upper, probabilistic.lower, probabilistic.upper
        return Known(*ends, self.satisfiable, {})


class Bounds:
    """`lower` and `upper` are certain. The probabilistic bounds of a run may be wrong with chance
    `delta` all together, which those who enter them have to share out."""

    def __init__(self, instance: Instance, delta: float = 0, parent: Bounds | None = None) -> None:
        """A parent hears of every bound. If two threads lose an update, a valid bound is left."""
        self.instance, self._delta, self.shared = instance, delta, parent or self
        self.lower: Number | None = None
        self.upper: Number | None = None
        self._first_upper = parent.upper if parent else None
        """What was certain before the groups set out, such as that a probability is at most 1."""
        self._probabilistic_lower: Number | None = None
        self._probabilistic_upper: Number | None = None
        self.satisfiable: bool | None = None
        self._guesses: dict[str, Guess] = {}
        self.notes: list[str] = []
        """What the result must say beside its label."""
        self.earlier: Known | None = None
        """It comes from a checkpoint. No method sees it, since it would then make other statements
        than it did before, on the same delta."""

    def child(self) -> Bounds:
        """Its certain bounds are only those entered in it, so they do not depend on threads."""
        return Bounds(self.instance, self._delta, self.shared)

    def _scaled(self, subject: Subject, value: Ratio, rounding: str) -> Number:
        prepared = subject if isinstance(subject, Prepared) else None
        owner = prepared.instance if prepared else subject
        if owner is not self.instance:
            raise ValueError("this problem is not known to have the count that was asked for")
        if not self.instance.is_weighted:
            # The problem's count is a whole number, so a bound on it can be rounded inwards.
            whole = {DOWN: math.ceil, NEAREST: round, UP: math.floor}[rounding](value)  # type: ignore[operator]
            return product(whole, prepared.factor if prepared else 1)
        if prepared is None:
            return to_decimal(value, FLOAT_DIGITS, rounding)
        margin = {DOWN: -1, NEAREST: 0, UP: 1}[rounding] * (2 * prepared.problem.num_factors + 6)
        fine = decimal_context(40)
        factor = fine.multiply(
            from_binary(*prepared.float_factor, fine), fine.fma(margin, Decimal(2**-53), 1)
        )
        return to_decimal(fine.multiply(to_decimal(value, 40), factor), FLOAT_DIGITS, rounding)

    def has_model(self) -> None:
        self.satisfiable = self.shared.satisfiable = True

    def at_least(self, subject: Subject, count: Ratio, *, is_probabilistic: bool = False) -> None:
        bound, shared = self._scaled(subject, count, DOWN), self.shared
        if is_probabilistic:
            self._probabilistic_lower = _tighter(max, self._probabilistic_lower, bound)
            shared._probabilistic_lower = _tighter(max, shared._probabilistic_lower, bound)
            return
        self.lower, shared.lower = (
            _tighter(max, self.lower, bound),
            _tighter(max, shared.lower, bound),
        )
        if count > 0:
            self.has_model()

    def at_most(self, subject: Subject, count: Ratio, *, is_probabilistic: bool = False) -> None:
        bound, shared = self._scaled(subject, count, UP), self.shared
        if is_probabilistic:
            self._probabilistic_upper = _tighter(min, self._probabilistic_upper, bound)
            shared._probabilistic_upper = _tighter(min, shared._probabilistic_upper, bound)
            return
        self.upper, shared.upper = (
            _tighter(min, self.upper, bound),
            _tighter(min, shared.upper, bound),
        )

    def known(self) -> Known:
        ends = self.lower, self.upper, self._probabilistic_lower, self._probabilistic_upper
        return Known(*ends, self.satisfiable, self._guesses.copy())

    def with_earlier(self) -> Bounds:
        """A copy, for a report."""
        both, past = copy(self), self.earlier
        if past is not None:
            both.lower = _tighter(max, self.lower, past.lower)
            both.upper = _tighter(min, self.upper, past.upper)
            both._probabilistic_lower = _tighter(
                max, self._probabilistic_lower, past.probabilistic_lower
            )
            both._probabilistic_upper = _tighter(
                min, self._probabilistic_upper, past.probabilistic_upper
            )
            both.satisfiable = self.satisfiable or past.satisfiable
            both._guesses = self._guesses.copy()
            for source, guess in past.guesses.items():
                both._guesses[source] = max(guess, both._guesses.get(source, guess))
        return both

    def learn(self, subject: Prepared, known: Known) -> None:
        """Takes over other bounds on the subject's count. The caller answers for its share of
        delta."""
        for lower, upper, is_probabilistic in (
            (known.lower, known.upper, False),
            (known.probabilistic_lower, known.probabilistic_upper, True),
        ):
            if lower is not None:
                self.at_least(subject, Fraction(lower), is_probabilistic=is_probabilistic)
            if upper is not None:
                self.at_most(subject, Fraction(upper), is_probabilistic=is_probabilistic)
        if known.satisfiable:
            self.has_model()
        shift = subject.log2_factor
        for source, (own_merit, guess) in known.guesses.items():
            scaled = self._scaled(subject, Fraction(guess), NEAREST)
            self.shared._guesses[source] = own_merit + shift, scaled

    def enter(self, estimate: Answer, rank: int) -> None:
        """Takes over the interval of an estimate, whose share of delta the caller answers for. Its
        count becomes the best guess, unless one of a higher rank is there."""
        assert estimate.lower is not None and estimate.upper is not None
        self.at_least(self.instance, Fraction(estimate.lower), is_probabilistic=True)
        self.at_most(self.instance, Fraction(estimate.upper), is_probabilistic=True)
        self.has_model()
        self.shared._guesses["estimate"] = _ABOVE_ANY_GUESS * rank, estimate.real_count

    def log2_at_least(
        self, prepared: Prepared, log2: float, *, is_probabilistic: bool = False
    ) -> None:
        """It leaves a margin for the rounding of the logarithm."""
        self.at_least(prepared, two_to(log2 - 1e-6), is_probabilistic=is_probabilistic)

    def log2_at_most(
        self, prepared: Prepared, log2: float, *, is_probabilistic: bool = False
    ) -> None:
        self.at_most(prepared, two_to(log2 + 1e-6), is_probabilistic=is_probabilistic)

    def suggest(self, prepared: Prepared, source: str, log2: float, error: float) -> None:
        """An estimate without a guarantee, in place of that source's last. Its rough error is in
        bits. Different sources must be independent."""
        if log2 > -math.inf:
            estimate = self._scaled(prepared, two_to(log2), NEAREST)
            self.shared._guesses[source] = merit(log2 + prepared.log2_factor, error), estimate

    def saw_models(self, prepared: Prepared, how_many: int = 1) -> None:
        if isinstance(prepared, Unencoded) and self.instance.is_weighted:
            return self.has_model()
        return self.at_least(
            prepared, how_many * _weight(prepared, prepared.problem.least_weight(), -1)
        )

    def note(self, prepared: Prepared) -> Prepared:
        """Enters what its size alone shows: at most every assignment to the support is a model."""
        if not self.instance.is_signed and not isinstance(prepared, Unencoded):
            self.at_least(prepared, 0)
            self.at_most(prepared, _weight(prepared, prepared.problem.most_weight(), 1))
        return prepared

    def interim(
        self, prepared: Prepared, count: Ratio, delta: float, failure: Callable[[float], float]
    ) -> None:
        """Probabilistic bounds from an unfinished estimate, which misses a factor 1 + epsilon with
        chance `failure(epsilon)`."""
        self.suggest(prepared, "interim", logarithm(count, 2), 0.5)
        if failure(1000) < delta:
            tolerance = 1 + Fraction(least_passing(lambda step: failure(step / 64) < delta, 1), 64)
            self.at_least(prepared, count / tolerance, is_probabilistic=True)
            self.at_most(prepared, count * tolerance, is_probabilistic=True)

    @property
    def confidence(self) -> float:
        return confidence_of(self._delta)

    def _interval(self) -> tuple[Number | None, Number | None]:
        lower = _tighter(max, self.lower, self._probabilistic_lower)
        upper = _tighter(min, self.upper, self._probabilistic_upper)
        is_refuted = lower is not None and upper is not None and lower > upper
        return (self.lower, self.upper) if is_refuted else (lower, upper)

    def _log2_interval(self) -> tuple[float, float]:
        lower, upper = self._interval()
        return logarithm(lower or 0, 2), math.inf if upper is None else logarithm(upper, 2)

    def _best_guess(self) -> tuple[Number, float] | None:
        low, high = self._log2_interval()
        by_source = self._guesses.copy()  # Other threads may add to it.
        if (best := best_guess(by_source, low, high)) is not None:
            return best
        guesses = by_source.values()
        if all(logarithm(value, 2) <= low for _, value in guesses):
            high = min(high, low + range_above(guesses, low))
        if not 0 < high - low <= _WIDEST_FOR_A_GUESS:
            return None
        middle = self._scaled(self.instance, two_to((low + high) / 2), NEAREST)
        return None if middle in self._interval() else (middle, (high - low) / 2)

    def answer(self) -> Answer:
        lower, upper = self._interval()
        confidence = 1 if (lower, upper) == (self.lower, self.upper) else self.confidence
        known = Answer(None, lower, upper, confidence, "bounds", self.satisfiable)
        if (best := self._best_guess()) is None:
            return known
        return replace(known, _guess=best[0], estimate_factor=math.ceil(10 * 2 ** best[1]) / 10)

    def log2_bounds(self) -> tuple[float, float]:
        """The tightest of the whole run, probabilistic ones too."""
        return self.shared._log2_interval()

    def leads(self) -> tuple[bool, bool]:
        """Whether the lower and the upper bound that were entered here are about the best."""
        (low, high), (best_low, best_high) = self._log2_interval(), self.log2_bounds()
        return best_low - low < tuning.leading_margin, high - best_high < tuning.leading_margin

    def facts(self) -> Facts:
        ends = zip(("log2_lower", "log2_upper"), self.log2_bounds(), strict=True)
        return {name: end if math.isfinite(end) else None for name, end in ends}

    def estimate(self, subject: Subject, count: Ratio, accuracy: Accuracy) -> Answer:
        """The answer for an estimate of this accuracy."""
        tolerance = 1 + Fraction(str(accuracy.epsilon))
        middle = self._scaled(subject, count, NEAREST)
        if isinstance(middle, Decimal):
            ends = (
                self._scaled(subject, count / tolerance, DOWN),
                self._scaled(subject, count * tolerance, UP),
            )
        else:
            ends = math.ceil(middle / tolerance), math.floor(middle * tolerance)
        # Moving an estimate towards certain bounds can only bring it closer to the truth.
        within, lower, upper = (
            _clamped(value, self.lower, _tighter(min, self.upper, self._first_upper))
            for value in (middle, *ends)
        )
        return Answer(within, lower, upper, self.confidence, "pac", True)

    def guess(self, subject: Subject, count: Ratio) -> Answer:
        """The answer for an estimate without a guarantee, beside the bounds that are known."""
        known = self.answer()
        within = _clamped(self._scaled(subject, count, NEAREST), known.lower, known.upper)
        return replace(
            known, count=within, confidence=None, guarantee="heuristic", estimate_factor=None
        )


def _clamped(value: Number, lower: Number | None, upper: Number | None) -> Number | None:
    return _tighter(min, _tighter(max, value, lower), upper)


def _weight(prepared: Prepared, rounded: tuple[float, int], direction: int) -> Fraction:
    """A product over the variables, moved by more than its rounding error."""
    roundings = 4 * prepared.problem.num_vars * prepared.instance.is_weighted
    return exact_binary(*rounded) * (1 + Fraction(direction * roundings, 2**53))
