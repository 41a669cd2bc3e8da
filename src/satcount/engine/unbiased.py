"""What a series of unbiased estimates says: a probabilistic lower bound, and a guess."""

from __future__ import annotations

import math

from satcount.codes.markov import MarkovBound
from satcount.core import tuning
from satcount.core.numerals import log2_sum
from satcount.engine.bounds import Bounds
from satcount.engine.guesses import error_of_draws
from satcount.prepare.prepared import Prepared

_LEAST_DEVIATION = 0.5
"""A few trials may agree by chance, so each is taken to be off by this share at least."""


class Unbiased:
    """Each estimate's mean, given the earlier ones, must be at most the count. They may be of
    different problems of the bounds' instance."""

    def __init__(
        self, bounds: Bounds, source: str, delta: float, *, is_improving: bool = False
    ) -> None:
        """With `is_improving`, later trials are better. Trial k then weighs k^2 in the guess."""
        self._bounds, self._source, self._is_improving = bounds, source, is_improving
        self._bound = MarkovBound(delta, restarts=is_improving)
        self._log_sum = self._log_squares = -math.inf
        self._weights = self._squared_weights = self._losses = 0.0
        self._latest = -math.inf
        self.trials = 0
        self.is_erratic = True
        """The last trial was far from the one before, or may have lost much."""

    def add(
        self, prepared: Prepared, log2: float, for_guess: bool = True, *, loss: float = 0
    ) -> None:
        """One that is not `for_guess`, such as a trial that was given up, counts for the bound
        alone. `loss` is how many bits it may be too low for having given up in part."""
        factor = prepared.log2_factor
        self.trials += 1
        gap, self._latest = abs(log2 + factor - self._latest), log2 + factor
        self.is_erratic = not gap + loss <= tuning.erratic_gap
        before = self._bound.lower
        self._bound.add(log2 + factor)
        if self._bound.lower > before:
            self._bounds.log2_at_least(prepared, self._bound.lower - factor, is_probabilistic=True)
        if log2 > -math.inf:
            self._bounds.has_model()
        if for_guess:
            self._guess(prepared, log2, loss)

    def wants_longer_trials(self, ticks: float, all_ticks: float) -> bool:
        """Given the ticks of the last trial. A bound needs many trials, but only of a quality that
        makes them agree."""
        return (
            ticks * (tuning.erratic_trials if self.is_erratic else tuning.steady_trials) < all_ticks
        )

    def _guess(self, prepared: Prepared, log2: float, loss: float) -> None:
        weight = self.trials**2 if self._is_improving else 1
        self._weights += weight
        self._squared_weights += weight**2
        self._losses += weight * loss
        if log2 > -math.inf:
            term = log2 + prepared.log2_factor + math.log2(weight)
            self._log_sum = log2_sum(self._log_sum, term)
            self._log_squares = log2_sum(self._log_squares, 2 * term)
        if self._log_sum > -math.inf:
            mean = self._log_sum - math.log2(self._weights) - prepared.log2_factor
            error = max(self._noise(), self._losses / self._weights)
            self._bounds.suggest(prepared, self._source, mean, error)

    def _noise(self) -> float:
        """Unequal terms show a spread only as far as the weights do not explain them."""
        uneven = 2 ** (self._log_squares - 2 * self._log_sum)
        even = self._squared_weights / self._weights**2
        if even > 0.99:
            return math.inf
        variance = max((uneven - even) / (1 - even), _LEAST_DEVIATION**2 * even)
        return error_of_draws(1 / variance)
