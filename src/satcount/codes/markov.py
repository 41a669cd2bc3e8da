"""A lower bound on a count from estimates that are not too high on average, valid at any time.

Let each estimate X be non-negative with mean at most N, given the earlier ones. For any stake s
from 0 to 1, the product of 1 - s + s X / N is a supermartingale, and so is the mean over several
stakes. By Ville's inequality, the sequential form of Markov's, it ever reaches 1 / delta with
chance at most delta. It falls as N grows, so every N at which it has reached 1 / delta can be ruled
out.

Stake 1 multiplies the Markov bounds of all trials, and is at least as good as taking their minimum.
The small stakes survive trials that came to nothing. Where the trials improve, the mean is also
over products that start later, so that poor early trials do no lasting harm.
"""

from __future__ import annotations

import math
from itertools import accumulate

_STAKES = (1, 0.7, 0.3, 0.05)


def usual_trials(delta: float) -> int:
    """A default: fewer trials give a weaker bound, never a wrong one."""
    return math.ceil(8 * math.log(4 / delta))


class MarkovBound:
    """Everything is a logarithm to base 2. Trials must be added in an order fixed beforehand."""

    def __init__(self, delta: float, *, restarts: bool = False) -> None:
        """With `restarts`, product k starts at trial 0, 4, 8, 12, 18, 27 and so on, and has a share
        1 / (k (k + 1)) of the mean."""
        self._restarts = restarts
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

        starts = [0]
        while self._restarts and (start := max(starts[-1] + 4, starts[-1] * 3 // 2)) < len(
            self._estimates
        ):
            starts.append(start)
        total = 0.0
        for stake in _STAKES:
            gains = (gain(stake, estimate - count) for estimate in reversed(self._estimates))
            from_the_end = list(accumulate(gains))
            for number, start in enumerate(starts, 1):
                share = 1 / (number * (number + 1)) if self._restarts else 1
                total += share * 2 ** min(from_the_end[-1 - start] - self._goal, 60)
        return total >= 1
