"""Dense XOR hashes, which are pairwise independent."""

from __future__ import annotations

from satcount.streams import Stream


class DenseHash:
    """Each row takes each variable with chance 1/2, and has a random parity."""

    def __init__(self, width: int, stream: Stream) -> None:
        self.width = width
        self._stream = stream

    def row(self, index: int) -> bytes:
        return self._stream.child(index).bytes(self.width // 8 + 1)
