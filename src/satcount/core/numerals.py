"""Counts as text. They may have millions of digits, or an exponent that no float can hold."""

from __future__ import annotations

import decimal
import math
from decimal import Decimal
from fractions import Fraction

from satcount.core.bignum import SHORT_BITS, integer_to_text
from satcount.core.complex import Complex
from satcount.core.polling import Poll, no_poll

Number = int | Fraction | Decimal
"""An integer, an exact ratio, or a floating-point value whose exponent is unbounded."""

FLOAT_DIGITS = 16
"""A count that was computed in floating point gets so many digits."""


def simplest(value: Fraction | int) -> Fraction | int:
    return value.numerator if value.denominator == 1 else value


def power_of_two(exponent: int) -> int | Fraction:
    return 1 << exponent if exponent >= 0 else Fraction(1, 1 << -exponent)


def two_to(exponent: float) -> Fraction:
    """To 53 bits, whatever its size."""
    if exponent == -math.inf:
        return Fraction(0)
    whole = math.floor(exponent)
    return exact_binary(2 ** (exponent - whole), whole)


def bit_size(value: Number | Complex | None) -> int:
    """The bits that it takes to write the number in full."""
    if isinstance(value, Complex):
        return bit_size(value.real) + bit_size(value.imag)
    if value is None or isinstance(value, Decimal):
        return 0
    return value.numerator.bit_length() + value.denominator.bit_length()


def in_full(value: Number | Complex, poll: Poll = no_poll) -> str:
    """Every digit: `123`, `5/7`, `1.25e-600` or `1/2-3i`."""
    if isinstance(value, Complex):
        return f"{in_full(value.real, poll)}{'+' * (value.imag > 0)}{in_full(value.imag, poll)}i"
    if isinstance(value, Decimal):
        return f"{value:g}" if -5 <= value.adjusted() <= 0 else f"{value:e}"
    text = integer_to_text(value.numerator, poll)
    return text if value.denominator == 1 else f"{text}/{integer_to_text(value.denominator, poll)}"


def decimal_context(digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> decimal.Context:
    return decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX)


def to_decimal(value: Number, digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> Decimal:
    """The value to so many significant digits, in time that hardly depends on its size."""
    context = decimal_context(digits, rounding)
    if isinstance(value, Decimal):
        return context.normalize(value)
    spare = decimal_context(digits + 30)

    kept_bits = max(SHORT_BITS, 4 * spare.prec)

    def leading(integer: int) -> Decimal:
        dropped = max(0, integer.bit_length() - kept_bits)
        if not dropped:
            return Decimal(integer)
        return spare.multiply(Decimal(integer >> dropped), spare.power(2, dropped))

    above, below = leading(value.numerator), leading(value.denominator)
    is_rounded = max(value.numerator.bit_length(), value.denominator.bit_length()) > kept_bits
    if is_rounded and rounding != decimal.ROUND_HALF_EVEN:
        # The leading digits may be off either way, and a bound must not be.
        nudge = spare.scaleb(above.copy_abs(), -digits - 20)
        above = (spare.add if rounding == decimal.ROUND_CEILING else spare.subtract)(above, nudge)
    return context.normalize(context.divide(above, below))


def rounded_down(value: Number) -> Decimal:
    return to_decimal(value, FLOAT_DIGITS, decimal.ROUND_FLOOR)


def rounded_up(value: Number) -> Decimal:
    return to_decimal(value, FLOAT_DIGITS, decimal.ROUND_CEILING)


def from_binary(mantissa: float, exponent: int, context: decimal.Context) -> Decimal:
    return context.multiply(Decimal.from_float(mantissa), context.power(2, exponent))


def exact_binary(mantissa: float, exponent: int) -> Fraction:
    return Fraction(mantissa) * power_of_two(exponent)


def to_binary(value: Number) -> tuple[float, int]:
    """A mantissa near 1, and a power of two."""
    ratio = Fraction(value)
    exponent = ratio.numerator.bit_length() - ratio.denominator.bit_length()
    return (ratio.numerator << max(0, -exponent)) / (
        ratio.denominator << max(0, exponent)
    ), exponent


def logarithm(value: Number, base: int) -> float:
    """Of a value that is not negative, to the base 2 or 10."""
    if not value:
        return -math.inf
    if isinstance(value, int):
        return math.log2(value) if base == 2 else math.log10(value)
    context = decimal_context(30)
    return float(context.divide(context.ln(to_decimal(value, 40)), context.ln(base)))


def log2_of(number: tuple[float, int]) -> float:
    """The number is a mantissa and a power of two."""
    return math.log2(number[0]) + number[1] if number[0] else -math.inf


def log2_sum(first: float, second: float) -> float:
    low, high = sorted((first, second))
    return high + math.log2(1 + 2 ** (low - high)) if low > -math.inf else high


def briefly(value: Number | Complex, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """For the eye: `1536`, `0.268` or `2.85e45`."""
    if isinstance(value, Complex):
        return f"{briefly(value.real)}{'+' * (value.imag > 0)}{briefly(value.imag)}i"
    if isinstance(value, int) and abs(value) < 10**12:
        return str(value)
    rounded = to_decimal(value, 3, rounding)
    return f"{rounded:f}" if -4 <= rounded.adjusted() < 6 else f"{rounded:e}".replace("e+", "e")


def scientific(value: Number, digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """As engineers write a probability: `0.324591` or `1.37171e-05`."""
    if (rounded := to_decimal(value, digits, rounding)).adjusted() in range(-2, digits):
        return f"{rounded:f}"
    mantissa, _, exponent = f"{rounded:e}".partition("e")
    return f"{mantissa}e{int(exponent):+03}"


def confidence_of(delta: float) -> float:
    """A float cannot tell 1 - 1e-20 from 1, and 1 would claim certainty."""
    return min(float(1 - Fraction(str(delta))), math.nextafter(1, 0))


def confidence_in_words(confidence: float) -> str:
    """Rounded down, so that it never reads as 1."""
    digits = decimal_context(16, decimal.ROUND_FLOOR).create_decimal(repr(confidence))
    return f"{digits.normalize():f}"
