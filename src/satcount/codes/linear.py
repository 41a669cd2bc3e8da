"""The least weight of a linear code. A word is an integer, with a bit for each position."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from satcount import _native
from satcount.runtime.steps import Steps

_TICKS_A_WORD = 10
_MOST_BITS_HELD = 1 << 28
_BITS_OF_AN_EMPTY_INT = 256


def generators(checks: Iterable[int], length: int) -> list[int]:
    """A basis of the words that pass the parity checks, cut off after `length` positions. Each has
    a position that no other has, so a sum of j of them weighs at least j."""
    by_pivot: dict[int, int] = {}
    for check in checks:
        while check and (pivot := check.bit_length() - 1) in by_pivot:
            check ^= by_pivot[pivot]
        if check:
            by_pivot[pivot] = check
    # A check that ends beyond the cut can always be met by its last position.
    inner = sorted((pivot, check) for pivot, check in by_pivot.items() if pivot < length)

    def completed(word: int) -> int:
        for pivot, check in inner:
            word |= ((word & check).bit_count() & 1) << pivot
        return word

    return [completed(1 << position) for position in range(length) if position not in by_pivot]


def proves_weight(basis: Sequence[int], weight: int, meter: _native.Meter) -> Steps[bool]:
    """True if no word but zero weighs less. False if one does, or if there are too many to try."""
    terms = min(weight - 1, len(basis))
    words = sum(math.comb(len(basis), size) for size in range(terms + 1))
    if words * (max(basis, default=0).bit_length() + _BITS_OF_AN_EMPTY_INT) > _MOST_BITS_HELD:
        return False
    sums_by_size: list[list[int]] = [[0], *([] for _ in range(terms))]
    for generator in basis:
        for size in reversed(range(terms)):
            new = [word ^ generator for word in sums_by_size[size]]
            if min(map(int.bit_count, new), default=weight) < weight:
                return False
            sums_by_size[size + 1] += new
            meter.charge(_TICKS_A_WORD * len(new))
        yield
    return True
