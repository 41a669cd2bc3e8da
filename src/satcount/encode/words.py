"""Arithmetic on words: lists of literals, the lowest bit first. Results wrap around."""

from __future__ import annotations

from collections.abc import Sequence

from satcount.core.literals import MAX_VARIABLES
from satcount.encode.gates import FALSE, TRUE, Gates
from satcount.encode.text import require_within

Word = Sequence[int]


def constant(value: int, width: int) -> list[int]:
    digits = f"{value & (1 << width) - 1 | 1 << width:b}"
    return [TRUE if digit == "1" else FALSE for digit in digits[:0:-1]]


def padded(word: Word, width: int) -> list[int]:
    return [*word[:width], *[FALSE] * (width - len(word))]


def inverted(word: Word) -> list[int]:
    return [-bit for bit in word]


def chosen(gates: Gates, condition: int, then: Word, otherwise: Word) -> list[int]:
    return [gates.choice(condition, *pair) for pair in zip(then, otherwise, strict=True)]


def equal(gates: Gates, left: Word, right: Word) -> int:
    return gates.all_of([-gates.differ(*pair) for pair in zip(left, right, strict=True)])


def less(gates: Gates, left: Word, right: Word, *, signed: bool = False) -> int:
    if signed:
        left, right = [*left[:-1], -left[-1]], [*right[:-1], -right[-1]]
    so_far = FALSE
    for one, other in zip(left, right, strict=True):
        so_far = gates.majority(-one, other, so_far)
    return so_far


def added(gates: Gates, left: Word, right: Word, carry: int = FALSE) -> list[int]:
    total = []
    for one, other in zip(left, right, strict=True):
        total.append(gates.differ(gates.differ(one, other), carry))
        carry = gates.majority(one, other, carry)
    return total


def subtracted(gates: Gates, left: Word, right: Word) -> list[int]:
    return added(gates, left, inverted(right), TRUE)


def negated(gates: Gates, word: Word, condition: int = TRUE) -> list[int]:
    return added(
        gates, [gates.differ(bit, condition) for bit in word], padded([], len(word)), condition
    )


def _require_room(one: int, other: int) -> None:
    """For a product or quotient of so many bits, which takes gates for each pair of them."""
    require_within(one * other, "gates of a product", MAX_VARIABLES // 4)


def multiplied(gates: Gates, left: Word, right: Word) -> list[int]:
    if left.count(FALSE) > right.count(FALSE):
        left, right = right, left
    _require_room(len(left) - left.count(FALSE), len(right) - right.count(FALSE))
    total = padded([], len(left))
    for place, factor in enumerate(right):
        if factor != FALSE:
            gates.poll()
            row = [gates.all_of([factor, bit]) for bit in left[: len(left) - place]]
            total[place:] = added(gates, total[place:], row)
    return total


def divided(gates: Gates, dividend: Word, divisor: Word) -> tuple[list[int], list[int]]:
    """Both words are unsigned. Dividing by 0 gives all ones, and leaves the dividend."""
    _require_room(len(dividend), len(divisor))
    quotient, rest = [], list[int]()
    for bit in reversed(dividend):
        gates.poll()
        rest = [bit, *rest]
        low, high = divisor[: len(rest)], divisor[len(rest) :]
        quotient.append(fits := gates.all_of([-less(gates, rest, low), *inverted(high)]))
        rest = chosen(gates, fits, subtracted(gates, rest, low), rest)
    return quotient[::-1], rest


def shifted_down(gates: Gates, word: Word, distance: Word, filler: int = FALSE) -> list[int]:
    width, stages = len(word), len(word).bit_length()
    for place, bit in enumerate(distance[:stages]):
        word = chosen(gates, bit, [*word, *[filler] * (1 << place)][-width:], word)
    return chosen(gates, gates.any_of(distance[stages:]), [filler] * width, word)


def rotated_down(gates: Gates, word: Word, distance: Word) -> list[int]:
    for place, bit in enumerate(distance):
        step = pow(2, place, len(word))
        word = chosen(gates, bit, [*word[step:], *word[:step]], word)
    return list(word)


def summed(gates: Gates, terms: Sequence[tuple[int, int]]) -> list[int]:
    """Of positive weights, each with its literal. The word is long enough for any total."""
    width = sum(weight for weight, _ in terms).bit_length()
    total, column = [], list[int]()
    for place in range(width):
        column += [literal for weight, literal in terms if weight >> place & 1]
        carries, done = [], 0
        while len(column) - done > 1:
            three = padded(column[done : done + 3], 3)
            done = min(done + 3, len(column))
            column.append(gates.odd(three))
            carries.append(gates.majority(*three))
        total.append(column[-1] if column else FALSE)
        column = carries
    return total
