"""Random streams that depend on nothing but the seed and their own label."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator
from hashlib import shake_256
from itertools import count

_SEEDS_A_BLOCK = 32
_BLOCK = struct.Struct(f"<{_SEEDS_A_BLOCK}Q")


class Stream:
    """Children with different labels are independent, in whatever order or thread they are used."""

    def __init__(self, label: int | str) -> None:
        self._label = str(label)

    def child(self, label: int | str) -> Stream:
        return Stream(f"{self._label}/{label}")

    def bytes(self, size: int) -> bytes:
        # Not the Mersenne Twister: its bits are linear over GF(2), and these become XOR rows.
        return shake_256(self._label.encode()).digest(size)

    def units(self) -> Iterator[float]:
        """Uniform from 0 up to but not including 1."""
        return ((self.child(index).seed() >> 11) / 2**53 for index in count())

    def seed(self) -> int:
        """64 bits for a kernel."""
        return int.from_bytes(self.bytes(8), "little")

    def seeds(self) -> Callable[[int], int]:
        """An endless table of seeds. Drawing a block of them costs little more than drawing one."""
        blocks: dict[int, tuple[int, ...]] = {}

        def seed(index: int) -> int:
            number, place = divmod(index, _SEEDS_A_BLOCK)
            if number not in blocks:
                blocks[number] = _BLOCK.unpack(self.child(number).bytes(_BLOCK.size))
            return blocks[number][place]

        return seed
