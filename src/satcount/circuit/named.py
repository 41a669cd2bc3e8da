"""Marginals by name, with states and small numbers decoded."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from satcount.circuit.queries import Queries
from satcount.core.legend import Field
from satcount.core.names import Assumptions, Names
from satcount.core.packed import Packed
from satcount.core.samples import Marginals, Share
from satcount.core.weights import Weight

_MOST_VALUES = 256
"""A number with more has a share for each of its bits instead."""


class NamedShares:
    def __init__(self, formula: Packed, names: Names, visible: Sequence[int]) -> None:
        self._formula, self._visible = formula, visible
        self._booleans, self._fields = names.layout(visible)
        self.numbers = [f for f in self._fields if not f.states and f.most - f.least < _MOST_VALUES]

    def of(
        self, by_variable: dict[int, float], values: Mapping[Field, Sequence[float]]
    ) -> tuple[dict[int, float], dict[str, Share], list[int]]:
        """The first arguments of Marginals, given the shares of the values of `numbers`."""
        if len(by_variable) > len(self._visible):
            by_variable = {var: by_variable[var] for var in self._visible}
        by_name: dict[str, Share] = {name: by_variable[v] for name, v in self._booleans.items()}
        for field in self._fields:
            shares = [by_variable[var] for var in field.variables]
            if field.states:
                by_name[field.name] = dict(zip(field.states, shares, strict=True))
            elif field in values:
                by_name[field.name] = dict(enumerate(values[field], field.least))
            else:
                by_name |= {f"{field.name}[{place}]": share for place, share in enumerate(shares)}
        if not by_name or self._formula.legend is not None:
            return by_variable, by_name, []
        return by_variable, by_name, sorted(by_variable.keys() - self._booleans.values())


def circuit_marginals(
    queries: Queries,
    assume: Assumptions | None,
    weights: Mapping[int, Weight] | None,
    named: NamedShares | None = None,
) -> Marginals:
    named = named or NamedShares(queries.outline, queries.names, queries.outline.visible)
    assumed = queries.literals(assume)
    by_variable = queries.marginals(assumed, weights)

    def weight(more: Sequence[int]) -> Fraction:
        return Fraction(queries.count([*assumed, *more], weights, "float")[0])  # type: ignore[arg-type]

    values = {}
    for field in named.numbers:
        counts = [weight(field.spelling(value)) for value in range(field.least, field.most + 1)]
        total = sum(counts)
        values[field] = [float(count / total) for count in counts]
    return Marginals(*named.of(by_variable, values))


class NumberedShares(dict[int, float]):
    """Shares by number, which also answer to names as `Marginals` do."""

    def __init__(
        self, shares: dict[int, float], by_name: Callable[[], Mapping[str, Share]]
    ) -> None:
        super().__init__(shares)
        self._by_name = cache(by_name)

    def __missing__(self, key: Any) -> Any:
        if not isinstance(key, str):
            raise KeyError(key)
        return self._by_name()[key]

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)
