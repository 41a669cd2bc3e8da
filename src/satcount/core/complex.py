"""Exact complex numbers, and arithmetic on any exact count."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from satcount.core import bignum
from satcount.core.polling import Poll, no_poll


@dataclass(frozen=True, eq=False)
class Complex:
    """A count or a weight with an imaginary part. `complex(z)` rounds it to floats."""

    real: int | Fraction
    imag: int | Fraction

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Complex | complex | float | int | Fraction):
            return NotImplemented
        return (self.real, self.imag) == (other.real, other.imag)

    def __hash__(self) -> int:
        try:
            return hash(complex(self) if self.imag else self.real)
        except OverflowError:  # then it equals no other kind of number
            return hash((self.real, self.imag))

    def __str__(self) -> str:
        return f"{self.real}{'+' * (self.imag >= 0)}{self.imag}i"


Exact = int | Fraction | Complex


def from_parts(real: int | Fraction, imag: int | Fraction) -> Exact:
    return Complex(real, imag) if imag else real


def over(
    parts: tuple[int, int], denominator: int, poll: Poll = no_poll, doublings: int = 0
) -> Exact:
    """Whole parts over a denominator, times a power of two."""
    return from_parts(*(bignum.ratio(part, denominator, poll, doublings) for part in parts))


def plus(left: Exact, right: Exact, poll: Poll = no_poll) -> Exact:
    return from_parts(
        bignum.total(left.real, right.real, poll), bignum.total(left.imag, right.imag, poll)
    )


def minus(left: Exact, right: Exact, poll: Poll = no_poll) -> Exact:
    return plus(left, from_parts(-right.real, -right.imag), poll)


def times(left: Exact, right: Exact, poll: Poll = no_poll) -> Exact:
    real = bignum.product(left.real, right.real, poll)
    if not left.imag and not right.imag:
        return real
    crossed = (
        bignum.product(left.real, right.imag, poll),
        bignum.product(left.imag, right.real, poll),
    )
    return from_parts(
        bignum.total(real, -bignum.product(left.imag, right.imag, poll), poll),
        bignum.total(*crossed, poll),
    )
