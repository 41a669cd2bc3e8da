"""Marginals from samples, with a bound on their error."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any


class Tally:
    """How often each variable was true in the samples so far, and each group of variables had each
    of its assignments."""

    def __init__(self, variables: Sequence[int], groups: Sequence[Sequence[int]]) -> None:
        self._variables, self._groups = variables, groups
        self.restart(0)

    def restart(self, epsilon: float) -> None:
        """The samples that follow are within a factor 1 + epsilon of their right chances."""
        self.samples, self._epsilon = 0, epsilon
        self._trues: Any = 0
        self.assignments = [Counter[tuple[int, ...]]() for _ in self._groups]

    def add(self, rows: memoryview, size: int) -> None:
        import numpy as np

        table = np.asarray(rows).reshape(size, len(self._variables))
        assignments = [
            seen + Counter(map(tuple, table[:, np.searchsorted(self._variables, group)].tolist()))
            for group, seen in zip(self._groups, self.assignments, strict=True)
        ]
        trues = self._trues + (table > 0).sum(0)
        # All at once, since the memory can run out anywhere above.
        self.assignments, self._trues, self.samples = assignments, trues, self.samples + size

    def shares(self) -> dict[int, float]:
        return dict(zip(self._variables, (self._trues / self.samples).tolist(), strict=True))

    def error(self, entries: float, delta: float, wanted: int) -> float:
        """Hoeffding's inequality, with delta shared among the entries and among the numbers of
        samples at which a run can end; plus the most that almost uniform samples can be off."""
        samples, delta = self.samples, delta / (2 * max(1, entries))
        if samples < wanted:
            delta /= samples * (samples + 1)
        root = math.sqrt(1 + self._epsilon)
        return min(1, math.sqrt(math.log(2 / delta) / (2 * samples)) + (root - 1) / (root + 1))
