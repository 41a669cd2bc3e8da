"""How large the cells of the hash counter must be, and how many rounds it needs.

A round finds the first level m whose cell has fewer than L models, say c, and estimates
max(c, L/2) * 2^m. Let mu be a cell's expected size, which halves with each level, and let its
variance be at most D * mu; pairwise independence gives D = 1. Put a = L * eps^2 / (1 + eps) / D.

Too high. Take the last level with (1 + eps) * mu >= L/2. A round that stops earlier estimates too
little to be too high. One that stops there and is too high, or stops later, saw more than
(1 + eps) * mu models there. By Cantelli's inequality that has chance at most 1 / (1 + a/2).

Too low. Take the last level with mu / (1 + eps) > L/2. A round that stops later is lifted far
enough by the floor of L/2. One that stops there and is too low saw fewer than mu / (1 + eps)
models, with chance at most 1 / (1 + a/2). One that stops earlier saw as few, in proportion, one
level up, where mu is twice as large: chance at most 1 / (1 + a).

The floor is the rounding of Yang and Meel (2023); for small eps these are their 0.169 and 0.262.
"""

from __future__ import annotations

import math
from itertools import count
from typing import NamedTuple

from satcount.codes.tails import least_passing, majority_tail


class Plan(NamedTuple):
    limit: int
    """L: a cell with this many models is full."""
    rounds: int
    dispersion: float = 1
    """A cell's variance is at most this times its mean."""


def failure_bound(plan: Plan, epsilon: float) -> float:
    """The chance that the median of the rounds is off by more than a factor 1 + epsilon."""
    a = plan.limit * epsilon * (epsilon / (1 + epsilon)) / plan.dispersion
    too_high = 1 / (1 + a / 2)
    too_low = too_high + 1 / (1 + a)
    return majority_tail(plan.rounds, too_high) + majority_tail(plan.rounds, too_low)


def _approxmc_limit(epsilon: float) -> int:
    """One more than the threshold of Chakraborty, Meel and Vardi (2016)."""
    return 1 + int(1 + 9.84 * (1 + epsilon / (1 + epsilon)) * (1 + 1 / epsilon) ** 2)


# The guarantee alone would allow one round at the defaults, with errors that users would notice.
_ROUNDS_FOR_ACCURACY = 3


def largest_mean(plan: Plan, epsilon: float) -> float:
    """The largest mean size of the cells whose variance the proof uses."""
    return 2 * (1 + epsilon) * plan.limit


def classic_plan(epsilon: float, delta: float, dispersion: float = 1) -> Plan:
    limit = math.ceil(dispersion * _approxmc_limit(epsilon))
    plans = (Plan(limit, rounds, dispersion) for rounds in count(_ROUNDS_FOR_ACCURACY, 2))
    return next(plan for plan in plans if failure_bound(plan, epsilon) <= delta)


def cheapest_plan(epsilon: float, delta: float) -> Plan:
    """The fewest models in all that meet the guarantee, and no fewer than ApproxMC's default."""
    fewest = _ROUNDS_FOR_ACCURACY * _approxmc_limit(max(epsilon, 0.8))

    def with_rounds(rounds: int) -> Plan:
        limit = least_passing(
            lambda limit: failure_bound(Plan(limit, rounds), epsilon) <= delta,
            start=max(2, math.ceil(fewest / rounds)),
        )
        return Plan(limit, rounds)

    # The best number of rounds is close to this, and the cost is flat around it.
    likely = 2 * int(-math.log(delta) * 0.55) + 1
    plans = map(with_rounds, range(max(1, likely - 2), likely + 3, 2))
    return min(plans, key=lambda plan: plan.limit * plan.rounds)
