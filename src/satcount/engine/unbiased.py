"""What a series of unbiased estimates says: a likely lower bound, and a guess."""

from __future__ import annotations

import math

from satcount.codes.markov import MarkovBound
from satcount.core.numerals import log2_sum
from satcount.engine.ledger import Ledger
from satcount.prepare.prepared import Prepared


class Unbiased:
    """Each estimate's mean, given the earlier ones, must be at most the count. They may be of
    different problems of the ledger's instance."""

    def __init__(self, ledger: Ledger, source: str, delta: float) -> None:
        self._ledger, self._source, self._bound = ledger, source, MarkovBound(delta)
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
            self._ledger.log2_at_least(prepared, self._bound.lower - factor, likely=True)
        self._guessed += for_guess
        if log2 > -math.inf:
            self._ledger.has_model()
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
            self._ledger.suggest(prepared, self._source, mean - factor, draws)
