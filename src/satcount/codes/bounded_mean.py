"""The mean p of draws between 0 and 1, with bounds that hold at all times at once.

Let each draw X have mean p given the earlier ones. By convexity E exp(t X) <= exp(p (e^t - 1)), so
with S the sum of n draws, exp(t S - n p (e^t - 1)) is a supermartingale. By Ville's inequality it
ever reaches 2 / delta with chance at most delta / 2. Take t = ln(1 + epsilon) and its negative, and
L = ln(2 / delta). Then, except with chance delta, for every n

    (t S - L) / epsilon  <=  n p  <=  (t S + L) (1 + epsilon) / epsilon.
"""

from __future__ import annotations

import math


def sum_bounds(total: float, epsilon: float, delta: float) -> tuple[float, float]:
    """Gives bounds on n p."""
    tilt, slack = math.log1p(epsilon), math.log(2 / delta)
    return max(0, tilt * total - slack) / epsilon, (tilt * total + slack) * (1 + epsilon) / epsilon


def sum_needed(epsilon: float, delta: float) -> float:
    """From this S on, those bounds are within a factor 1 + epsilon of it."""
    tilt = math.log1p(epsilon)
    return 1.001 * math.log(2 / delta) / min(tilt - epsilon / (1 + epsilon), epsilon - tilt)
