"""Exact fractions of bounded whole numbers, which may have no value."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from satcount.encode.gates import TRUE, Gates
from satcount.encode.integers import Arithmetic, Integer, total


class Ratio(NamedTuple):
    numerator: Integer
    denominator: Integer = Integer(1)
    """It is positive wherever the ratio has a value."""
    has_value: int = TRUE

    @staticmethod
    def of(terms: Iterable[tuple[Fraction, int]]) -> Ratio:
        """The sum of the numbers whose literals are true."""
        listed = list(terms)
        unit = math.lcm(*(number.denominator for number, _ in listed))
        return Ratio(Integer.of((int(x * unit), literal) for x, literal in listed), Integer(unit))

    def negated(self) -> Ratio:
        return self._replace(numerator=self.numerator.scaled(-1))


class Ratios:
    def __init__(self, gates: Gates) -> None:
        self._gates, self._whole = gates, Arithmetic(gates)

    def _both(self, left: Ratio, right: Ratio) -> int:
        return self._gates.all_of([left.has_value, right.has_value])

    def sum(self, left: Ratio, right: Ratio) -> Ratio:
        product, one, other = self._whole.product, left.denominator, right.denominator
        if not one.terms and not other.terms and (shared := math.gcd(one.least, other.least)):
            one, other = Integer(one.least // shared), Integer(other.least // shared)
        numerator = total([product(left.numerator, other), product(right.numerator, one)])
        return Ratio(numerator, product(left.denominator, other), self._both(left, right))

    def product(self, left: Ratio, right: Ratio) -> Ratio:
        above, below = map(self._whole.product, left[:2], right[:2])
        return Ratio(above, below, self._both(left, right))

    def inverse(self, ratio: Ratio) -> Ratio:
        """That of 0 has no value."""
        whole, is_negative = self._whole, self._whole.is_negative(ratio.numerator)
        is_not_zero = whole.compare(ratio.numerator, "!=", Integer(0))
        return Ratio(
            whole.negated_if(is_negative, ratio.denominator),
            whole.negated_if(is_negative, ratio.numerator),
            self._gates.all_of([ratio.has_value, is_not_zero]),
        )

    def floor(self, ratio: Ratio) -> Ratio:
        quotient, rest = self._whole.divided(ratio.numerator, ratio.denominator)
        below = Integer.of([(1, self._whole.is_negative(rest))])
        return Ratio(quotient.minus(below), has_value=ratio.has_value)

    def compare(self, left: Ratio, relation: str, right: Ratio) -> int:
        """It is false if either has no value."""
        difference = self.sum(left, right.negated())
        holds = self._whole.compare(difference.numerator, relation, Integer(0))
        return self._gates.all_of([holds, difference.has_value])
