"""The guess of a stopped run, and its rough error, from what independent estimators have said.

Nothing here is proved. The estimators are unbiased at best, and a mean of few draws is far more
often too low than too high. So a high estimate is taken more seriously than a low one.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Mapping

from satcount.core import tuning
from satcount.core.numerals import Number, logarithm

Guess = tuple[float, Number]
"""A merit and an estimate. The merit is log2 of the estimate, less a multiple of its error."""

_LARGEST_ERROR = 7.0
"""In bits. A guess that may be further off is not given."""
_ERRORS_IN_MERIT = 3
_MARKOV_BITS = 3
"""An unbiased estimate is seldom more than this too high, however noisy it is."""
_UNKNOWN_ERROR = 50.0


def error_of_draws(effective_draws: float) -> float:
    """In bits, for a mean that is as accurate as so many equal draws. One draw shows no spread."""
    return 2 / math.sqrt(effective_draws - 1) if effective_draws > 1 else math.inf


class Drift:
    """How far a mean has risen over the second half of its draws. Under a heavy tail, two equal
    draws can look like a settled mean, although each new record still lifts it by many bits."""

    def __init__(self) -> None:
        self._means: deque[tuple[int, float]] = deque()

    def after(self, draws: int, log2_mean: float) -> float:
        """In bits. If the first half had no weight, it counts from the first draw that had."""
        if log2_mean == -math.inf:
            return 0
        self._means.append((draws, log2_mean))
        while len(self._means) > 1 and 2 * self._means[1][0] <= draws:
            self._means.popleft()
        return max(0, log2_mean - self._means[0][1])


def merit(log2: float, error: float) -> float:
    return log2 - _ERRORS_IN_MERIT * min(error, _UNKNOWN_ERROR)


def _kind(source: str) -> str:
    return source.partition(" ")[0]


def best_guess(
    guesses: Mapping[str, Guess], low: float, high: float
) -> tuple[Number, float] | None:
    """The estimate and its error in bits. `low` and `high` are log2 of the bounds. An estimate
    that is not between them is refuted, or merely repeats one.

    The first word of a source is its kind. Two series of one kind tend to miss the same models, so
    they can refute each other, but not confirm each other.
    """
    rated = [
        (own_merit, log2, max(0, log2 - own_merit) / _ERRORS_IN_MERIT, value, _kind(source))
        for source, (own_merit, value) in guesses.items()
        if low < (log2 := logarithm(value, 2)) < high
    ]
    if not rated:
        return None
    *others, (_, log2, error, value, kind) = sorted(rated)
    gaps = [abs(other - log2) for _, other, _, _, other_kind in others if other_kind != kind]
    if not error:  # it has a guarantee, and the bounds hold its interval
        error = math.inf
    elif gaps:
        error = min(error, tuning.agreement_error + min(gaps))
    for _, other, other_error, _, _ in others:
        excuse = min(other_error, _MARKOV_BITS) if other > log2 else 2 * other_error
        error = max(error, abs(other - log2) - excuse)
    error = min(error, max(log2 - low, high - log2))
    return (value, error) if error <= _LARGEST_ERROR else None


def range_above(guesses: Iterable[Guess], low: float) -> float:
    """An accurate estimate that falls just short of the lower bound shows that the count is close
    above that bound. This is how close, in bits."""
    rated = ((logarithm(value, 2), own_merit) for own_merit, value in guesses)
    errors = ((log2, (log2 - own_merit) / _ERRORS_IN_MERIT) for log2, own_merit in rated)
    near = (2 * error for log2, error in errors if 0 < error <= 1 and 0 <= low - log2 <= 2 * error)
    return min(near, default=math.inf)
