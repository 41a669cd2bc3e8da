"""The joint distribution of a few of the user's variables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from satcount.circuit.queries import NO_MARGINALS, Queries
from satcount.core.errors import UsageError
from satcount.core.legend import Field
from satcount.core.names import Names, Variables
from satcount.core.weighting import Weighting
from satcount.core.weights import NO_DISTRIBUTION, Weight

_BYTES_A_LITERAL = 60


class Joint:
    """Its keys are tuples with a value for each variable. A lone name gives plain values."""

    def __init__(self, asked: Variables, names: Names, visible: Sequence[int]) -> None:
        self._is_single = not isinstance(asked, list | tuple | range) and not hasattr(asked, "flat")
        self._columns: list[Field | int] = list(names.columns(asked))
        own = [x.variables if isinstance(x, Field) else (x,) for x in self._columns]
        self.variables = sorted({var for variables in own for var in variables})
        if not self._columns:
            raise UsageError("joint needs at least one variable")
        if hidden := set(self.variables).difference(visible):
            raise UsageError(f"joint names variable {min(hidden)}, which is not counted")
        self._is_single &= len(self._columns) == 1
        self.choices: list[list[int]] = []
        """Lists of literals, of each of which exactly one is true. They settle all the values."""
        for column, variables in zip(self._columns, own, strict=True):
            has_states = isinstance(column, Field) and column.states
            self.choices += [[*variables]] if has_states else [[-v, v] for v in reversed(variables)]

    def key(self, literals: Sequence[int]) -> Any:
        true = set(literals)
        values = tuple(
            x.value_of([var in true for var in x.variables]) if isinstance(x, Field) else x in true
            for x in self._columns
        )
        return values[0] if self._is_single else values

    def by_chain_rule(
        self, first: Mapping[int, float], given: Callable[[list[int]], Mapping[int, float]]
    ) -> dict[Any, float]:
        """From the marginals, and a function that gives them under further literals."""
        rows: list[tuple[list[int], float]] = [([], 1.0)]
        for choice in self.choices:
            rows = [
                ([*row, literal], chance * share)
                for row, chance in rows
                for shares in [given(row) if row else first]
                for literal in choice
                if (share := shares[literal] if literal > 0 else 1 - shares[-literal]) > 0
            ]
        return {self.key(row): chance for row, chance in rows}


def joint_on_circuit(
    joint: Joint, queries: Queries, assume: list[int], weights: Mapping[int, Weight]
) -> dict[Any, float]:
    """The rows grow a choice at a time, and those without weight are dropped. So the time goes by
    the number of values that occur, and not by the number that could."""
    import numpy as np

    from satcount.circuit.batch import count_batch

    queries = queries.reweighted(weights)
    if queries.outline.is_signed:
        raise UsageError(NO_DISTRIBUTION)
    rows, log2 = np.array([assume], np.int32).reshape(1, -1), np.zeros(0)
    for choice in joint.choices:
        queries.budget.require(_BYTES_A_LITERAL * rows.size * len(choice))
        rows = np.column_stack([np.repeat(rows, len(choice), 0), np.tile(choice, len(rows))])
        log2 = count_batch(queries, rows, Weighting(), "log2")
        rows, log2 = rows[log2 > -np.inf], log2[log2 > -np.inf]
        if not len(rows):
            raise UsageError(NO_MARGINALS)
    chances = np.exp2(log2 - log2.max()) if joint.choices else np.ones(1)
    keys = map(joint.key, rows.tolist())
    return dict(zip(keys, (chances / chances.sum()).tolist(), strict=True))
