"""Weights as users give them, read without rounding."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction

from satcount.core.bignum import text_to_integer
from satcount.core.complex import Complex, Exact, from_parts
from satcount.core.errors import InputError
from satcount.core.numerals import simplest

Weight = int | float | complex | str | Fraction | Decimal | Complex

NO_DISTRIBUTION = "complex and negative weights do not make a distribution: only counts take them"

_MAX_EXPONENT = 10_000
_COMPLEX = re.compile(r"\(?(?:(.*[0-9.])(?=[-+]))?([-+]?)([^ij]*)[ij]\)?", re.IGNORECASE)


def exact_weight(weight: Weight) -> Exact:
    """Like `exactly`, but it may be complex."""
    if isinstance(weight, Complex | complex):
        return from_parts(exactly(weight.real), exactly(weight.imag))
    if isinstance(weight, int | float | Fraction):
        return exactly(weight)
    if parts := _COMPLEX.fullmatch(str(weight).replace(" ", "").replace("+-", "-")):
        return from_parts(exactly(parts[1] or 0), exactly(parts[2] + (parts[3] or "1")))
    return exactly(weight)


def exactly(weight: Weight) -> int | Fraction:
    """A number, or the text of a decimal or a fraction, without rounding."""
    if isinstance(weight, int | Fraction):
        return simplest(weight)
    top, slash, bottom = str(weight).strip().partition("/")
    try:
        value = _decimal_to_fraction(top)
        return simplest(value / _decimal_to_fraction(bottom) if slash else value)
    except ArithmeticError:
        raise InputError(f"{str(weight)[:30]!r} is not a finite number") from None


def _decimal_to_fraction(text: str) -> Fraction:
    if text.isascii() and text.isdigit():
        return Fraction(text_to_integer(text))
    value = Decimal(text)
    if not value.is_finite():
        raise ArithmeticError
    if abs(value.adjusted()) > 2 * _MAX_EXPONENT:
        raise InputError(f"{text[:30]!r} has an exponent beyond the limit of {_MAX_EXPONENT}")
    return Fraction(value)
