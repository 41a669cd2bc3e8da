"""Clauses about numbers, for the reductions from weighted to plain counting."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import combinations, product

from satcount.core.polling import Poll, no_poll


class Gadgets:
    def __init__(self, num_vars: int) -> None:
        self.num_vars = num_vars
        self.clauses: list[list[int]] = []

    def fresh(self, how_many: int) -> range:
        self.num_vars += how_many
        return range(self.num_vars - how_many + 1, self.num_vars + 1)

    def total(self, terms: Iterable[tuple[int, int]], poll: Poll = no_poll) -> list[int]:
        """The bits, lowest first, of the sum of the numbers whose literals are true. A network of
        adders, since its size grows only with the numbers' lengths."""
        listed = list(terms)
        length = sum(number for _, number in listed).bit_length()
        (zero,), bits, carries = self.fresh(1), [], list[int]()
        self.clauses.append([-zero])
        for place in range(length):
            column = deque([literal for literal, number in listed if number >> place & 1] + carries)
            carries = []
            while len(column) > 1:
                inputs = [column.popleft() if column else zero for _ in range(3)]
                poll()
                digit, carry = self.fresh(2)
                for a, b, c in product((1, -1), repeat=3):
                    self.clauses.append(
                        [a * inputs[0], b * inputs[1], c * inputs[2], -a * b * c * digit]
                    )
                self.clauses += [
                    [s * x, s * y, -s * carry] for x, y in combinations(inputs, 2) for s in (1, -1)
                ]
                column.append(digit)
                carries.append(carry)
            bits.append(column[0] if column else zero)
        return bits


def at_most(bits: Sequence[int], bound: int, unless: Sequence[int] = ()) -> list[list[int]]:
    """A chain formula: the bits, lowest first, spell one of the numbers from 0 to `bound`."""
    if bound >> len(bits):
        return []
    ones = [place for place in range(len(bits)) if bound >> place & 1]
    return [
        [*unless, -bit, *(-bits[higher] for higher in ones if higher > place)]
        for place, bit in enumerate(bits)
        if not bound >> place & 1
    ]
