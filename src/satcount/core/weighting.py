"""The weights and probabilities of a call, as weights of literals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from satcount.core.complex import Complex
from satcount.core.errors import InputError, UsageError, warn
from satcount.core.names import Names
from satcount.core.packed import Packed
from satcount.core.weights import Weight, exact_weight

Weights = Mapping[Any, Weight] | None


def probability(value: Any) -> tuple[Weight, Weight]:
    """It and its complement."""
    chance = exact_weight(value)
    if isinstance(chance, Complex) or not 0 <= chance <= 1:
        raise UsageError(f"a probability is from 0 to 1, not {str(value)[:30]}")
    return chance, 1 - chance


def _is_below_one(value: Any) -> bool:
    try:
        weight = value if isinstance(value, float) else exact_weight(value)
    except InputError:  # it is refused where it is used
        return False
    return not isinstance(weight, Complex) and 0 < weight < 1


def _by_literal(given: Any, keyword: str, names: Names) -> dict[int, Any]:
    if given is None or (isinstance(given, list | tuple) and not given):
        return {}
    if not hasattr(given, "items"):
        raise UsageError(f"{keyword} must be a dict by literal or name, not {type(given).__name__}")
    return names.weights(given)


class Weighting(NamedTuple):
    """Weights and probabilities, as the user gave them."""

    weights: Mapping[Any, Any] | None = None
    probabilities: Mapping[Any, Any] | None = None
    trusts_numbers: bool = False
    """Where a program works with signed literals, a weight on one of them is meant as it is."""

    @property
    def _keys(self) -> list[Any]:
        return [] if self.weights is None else [key for key, _ in self.weights.items()]

    def by_literal(
        self,
        formula: Packed,
        names: Names | None = None,
        both_ways: Callable[[Any], tuple[Any, Any]] = probability,
        is_below_one: Callable[[Any], bool] = _is_below_one,
    ) -> dict[int, Any]:
        """The two functions are for values that are arrays."""
        if self.weights is None and self.probabilities is None:
            return {}
        names = names or formula.names()
        weights = _by_literal(self.weights, "weights", names)
        is_trusted = not weights or (
            self.trusts_numbers and all(map(weights.__contains__, self._keys))
        )
        if not is_trusted and all(
            -x not in weights and is_below_one(w) for x, w in weights.items()
        ):
            _warn_if_one_sided(weights, formula)
        for literal, chance in _by_literal(self.probabilities, "probabilities", names).items():
            if literal in weights or -literal in weights:
                label = formula.name_table().get(abs(literal), f"variable {abs(literal)}")
                raise UsageError(f"{label} has a probability, and also a weight or another one")
            weights[literal], weights[-literal] = both_ways(chance)
        return weights


def _warn_if_one_sided(weights: Mapping[int, Any], formula: Packed) -> None:
    """A weight on a state, or beside the formula's own for the opposite literal, is as it seems."""
    if formula.is_network or formula.unlisted_weigh_half:
        return
    if not any(-literal in weights for literal in formula.weighted_literals):
        warn(
            "each weight is below 1, and the opposite literal still weighs 1. For the weights p "
            "and 1 - p, give probabilities instead; otherwise weigh both literals"
        )
