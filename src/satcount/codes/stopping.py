"""How many successes it takes to estimate the chance p of one.

If the k-th success comes at trial N, the estimate is k/N. It is too high only if k came in under
k / ((1 + eps) p) trials, and too low only if fewer than k came in k (1 + eps) / p trials. These are
binomial tails more than 1 away from their means, where the Poisson tails are larger (Anderson and
Samuels 1967), and those do not depend on p.
"""

from __future__ import annotations

import math

from satcount.codes.tails import least_passing, poisson_tail

# The guarantee alone would allow a handful of hits at the defaults. With these many, the mean error
# is 0.05 and 0.07 bits.
_HITS_FOR_ACCURACY, _EXPENSIVE_HITS_FOR_ACCURACY = 500, 256


def failure_bound(hits: int, epsilon: float) -> float:
    # The estimate is at least k, so rounding it to a whole number costs at most this factor.
    tolerance = (1 + epsilon) / (1 + 1 / hits)
    low_mean, high_mean = hits / tolerance, hits * tolerance - 1
    if low_mean > hits - 1 or high_mean < hits:
        return 1
    return poisson_tail(low_mean, hits) + poisson_tail(high_mean, hits - 1)


def hits_needed(epsilon: float, delta: float, *, are_expensive: bool = False) -> int:
    slack = min(1, math.log(1.8) / math.log1p(epsilon))
    fewest = max(
        2,
        math.ceil(
            (_EXPENSIVE_HITS_FOR_ACCURACY if are_expensive else _HITS_FOR_ACCURACY) * slack**2
        ),
    )
    return least_passing(lambda hits: failure_bound(hits, epsilon) <= delta, fewest)
