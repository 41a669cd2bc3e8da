"""What the hash counters ask of a solver."""

from __future__ import annotations

from typing import Protocol

from satcount.codes.families import Hash
from satcount.runtime.steps import Steps


class Oracle(Protocol):
    def count(self, hashing: Hash, level: int, limit: int) -> Steps[int]:
        """The number of projected models in the cell, or `limit` if there are more.

        The answer depends on the cell alone, so neither the oracle nor the order of the questions
        can affect a guarantee. Questions about one hash are cheapest one after another.
        """
