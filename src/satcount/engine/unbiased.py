"""What a series of unbiased estimates says: a probabilistic lower bound, and a guess."""

from __future__ import annotations

import math

from satcount.codes.markov import MarkovBound
from satcount.core.numerals import log2_sum
from satcount.engine.bounds import Bounds
from satcount.prepare.prepared import Prepared


class Unbiased:
    """Each estimate's mean, given the earlier ones, must be at most the count. They may be of
    different problems of the bounds' instance."""

    def __init__(self, bounds: Bounds, source: str, delta: float) -> None:
        self._bounds, self._source, self._bound = bounds, source, MarkovBound(delta)
        self._log_sum = self._log_squares = -math.inf
        self.trials = self._guessed = 0

    def add(self, prepared: Prepared, log2: float, for_guess: bool = True) -> None:
        """One that is not `for_guess`, such as a trial that was given up, counts for the bound
        alone."""
        factor = prepared.log2_factor
        self.trials += 1
        before = self._bound.lower
        self._bound.add(log2 + factor)
        if self._bound.lower > before:
            self._bounds.log2_at_least(prepared, self._bound.lower - factor, is_probabilistic=True)
        self._guessed += for_guess
        if log2 > -math.inf:
            self._bounds.has_model()
        if log2 > -math.inf and for_guess:
            term = log2 + factor
            self._log_sum, self._log_squares = (
                log2_sum(self._log_sum, term),
                log2_sum(self._log_squares, 2 * term),
            )
            mean, draws = (
                self._log_sum - math.log2(self._guessed),
                2 ** (2 * self._log_sum - self._log_squares),
            )
            self._bounds.suggest(prepared, self._source, mean - factor, draws)
