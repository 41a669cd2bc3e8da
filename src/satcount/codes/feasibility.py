"""How short rows may be when models lie far apart (Boreale and Gorla 2019, section 3)."""

from __future__ import annotations

import math


def _log_binomial(total: int, chosen: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(total - chosen + 1)


class VarianceBound:
    """B of Definition 3.8: a bound on variance / mean^2 of a cell of `rows` rows, for 2^(rows +
    beta) models over `width` variables that differ pairwise in at least `distance`."""

    def __init__(self, rows: int, width: int, beta: float, distance: int) -> None:
        self._rows, self._width, self._beta = rows, width, beta
        log_size = (rows + beta) * math.log(2)
        size = 2 ** min(rows + beta, 60)
        room = (math.ceil(size) - 1) / size
        # The most models that can be at each distance from one, as the logarithm of a share of all.
        self._shells: list[tuple[int, float]] = []
        for far in range(distance, width + 1):
            overlaps = max(0, min(far, width - far) - (distance + 1) // 2 + 1)
            log_share = _log_binomial(width, overlaps) - log_size
            if log_share >= math.log(room) or far == width:
                self._shells.append((far, math.log(room)))
                break
            self._shells.append((far, log_share))
            room = max(room - math.exp(log_share), 1e-300)

    def at(self, density: float) -> float:
        bias = 1 - 2 * density
        exponents = (
            log_share + self._rows * math.log1p(bias**far) for far, log_share in self._shells
        )
        return 2**-self._beta - 1 + sum(math.exp(min(exponent, 100)) for exponent in exponents)

    def least_density(self, gamma: float, steps: int = 12) -> float:
        """Equation 24, from above. Density 1/2 gives a bound of at most 2^-beta."""
        low, high = 0.0, 0.5
        for _ in range(steps + self._width.bit_length()):
            middle = (low + high) / 2
            low, high = (low, middle) if self.at(middle) <= gamma else (middle, high)
        return high


def code_pays(
    rows: int, width: int, length: int, beta: float, distance: int, gamma: float = 1
) -> bool:
    """Inequality 26: rows over a code of this length and distance are no longer than plain ones."""
    coded = length * VarianceBound(rows, length, beta, distance).least_density(gamma)
    return coded <= width * VarianceBound(rows, width, beta, 1).least_density(gamma)
