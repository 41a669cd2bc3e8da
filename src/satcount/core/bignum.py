"""Arithmetic on numbers of millions of digits that a limit or a signal can still interrupt.

Python's own gcd and conversion to text take quadratic time and hold the interpreter's lock. GMP is
fast and lets go of the lock, but is slow to import, so short numbers do without it.
"""

from __future__ import annotations

import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from satcount.core.polling import Poll, no_poll, offloaded

T = TypeVar("T")

LONG_BITS = 1 << 20
"""GMP takes a few hundredths of a second for a number of this length."""
# Users can lower the length that Python agrees to convert to 640 digits.
_SHORT_DIGITS = 600
SHORT_BITS = 3 * _SHORT_DIGITS
_QUICK_BITS = 1 << 15
_DIGITS_A_PIECE = 100_000


def _with_gmp(work: Callable[[Any], T], bits: int, poll: Poll) -> T:
    import gmpy2

    def unlocked() -> T:
        gmpy2.get_context().allow_release_gil = True
        return work(gmpy2)

    return offloaded(unlocked, poll) if bits > LONG_BITS else work(gmpy2)


def integer_to_text(value: int, poll: Poll = no_poll) -> str:
    if value.bit_length() <= SHORT_BITS:
        return str(value)
    is_wanted = True

    def convert(gmpy2: Any) -> str:
        # GMP keeps the lock while it converts, so it gets the number in pieces.
        rest, powers = gmpy2.mpz(abs(value)), [gmpy2.mpz(10) ** _DIGITS_A_PIECE]
        while is_wanted and 2 * powers[-1].bit_length() - 2 < rest.bit_length():
            powers.append(powers[-1] * powers[-1])
        pieces, pending = list[str](), [(rest, len(powers))]
        while is_wanted and pending:
            rest, level = pending.pop()
            if level:
                high, low = divmod(rest, powers[level - 1])
                pending += [(low, level - 1), (high, level - 1)][: 2 if high or pieces else 1]
            else:
                pieces.append(rest.digits().zfill(_DIGITS_A_PIECE if pieces else 0))
        return "".join(["-" * (value < 0), *pieces])

    if value.bit_length() <= LONG_BITS:
        return _with_gmp(lambda gmpy2: str(gmpy2.mpz(value).digits()), 0, poll)
    try:
        return _with_gmp(convert, value.bit_length(), poll)
    finally:
        is_wanted = False


def text_to_integer(digits: str) -> int:
    if len(digits) <= _SHORT_DIGITS:
        return int(digits)
    return _with_gmp(lambda gmpy2: int(gmpy2.mpz(digits)), 0, no_poll)


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` takes another rational number's word for it that the two have no common factor."""

    numerator: int
    denominator: int


def _twos(value: int) -> int:
    return (value & -value).bit_length() - 1


def ratio(above: int, below: int, poll: Poll = no_poll, doublings: int = 0) -> int | Fraction:
    """above / below * 2^doublings in lowest terms. `below` is positive."""
    if not above:
        return 0
    doublings += _twos(above) - _twos(below)
    above, below = above >> _twos(above), below >> _twos(below)
    if min(above.bit_length(), below.bit_length()) <= _QUICK_BITS:
        above, below = Fraction(above, below).as_integer_ratio()
    else:

        def cancel(gmpy2: Any) -> tuple[int, int]:
            common = gmpy2.gcd(above, below)
            return int(above // common), int(below // common)

        above, below = _with_gmp(cancel, max(above.bit_length(), below.bit_length()), poll)
    above, below = above << max(0, doublings), below << max(0, -doublings)
    return above if below == 1 else Fraction(_LowestTerms(above, below))  # type: ignore[call-overload]


def multiplied(left: int, right: int, poll: Poll = no_poll) -> int:
    sizes = left.bit_length(), right.bit_length()
    if min(sizes) <= SHORT_BITS or max(sizes) <= _QUICK_BITS:
        return left * right
    return _with_gmp(lambda gmpy2: int(gmpy2.mpz(left) * right), sum(sizes), poll)


def product(left: int | Fraction, right: int | Fraction, poll: Poll = no_poll) -> int | Fraction:
    above = multiplied(left.numerator, right.numerator, poll)
    below = multiplied(left.denominator, right.denominator, poll)
    return above if below == 1 else ratio(above, below, poll)


def total(left: int | Fraction, right: int | Fraction, poll: Poll = no_poll) -> int | Fraction:
    above = multiplied(left.numerator, right.denominator, poll)
    above += multiplied(right.numerator, left.denominator, poll)
    return ratio(above, multiplied(left.denominator, right.denominator, poll), poll)
