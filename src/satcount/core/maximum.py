"""What `maximize` returns."""

from __future__ import annotations

import json
from dataclasses import dataclass
from decimal import Decimal

from satcount.core.errors import STOPPED_BY, Reason
from satcount.core.legend import Value
from satcount.core.numerals import Number, confidence_in_words, in_full
from satcount.core.result import Guarantee, interval_in_words, with_power


@dataclass(frozen=True, kw_only=True, repr=False)
class Maximum:
    """The best choice that was found, and exactly what is promised about it.

    Attributes:
        model: a literal for each chosen variable, in increasing order. None if no choice has a
            count above 0, or if the run was stopped before it had found one.
        by_name: the same choice as values by name.
        lower: the count of this choice is at least this.
        upper: no choice has a larger count. None if nothing is known.
        estimate: the count of this choice, or an estimate of it; None if there is neither.
        guarantee: `exact`, if this choice is proved to be the best, up to any rounding that `lower`
            and `upper` show; `pac`, if `estimate` is within a factor 1 + epsilon of both its count
            and the best count; or `bounds`, if only `lower` and `upper` are promised.
        confidence: the chance that `lower` and `upper` both hold.
        stopped: what ended the run before it had what was asked, or None.
        notes: what else a person should know about this result.
    """

    model: list[int] | None
    by_name: dict[str, Value] | None
    lower: Number
    upper: Number | None
    estimate: Number | None
    guarantee: Guarantee
    confidence: float
    seed: int
    seconds: float
    stopped: Reason | None = None
    notes: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        return self.stopped is None

    def to_json(self) -> str:
        """One line, as `--json` prints it. Counts are strings, since they outgrow a double."""
        counts = {name: getattr(self, name) for name in ("lower", "upper", "estimate")}
        texts = {name: None if x is None else in_full(x) for name, x in counts.items()}
        return json.dumps(
            vars(self) | texts | {"complete": self.complete, "seconds": round(self.seconds, 6)}
        )

    def _promise(self) -> str:
        if self.guarantee == "exact":
            rounding = "" if self.lower == self.upper else ", up to rounding"
            return f"exact: no choice has a larger count{rounding}"
        chance = f"with confidence {confidence_in_words(self.confidence)}"
        chance = "for certain" if self.confidence == 1 else chance
        return f"{self.guarantee}: this choice's count and the best are in the interval {chance}"

    def __str__(self) -> str:
        values = (f"{name}={value}" for name, value in (self.by_name or {}).items())
        absent = "none has a count above 0" if self.complete else "none was found"
        rows = [("choice", absent if self.model is None else ", ".join(values))]
        if self.estimate is not None:
            is_plain = isinstance(self.estimate, Decimal) and self.guarantee == "exact"
            count = in_full(self.estimate) if is_plain else with_power(self.estimate)
            rows.append(("count", count if self.guarantee == "exact" else f"about {count}"))
        if self.guarantee != "exact":
            rows.append(("interval", interval_in_words(self.lower, self.upper)))
        rows += [("guarantee", self._promise()), *(("note", note) for note in self.notes)]
        if self.stopped:
            rows.append(("stopped", f"by {STOPPED_BY[self.stopped]}"))
        return "\n".join(f"{label:<10} {text}" for label, text in rows)

    def __repr__(self) -> str:
        return f"<Maximum: {interval_in_words(self.lower, self.upper)}, {self.guarantee}>"
