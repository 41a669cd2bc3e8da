"""A lower bound on a count from estimates that are not too high on average, valid at any time.

Let each estimate X be non-negative with mean at most N, given the earlier ones. For any stake s
from 0 to 1, the product of 1 - s + s X / N is a supermartingale, and so is the mean over several
stakes. By Ville's inequality, the sequential form of Markov's, it ever reaches 1 / delta with
chance at most delta. It falls as N grows, so every N at which it has reached 1 / delta can be ruled
out.

Stake 1 multiplies the Markov bounds of all trials, and is at least as good as taking their minimum.
The small stakes survive trials that came to nothing.
"""

from __future__ import annotations

import math

_STAKES = (1, 0.7, 0.3, 0.05)


def usual_trials(delta: float) -> int:
    """A default: fewer trials give a weaker bound, never a wrong one."""
    return math.ceil(8 * math.log(4 / delta))


class MarkovBound:
    """Everything is a logarithm to base 2. Trials must be added in an order fixed beforehand."""

    def __init__(self, delta: float) -> None:
        self._goal = math.log2(len(_STAKES) / delta)
        self._estimates: list[float] = []
        self.lower = -math.inf

    def add(self, estimate: float, *, is_last: bool = False) -> None:
        self._estimates.append(estimate)
        trials = len(self._estimates)
        # Working it out takes a pass over the trials, so that is done ever more rarely.
        if is_last or trials % (1 << max(0, trials.bit_length() - 4)) == 0:
            self._update()

    def _update(self) -> None:
        finite = [estimate for estimate in self._estimates if estimate > -math.inf]
        if not finite:
            return
        low = max(self.lower, min(finite) - self._goal - len(self._estimates) - 5)
        high = max(finite)
        if not self._rules_out(low):
            return
        while high - low > 1e-3:
            middle = (low + high) / 2
            low, high = (middle, high) if self._rules_out(middle) else (low, middle)
        self.lower = low

    def _rules_out(self, count: float) -> bool:
        def gain(stake: float, ratio: float) -> float:
            if stake == 1 or ratio > 60:
                return math.log2(stake) + ratio
            return math.log2(1 - stake + stake * 2**ratio)

        wealth = [
            sum(gain(stake, estimate - count) for estimate in self._estimates) for stake in _STAKES
        ]
        return sum(2 ** min(value - self._goal, 1) for value in wealth) >= 1
