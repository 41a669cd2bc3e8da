"""What `minicount` needs to know about samples from a normal distribution: a test of normality,
and the quantiles of Student's t and of chi-square."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from statistics import NormalDist, fmean

_LAST_WEIGHTS = (
    (0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


def _polynomial(coefficients: Sequence[float], x: float) -> float:
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))


def shapiro_wilk(sample: Sequence[float]) -> float:
    """The p-value (Royston 1992), for 6 to 5,000 values that are not all equal."""
    size, mean = len(sample), fmean(sample)
    scores = [NormalDist().inv_cdf((rank + 0.625) / (size + 0.25)) for rank in range(size)]
    inner, norm = scores[2:-2], math.hypot(*scores)
    last, second = (
        score / norm + _polynomial(correction, size**-0.5)
        for score, correction in zip(scores[::-1], _LAST_WEIGHTS, strict=False)
    )
    scale = math.sqrt(1 - 2 * last**2 - 2 * second**2) / math.hypot(*inner)
    weights = [-last, -second, *(scale * score for score in inner), second, last]
    fit = sum(weight * x for weight, x in zip(weights, sorted(sample), strict=True)) ** 2
    statistic = math.log(max(1 - fit / sum((x - mean) ** 2 for x in sample), 1e-300))
    if size <= 11:
        statistic = -math.log(max(0.459 * size - 2.273 - statistic, 1e-300))
        centre = _polynomial((0.544, -0.39978, 0.025054, -0.0006714), size)
        log_spread = _polynomial((1.3822, -0.77857, 0.062767, -0.0020322), size)
    else:
        centre = _polynomial((-1.5861, -0.31082, -0.083751, 0.0038915), math.log(size))
        log_spread = _polynomial((-0.4803, -0.082676, 0.0030302), math.log(size))
    return math.erfc((statistic - centre) / math.exp(log_spread) / math.sqrt(2)) / 2


def _log_series(ratio: Callable[[int], float]) -> float:
    """The logarithm of 1 + ratio(0) + ratio(0) ratio(1) + ..., whose terms must fall."""
    total, term, index = 1.0, 1.0, 0
    while term > 1e-15 * total:
        term *= ratio(index)
        total, index = total + term, index + 1
    return math.log(total)


def _solve(log_tail: Callable[[float], float], chance: float, most: float) -> float:
    """Where a rising tail reaches the chance. It errs towards the smaller tail."""
    low, high = -700.0, math.log(most)
    for _ in range(52):
        middle = (low + high) / 2
        is_below = log_tail(math.exp(middle)) <= math.log(chance)
        low, high = (middle, high) if is_below else (low, middle)
    return math.exp(low)


def chi_square_below(chance: float, freedom: int) -> float:
    """The value that is undercut with this chance, which must be below one half."""
    a = freedom / 2

    def log_gamma_share(x: float) -> float:
        return a * math.log(x) - x - math.lgamma(a + 1) + _log_series(lambda k: x / (a + 1 + k))

    return 2 * _solve(log_gamma_share, chance, a)


def student_above(chance: float, freedom: int) -> float:
    """The value that is exceeded with this chance, which must be at most 0.02."""
    a = freedom / 2
    log_scale = math.lgamma(a + 0.5) - math.lgamma(a + 1) - math.lgamma(0.5)

    def log_beta_share(x: float) -> float:
        series = _log_series(lambda k: x * (a + 0.5 + k) / (a + 1 + k))
        return log_scale + a * math.log(x) + math.log1p(-x) / 2 + series

    return math.sqrt(freedom / _solve(log_beta_share, 2 * chance, a / (a + 2)) - freedom)
