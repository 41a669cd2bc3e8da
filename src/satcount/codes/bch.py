"""Binary BCH codes. A polynomial over GF(2) is an integer, with a bit for each coefficient."""

from __future__ import annotations

from itertools import count
from typing import NamedTuple


class Code(NamedTuple):
    """In systematic form: a codeword is the message, and then one parity bit for each check."""

    dimension: int
    checks: list[list[int]]
    """The positions in the message, from 0, whose XOR is this parity bit."""
    distance: int
    """Any two codewords differ in at least so many positions."""

    @property
    def length(self) -> int:
        return self.dimension + len(self.checks)


def _powers_of_a_generator(bits: int) -> list[int]:
    """The non-zero elements of GF(2^bits), as powers of a root of a primitive polynomial."""
    for modulus in range((1 << bits) + 1, 2 << bits, 2):
        powers = [1]
        while (element := min(powers[-1] << 1, powers[-1] << 1 ^ modulus)) != 1:
            powers.append(element)
        if len(powers) == (1 << bits) - 1:
            return powers
    raise AssertionError("every degree has a primitive polynomial")


def _roots(length: int, distance: int) -> set[int]:
    """The exponents 1 to distance - 1, and their conjugates."""
    return {
        (root << shift) % length
        for root in range(1, distance)
        for shift in range(length.bit_length())
    }


def _generator_polynomial(length: int, roots: set[int]) -> int:
    powers = _powers_of_a_generator(length.bit_length())
    log = {element: exponent for exponent, element in enumerate(powers)}
    coefficients = [1]
    for root in roots:
        scaled = [value and powers[(log[value] + root) % length] for value in coefficients]
        coefficients = [
            low ^ high for low, high in zip([*scaled, 0], [0, *coefficients], strict=True)
        ]
    return sum(value << exponent for exponent, value in enumerate(coefficients))


def bch_code(dimension: int, distance: int) -> Code:
    """The BCH code of this designed distance with the least length, shortened to this dimension."""
    lengths = (2**bits - 1 for bits in count(2))
    length = next(n for n in lengths if n >= distance and n - len(_roots(n, distance)) >= dimension)
    generator = _generator_polynomial(length, _roots(length, distance))
    degree = generator.bit_length() - 1
    remainder, remainders = generator ^ 1 << degree, []
    for _ in range(dimension):
        remainders.append(remainder)
        remainder = min(remainder << 1, remainder << 1 ^ generator)
    checks = [
        [position for position, rest in enumerate(remainders) if rest >> bit & 1]
        for bit in range(degree)
    ]
    return Code(dimension, checks, distance)
