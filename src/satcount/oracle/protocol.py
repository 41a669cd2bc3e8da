"""What the hash counters ask of a solver."""

from __future__ import annotations

from typing import Protocol

from satcount.steps import Steps


class NestedHash(Protocol):
    """An endless list of XOR rows over the support. The cell of level m satisfies the first m."""

    width: int

    def row(self, index: int) -> bytes:
        """Little-endian bits: one for each variable, then the parity, then some to be ignored."""


class Oracle(Protocol):
    def count(self, hashing: NestedHash, level: int, limit: int) -> Steps[int]:
        """The number of projected models in the cell, or `limit` if there are more.

        The answer depends on the cell alone, so neither the oracle nor the order of the questions
        can affect a guarantee. Questions about one hash are cheapest one after another.
        """
