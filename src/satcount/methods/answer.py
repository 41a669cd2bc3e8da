"""What a method gives back."""

from __future__ import annotations

import decimal
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from satcount.numerals import (
    FLOAT_DIGITS,
    Number,
    decimal_context,
    simplest,
    to_decimal,
)
from satcount.result import Guarantee


@dataclass(frozen=True)
class Answer:
    """The fields of a Result that a method decides, before the formula's multiplier."""

    count: Number | None
    lower: Number | None
    upper: Number | None
    confidence: float | None
    guarantee: Guarantee
    satisfiable: bool | None
    relative_error: float | None = None

    @staticmethod
    def exact(count: int | Fraction) -> Answer:
        """Of a formula without weights."""
        return Answer.counted(count, None, count != 0)

    @staticmethod
    def counted(count: Number, error: float | None, satisfiable: bool) -> Answer:
        """An exact count, up to this relative error of rounding."""
        if error is None or not isinstance(count, Decimal):
            return Answer(count, count, count, 1, "exact", satisfiable)
        margin = decimal_context(3, decimal.ROUND_CEILING).multiply(
            count.copy_abs(), Decimal(1.01 * error)
        )
        lower = decimal_context(FLOAT_DIGITS, decimal.ROUND_FLOOR).subtract(count, margin)
        upper = decimal_context(FLOAT_DIGITS, decimal.ROUND_CEILING).add(count, margin)
        return Answer(count, lower, upper, 1, "exact", satisfiable, error)

    def times(self, factor: int | Fraction) -> Answer:
        if factor == 1:
            return self

        def scaled(value: Number | None, rounding: str) -> Number | None:
            if not isinstance(value, Decimal):
                return None if value is None else simplest(value * factor)
            product = decimal_context(40).multiply(value, to_decimal(factor, 40))
            return to_decimal(product, 18, rounding)

        lower, upper = (self.lower, self.upper) if factor > 0 else (self.upper, self.lower)
        return replace(
            self,
            count=scaled(self.count, decimal.ROUND_HALF_EVEN),
            lower=scaled(lower, decimal.ROUND_FLOOR),
            upper=scaled(upper, decimal.ROUND_CEILING),
        )
