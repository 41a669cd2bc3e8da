"""Whole numbers of bounded size, as weighted sums of literals.

Sums and multiples cost no gates, so a linear constraint reaches `threshold` whole.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from satcount.core.legend import Field
from satcount.encode import threshold, words
from satcount.encode.gates import FALSE, TRUE, Gates, Word
from satcount.encode.text import require_within

_WIDEST = 1 << 14
"""Each bit has its weight as a number, so the memory grows with the square of the width."""


class Integer(NamedTuple):
    least: int
    terms: tuple[tuple[int, int], ...] = ()
    """Positive weights, each with a literal of another variable."""

    @staticmethod
    def of(terms: Iterable[tuple[int, int]], constant: int = 0) -> Integer:
        """From any weights, and any literals."""
        weights = defaultdict[int, int](int)
        for weight, literal in terms:
            weights[abs(literal)] += weight if literal > 0 else -weight
            constant += weight * (literal < 0)
        constant += weights.pop(TRUE, 0) + sum(weight for weight in weights.values() if weight < 0)
        return Integer(
            constant, tuple((abs(w), var if w > 0 else -var) for var, w in weights.items() if w)
        )

    @staticmethod
    def of_word(word: words.Word, least: int = 0) -> Integer:
        require_within(len(word), "bits of an integer", _WIDEST)
        return Integer.of(((1 << place, bit) for place, bit in enumerate(word)), least)

    @property
    def most(self) -> int:
        return self.least + sum(weight for weight, _ in self.terms)

    def scaled(self, factor: int) -> Integer:
        return Integer.of(((w * factor, literal) for w, literal in self.terms), self.least * factor)

    def minus(self, other: Integer) -> Integer:
        if not other.terms:
            return Integer(self.least - other.least, self.terms)
        return total([self, other.scaled(-1)])

    @property
    def is_binary(self) -> bool:
        weights = {weight for weight, _ in self.terms if weight.bit_count() == 1}
        return len(weights) == len(self.terms)


def total(numbers: Iterable[Integer]) -> Integer:
    listed = list(numbers)
    return Integer.of((term for n in listed for term in n.terms), sum(n.least for n in listed))


class Arithmetic:
    """Comparisons give literals."""

    def __init__(self, gates: Gates) -> None:
        self._gates = gates

    def word(self, name: str | None, least: int, most: int) -> list[int]:
        """The bits of a new variable, above its least value."""
        gates, width = self._gates, max(0, most - least).bit_length()
        bits = [gates.input(name and f"{name}[{place}]") for place in range(width)]
        gates.words.append(Word(tuple(bits)))
        if name is not None:
            gates.fields.append(Field(name, tuple(bits), (), least, max(least, most)))
        if most - least + 1 != 1 << width:
            gates.require(self.compare(Integer.of_word(bits, least), "<=", Integer(most)))
        return bits

    def variable(self, name: str | None, least: int, most: int) -> Integer:
        return Integer.of_word(self.word(name, least, most), least)

    def compare(self, left: Integer, relation: str, right: Integer) -> int:
        gates = self._gates
        if relation in ("<", "<=", "!="):
            return -self.compare(left, {"<": ">=", "<=": ">", "!=": "=="}[relation], right)
        if relation == "==" and left.is_binary and right.is_binary:
            if left.most < right.least or right.most < left.least:
                return FALSE
            if left.least == right.least or not left.terms or not right.terms:
                return words.equal(gates, *self._aligned(left, right)[1:])
        least, terms = left.minus(right)
        if relation == "==":
            return gates.all_of(
                [
                    threshold.at_least(gates, terms, -least),
                    -threshold.at_least(gates, terms, 1 - least),
                ]
            )
        return threshold.at_least(gates, terms, (relation == ">") - least)

    def _aligned(
        self, one: Integer, other: Integer, least: int | None = None
    ) -> tuple[int, list[int], list[int]]:
        """Both as words of one width, above a common least value. Neither may fall below it."""
        least = min(one.least, other.least) if least is None else least
        width = (max(one.most, other.most) - least).bit_length()
        above = (n._replace(least=n.least - least) for n in (one, other))
        return least, self.to_word(next(above), width), self.to_word(next(above), width)

    def to_word(self, number: Integer, width: int) -> list[int]:
        """Modulo 2 to the width."""
        word = words.padded(words.summed(self._gates, number.terms), width)
        return words.added(self._gates, word, words.constant(number.least, width))

    def choice(self, condition: int, then: Integer, otherwise: Integer) -> Integer:
        if abs(condition) == TRUE:
            return then if condition == TRUE else otherwise
        if not then.terms and not otherwise.terms:
            return Integer.of([(then.least - otherwise.least, condition)], otherwise.least)
        least, *both = self._aligned(then, otherwise)
        return Integer.of_word(words.chosen(self._gates, condition, *both), least)

    def is_negative(self, number: Integer) -> int:
        return self.compare(number, "<", Integer(0))

    def negated_if(self, condition: int, number: Integer) -> Integer:
        return self.choice(condition, number.scaled(-1), number)

    def absolute(self, number: Integer) -> Integer:
        return self.negated_if(self.is_negative(number), number)

    def larger(self, one: Integer, other: Integer) -> Integer:
        return self.choice(self.compare(one, ">=", other), one, other)

    def smaller(self, one: Integer, other: Integer) -> Integer:
        return self.choice(self.compare(one, ">=", other), other, one)

    def product(self, left: Integer, right: Integer) -> Integer:
        if not left.terms or not right.terms:
            return left.scaled(right.least) if left.terms else right.scaled(left.least)
        gates = self._gates
        one, other = (
            [(n.least, TRUE), *Integer.of_word(words.summed(gates, n.terms)).terms]
            for n in (left, right)
        )
        return Integer.of((v * w, gates.all_of([x, y])) for v, x in one for w, y in other)

    def divided(self, dividend: Integer, divisor: Integer) -> tuple[Integer, Integer]:
        """Towards zero, so the remainder has the dividend's sign. By 0 they are of no use."""
        signs = self.is_negative(dividend), self.is_negative(divisor)
        sizes = self._aligned(
            self.negated_if(signs[0], dividend), self.negated_if(signs[1], divisor), 0
        )
        quotient, rest = map(Integer.of_word, words.divided(self._gates, *sizes[1:]))
        return self.negated_if(self._gates.differ(*signs), quotient), self.negated_if(
            signs[0], rest
        )
