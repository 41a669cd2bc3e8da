"""A certain upper bound from groups of variables that imply much about each other.

native/simplify/groups_bound.hpp says why it holds.
"""

from __future__ import annotations

from satcount.core import tuning
from satcount.core.numerals import log2_of
from satcount.engine.bounds import Bounds
from satcount.prepare.prepared import Prepared


class GroupsBound:
    """It makes larger groups each time that the last ones were all found within the budget."""

    def __init__(self, bounds: Bounds) -> None:
        self._bounds, self._most_in_a_group = bounds, 16

    def improve(self, prepared: Prepared) -> None:
        # It cannot be paused, so its budget follows the work done.
        meter, before = prepared.meter, prepared.meter.ticks
        budget = 30 * tuning.epoch_ticks + before // 2
        bound = prepared.problem.groups_bound(self._most_in_a_group, budget, meter)
        self._bounds.log2_at_most(prepared, log2_of(bound))
        if meter.ticks - before < budget / 2:
            self._most_in_a_group = min(4 * self._most_in_a_group, 1 << 40)
