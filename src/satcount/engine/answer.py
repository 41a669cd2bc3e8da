"""What a method gives back."""

from __future__ import annotations

import decimal
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from satcount.core.bignum import product
from satcount.core.complex import Complex, times
from satcount.core.numerals import (
    FLOAT_DIGITS,
    Number,
    decimal_context,
    to_decimal,
)
from satcount.core.polling import Poll, no_poll
from satcount.core.result import Guarantee
from satcount.prepare.passes import first_stage, has_model
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps

_OPPOSITE = {
    decimal.ROUND_FLOOR: decimal.ROUND_CEILING,
    decimal.ROUND_CEILING: decimal.ROUND_FLOOR,
    decimal.ROUND_HALF_EVEN: decimal.ROUND_HALF_EVEN,
}


@dataclass(frozen=True)
class Answer:
    """The fields of a Result that a method decides, before the formula's multiplier."""

    count: Number | Complex | None
    lower: Number | None
    upper: Number | None
    confidence: float | None
    guarantee: Guarantee
    satisfiable: bool | None
    relative_error: float | None = None
    _guess: Number | None = None
    estimate_factor: float | None = None

    @property
    def real_count(self) -> Number:
        """The count of a finished run on a formula without complex weights."""
        assert self.count is not None and not isinstance(self.count, Complex)
        return self.count

    @staticmethod
    def exact(prepared: Prepared, count: int) -> Answer:
        """It takes the count of a problem without weights. With weights, see `zero_count` for 0."""
        return Answer.counted(product(count, prepared.factor), None, count != 0)

    @staticmethod
    def counted(count: Number | Complex, error: float | None, satisfiable: bool | None) -> Answer:
        """An exact count, up to this relative error of rounding."""
        if isinstance(count, Complex):
            return Answer(count, None, None, 1, "exact", satisfiable)
        if error is None or not isinstance(count, Decimal):
            return Answer(count, count, count, 1, "exact", satisfiable)
        margin = decimal_context(3, decimal.ROUND_CEILING).multiply(
            count.copy_abs(), Decimal(1.01 * error)
        )
        lower = decimal_context(FLOAT_DIGITS, decimal.ROUND_FLOOR).subtract(count, margin)
        upper = decimal_context(FLOAT_DIGITS, decimal.ROUND_CEILING).add(count, margin)
        return Answer(count, lower, upper, 1, "exact", satisfiable, error)

    def as_decimal(self) -> Answer:
        if not isinstance(self.count, Fraction):
            return self
        return Answer.counted(
            to_decimal(self.count, FLOAT_DIGITS), 10.0 ** (1 - FLOAT_DIGITS), self.satisfiable
        )

    def times(self, factor: int | Fraction, poll: Poll = no_poll) -> Answer:
        if factor == 1:
            return self
        if self.guarantee == "exact" and isinstance(self.count, int | Fraction | Complex):
            return Answer.counted(times(self.count, factor, poll), None, bool(self.satisfiable))

        def scaled(value: Number | Complex | None, rounding: str) -> Number | None:
            assert not isinstance(value, Complex)
            if not isinstance(value, Decimal):
                return None if value is None else product(value, factor, poll)
            # The rounding of the factor has to move the product the same way.
            inner = _OPPOSITE[rounding] if value < 0 else rounding
            return to_decimal(
                decimal_context(40, rounding).multiply(value, to_decimal(factor, 40, inner)),
                18,
                rounding,
            )

        lower, upper = (self.lower, self.upper) if factor > 0 else (self.upper, self.lower)
        return replace(
            self,
            count=scaled(self.count, decimal.ROUND_HALF_EVEN),
            _guess=scaled(self._guess, decimal.ROUND_HALF_EVEN),
            lower=scaled(lower, decimal.ROUND_FLOOR),
            upper=scaled(upper, decimal.ROUND_CEILING),
        )


def zero_count(prepared: Prepared) -> Steps[Answer]:
    """The problem has no model. If models of weight zero were cut, the formula may still have
    one."""
    if not prepared.problem.cut_zero_weights:
        return Answer.counted(0, None, False)
    plain = first_stage(prepared.instance.unweighted.load(prepared.meter))
    return Answer.counted(0, None, (yield from has_model(plain)))
