"""What a running count has so far."""

from __future__ import annotations

from dataclasses import dataclass

from satcount.core.numerals import Number
from satcount.core.result import interval_in_words


@dataclass(frozen=True, kw_only=True)
class Progress:
    """`lower`, `upper` and `confidence` are those that a stop at this moment would report.

    `phase` is for people, and its wording may change. `share` is how much of the exact search is
    done, from 0 to 1, and `seconds_left` follows from its pace. Both are rough guesses, and None
    where the search cannot tell.
    """

    phase: str
    lower: Number | None
    upper: Number | None
    confidence: float | None
    seconds: float
    share: float | None = None
    seconds_left: float | None = None

    def __str__(self) -> str:
        words = []
        if self.share is not None:
            left = "" if self.seconds_left is None else f", about {_span(self.seconds_left)} left"
            words.append(f"{min(self.share, 0.99):.0%} done{left}")
        if (self.lower, self.upper) != (None, None):
            words.append(interval_in_words(self.lower, self.upper))
        return f"{self.seconds:.0f} s: {'; '.join([*words, self.phase])}"


def _span(seconds: float) -> str:
    for unit, size in ("days", 86400), ("h", 3600), ("min", 60):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
