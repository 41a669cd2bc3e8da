"""What a count returns."""

from __future__ import annotations

import decimal
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal, TypeVar

from satcount.core.bignum import LONG_BITS
from satcount.core.complex import Complex
from satcount.core.errors import STOPPED_BY, Reason
from satcount.core.numerals import (
    Number,
    bit_size,
    briefly,
    confidence_in_words,
    in_full,
    logarithm,
    rounded_down,
    rounded_up,
    scientific,
)

Guarantee = Literal["exact", "pac", "bounds", "statistical", "heuristic"]

Known = TypeVar("Known")


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A count, and exactly what is promised about it.

    Attributes:
        count: an int, an exact Fraction or Complex, or a floating Decimal; None if only bounds are
            known.
        lower: the true count lies between `lower` and `upper` with chance `confidence`.
        upper: see `lower`. Either is None where nothing is known on its side.
        confidence: 1 for a certain result, None for a heuristic one.
        guarantee: `exact`; `pac`, within a factor 1 + epsilon with chance 1 - delta; `bounds`;
            `statistical`, which rests on an assumption that was tested; or `heuristic`.
        satisfiable: whether the formula has a model, even one of weight zero; None if unknown.
        stopped: what ended the run before it had what was asked, or None.
        relative_error: for an exact count in floating point, a bound on its rounding error.
        estimate_factor: where `estimate` is a guess, the true count is likely within this factor
            of it. That is judged from the spread of the estimators, and is not promised.
        seconds: includes reading the file.
        notes: what else a person should know about this result.
    """

    count: Number | Complex | None
    lower: Number | None
    upper: Number | None
    confidence: float | None
    guarantee: Guarantee
    satisfiable: bool | None
    method: str
    seed: int
    seconds: float
    stopped: Reason | None = None
    relative_error: float | None = None
    notes: tuple[str, ...] = ()
    estimate_factor: float | None = None
    _guess: Number | None = None
    _is_failure: bool = False
    """It is the chance of a failure, which engineers write as 1.2e-07."""

    @property
    def estimate(self) -> Number | Complex | None:
        """`count` if there is one. Otherwise the best single guess, or None. A guess lies between
        `lower` and `upper`, and nothing else is promised about it."""
        return self._guess if self.count is None else self.count

    @property
    def complete(self) -> bool:
        return self.stopped is None

    @property
    def log2(self) -> float | None:
        """None unless the count is known and positive."""
        count = self.count
        return (
            None
            if count is None or isinstance(count, Complex) or count <= 0
            else logarithm(count, 2)
        )

    def to_json(self) -> str:
        """One line, as `--json` prints it. Counts are strings, since they outgrow a double."""
        return self._json(in_full)

    def _json(self, spell: Callable[[Number | Complex], str]) -> str:
        def text(value: Number | Complex | None) -> str | None:
            return None if value is None else spell(value)

        count = text(self.count)
        return json.dumps(
            {
                "count": count,
                "log2": self.log2,
                "lower": count if self.lower == self.count else text(self.lower),
                "upper": count if self.upper == self.count else text(self.upper),
                "confidence": self.confidence,
                "guarantee": self.guarantee,
                "complete": self.complete,
                "satisfiable": self.satisfiable,
                "method": self.method,
                "seed": self.seed,
                "seconds": round(self.seconds, 6),
                "stopped": self.stopped,
                "relative_error": self.relative_error,
                "notes": self.notes,
                "estimate": count or text(self._guess),
                "estimate_factor": self.estimate_factor,
            }
        )

    def _rows(self) -> list[tuple[str, str]]:
        rows, spell = [("count", self._count_in_words())], self._spelled
        if self.guarantee != "exact" and (self.lower, self.upper) != (None, None):
            rows.append(("interval", interval_in_words(self.lower, self.upper, spell)))
        if self.count is None and self._guess is not None:
            factor = self.estimate_factor
            error = f"; likely within a factor of {factor:g}" if factor else ""
            rows.append(
                ("estimate", f"{spell(self._guess)}: a best guess, with no guarantee{error}")
            )
        rows.append(("guarantee", self._promise()))
        rows += [("note", note) for note in self.notes]
        if self.stopped:
            rows.append(("stopped", f"by {STOPPED_BY[self.stopped]}"))
        rows.append(("method", f"{self.method}, seed {self.seed}, {self.seconds:.2f} s"))
        return rows

    def _count_in_words(self) -> str:
        if self.count is None:
            return "unknown"
        if self.satisfiable is False:
            return "0 (unsatisfiable)"
        if self.guarantee != "exact":
            return f"about {self._spelled(self.count)}"
        if self._is_failure and not isinstance(self.count, Complex):
            return scientific(self.count, 6)
        if isinstance(self.count, Decimal):
            return in_full(self.count) + _power(self.count)
        return self._spelled(self.count)

    def _spelled(self, value: Number | Complex, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
        if not self._is_failure or isinstance(value, Complex):
            return with_power(value, rounding)
        return scientific(value, 4, rounding)

    def _promise(self) -> str:
        if self.guarantee == "exact":
            if self.relative_error is None:
                return "exact"
            return f"exact up to rounding, which is below {self.relative_error:.1e} of the count"
        if self.confidence is None:
            return "heuristic: nothing is promised"
        chance = (
            "for certain"
            if self.confidence == 1
            else f"with confidence {confidence_in_words(self.confidence)}"
        )
        caveat = ", if the tested assumption holds" if self.guarantee == "statistical" else ""
        return f"{self.guarantee}: the true count is in the interval {chance}{caveat}"

    def __str__(self) -> str:
        return "\n".join(f"{label:<10} {text}" for label, text in self._rows())

    def _repr_html_(self) -> str:
        from html import escape

        cell = "style='text-align: left'"
        rows = (
            f"<tr><th {cell}>{label}</th><td {cell}>{escape(text)}</td></tr>"
            for label, text in self._rows()
        )
        return f"<table>{''.join(rows)}</table>"

    def __repr__(self) -> str:
        return f"<Result {'; '.join(f'{label}: {text}' for label, text in self._rows())}>"


def is_long(known: Any, more_bits: int = 0) -> bool:
    """Whether the numbers of a Result or an Answer take noticeable time to multiply or write."""
    return max(map(bit_size, (known.count, known.lower, known.upper))) + more_bits > LONG_BITS // 8


def abridged(known: Known) -> Known:
    """A Result or an Answer without its count, and with its interval rounded outwards."""
    old: Any = known
    return replace(  # type: ignore[no-any-return]
        old,
        count=None,
        lower=old.lower and rounded_down(old.lower),
        upper=old.upper and rounded_up(old.upper),
        guarantee="bounds" if old.guarantee in ("exact", "pac") else old.guarantee,
        relative_error=None,
        _guess=old._guess and rounded_down(old._guess),
    )


def _power(value: Number | Complex) -> str:
    if isinstance(value, Complex):
        return ""
    return f" (2^{logarithm(value, 2):.1f})" if value > 0 and value != 1 else ""


def with_power(value: Number | Complex, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    return briefly(value, rounding) + _power(value)


def interval_in_words(
    lower: Number | None, upper: Number | None, spell: Callable[[Number, str], str] = with_power
) -> str:
    """Rounded outwards, so that the printed interval holds the exact one."""
    low = None if lower is None else spell(lower, decimal.ROUND_FLOOR)
    high = None if upper is None else spell(upper, decimal.ROUND_CEILING)
    if low and high:
        return f"{low} to {high}"
    return f"at least {low}" if low else f"at most {high}"
