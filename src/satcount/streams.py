"""Random streams that depend on nothing but the seed and their own label."""

from __future__ import annotations

from hashlib import shake_256


class Stream:
    """Children with different labels are independent, in whatever order or thread they are used."""

    def __init__(self, label: int | str) -> None:
        self._label = str(label)

    def child(self, label: int | str) -> Stream:
        return Stream(f"{self._label}/{label}")

    def bytes(self, size: int) -> bytes:
        # Not the Mersenne Twister: its bits are linear over GF(2), and these become XOR rows.
        return shake_256(self._label.encode()).digest(size)

    def seed(self) -> int:
        """64 bits for a kernel."""
        return int.from_bytes(self.bytes(8), "little")
