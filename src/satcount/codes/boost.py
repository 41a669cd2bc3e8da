"""How far LDPC rows are from pairwise independence (Achlioptas and Theodoropoulos 2019, sections 8
and 9), in exact arithmetic.

f(d) is the chance that two points at distance d share a cell. Boost is the largest mean of
2^rows * f over the pairs of any set of at least so many points; pairwise independence gives 1.
"""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import pairwise
from typing import Any

import gmpy2


def collision_chances(width: int, rows: int, degree: int) -> list[Any]:
    """f, by distance (Lemma 4). The sockets of the variables that differ must meet each row
    evenly."""
    sockets = width * degree
    length, longer = divmod(sockets, rows)
    # One integer holds a polynomial in x^2, a coefficient in each field. None reaches 2^sockets.
    field = sockets + 1

    def even_subsets(size: int) -> Any:
        return gmpy2.pack([gmpy2.comb(size, taken) for taken in range(0, size + 1, 2)], field)

    product = even_subsets(length) ** (rows - longer) * even_subsets(length + 1) ** longer
    ways = gmpy2.unpack(product, field) + [0] * sockets
    return [
        gmpy2.mpq(0 if taken % 2 else ways[taken // 2], gmpy2.comb(sockets, taken))
        for taken in range(0, sockets + 1, degree)
    ]


def _to_fraction(ratio: Any) -> Fraction:
    return Fraction(int(ratio.numerator), int(ratio.denominator))


def theorem_5(width: int, rows: int, degree: int, log2_size: int) -> Fraction | None:
    """The paper's bound. None where f lacks the shape that its proof needs."""
    chances = collision_chances(width, rows, degree)

    def is_large_enough(radius: int) -> bool:
        # width * entropy(radius / width) >= log2_size - 1, without logarithms
        rest = width - radius
        return bool(
            gmpy2.mpz(width) ** width
            >= gmpy2.mpz(radius) ** radius * gmpy2.mpz(rest) ** rest << max(0, log2_size - 1)
        )

    z = next((radius for radius in range(1, width // 2 + 1) if is_large_enough(radius)), None)
    if z is None or any(near < far for near, far in pairwise(chances[: z + 1])):
        return None
    # The proof puts the worst set in two opposite balls, so no other distance may be worse.
    if any(chance > chances[min(d, width - d, z - 1)] for d, chance in enumerate(chances)):
        return None
    shells = [math.comb(width, distance) for distance in range(z)]
    return _to_fraction(
        sum(shell * chance for shell, chance in zip(shells, chances, strict=False))
        * 2**rows
        / sum(shells)
    )


def packing(width: int, rows: int, degree: int, log2_size: int) -> Fraction:
    """The paper's inequality 8 itself: the other points take the distances with the largest f.

    It holds for any f, and is never above Theorem 5.
    """
    chances = collision_chances(width, rows, degree)
    others = room = max(1, 2**log2_size - 1)
    total = gmpy2.mpq(0)
    for distance in sorted(range(1, width + 1), key=chances.__getitem__, reverse=True):
        taken = min(room, math.comb(width, distance))
        total, room = total + taken * chances[distance], room - taken
        if not room:
            break
    return _to_fraction(total * 2**rows / others)
