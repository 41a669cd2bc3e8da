"""How the strategies for bounds share delta and time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from satcount.core import tuning
from satcount.engine.bounds import Bounds
from satcount.portfolio.strategy import Strategies, Strategy
from satcount.runtime.budget import Budget


def num_sharing(types: Strategies[Any]) -> int:
    """How many equal parts their delta is cut into."""
    return max(1, sum(not each.is_certain for each in types))


def share_of_delta(some: Strategies[Any], types: Strategies[Any]) -> float:
    return sum(not each.is_certain for each in some) / num_sharing(types)


class BoundsRates:
    """The rates of their clocks. They get little time until someone is likely to see the bounds.
    Then they get a fixed share together, of which most goes to those with the best bounds."""

    def __init__(self, budget: Budget, bounds: Bounds) -> None:
        self._budget, self._bounds = budget, bounds
        self._weights: dict[str, float] = {}

    def of_cluster(self, _ticks: int) -> float:
        return tuning.bounds_rate_watched if self._budget.is_watched else tuning.bounds_rate

    def of_strategy(self, strategy: type[Strategy[Any]], own: Bounds) -> Callable[[int], float]:
        def rate(ticks: int) -> float:
            leads_below, leads_above = own.leads()
            weight = max(1, tuning.lower_weight * leads_below, tuning.upper_weight * leads_above)
            if strategy.seeks_model and not own.satisfiable:
                weight = tuning.lower_weight if self._bounds.satisfiable else tuning.model_weight
            self._weights[strategy.name] = weight
            return self.of_cluster(ticks) * sum(list(self._weights.values())) / weight

        return rate
