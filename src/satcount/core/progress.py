"""What a running count has so far."""

from __future__ import annotations

from dataclasses import dataclass

from satcount.core.numerals import Number
from satcount.core.result import interval_in_words


@dataclass(frozen=True, kw_only=True)
class Progress:
    """`lower`, `upper` and `confidence` are those that a stop at this moment would report.

    `phase` is for people, and its wording may change.
    """

    phase: str
    lower: Number | None
    upper: Number | None
    confidence: float | None
    seconds: float

    def __str__(self) -> str:
        is_known = (self.lower, self.upper) != (None, None)
        interval = f"{interval_in_words(self.lower, self.upper)}; " if is_known else ""
        return f"{self.seconds:.0f} s: {interval}{self.phase}"
