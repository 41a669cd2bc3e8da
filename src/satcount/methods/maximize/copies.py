"""Copies of a formula that share the chosen variables (Fremont, Rabe and Seshia 2017). The count of
k copies is the sum, over all choices, of each one's count to the power k."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from satcount.core.literals import flatten
from satcount.core.packed import Packed
from satcount.prepare.plain import Plain


def copies_of(
    plain: Plain, chosen: Sequence[int], copies: int, excluded: Iterable[Sequence[int]]
) -> Packed:
    """The chosen variables keep their numbers, and none of the excluded choices has a model."""
    formula = plain.weighted()
    size, weights = formula.num_vars, formula.weight_table()
    moves = np.full(size + 1, size, np.int32)
    moves[[0, *chosen]] = 0

    def copied(literals: Sequence[int]) -> memoryview:
        own = np.asarray(literals, np.int32)
        steps = np.arange(copies, dtype=np.int32)[:, None]
        return (own + steps * (np.sign(own) * moves[np.abs(own)])).ravel().data

    shown = np.unique(copied(formula.counted)).data
    whole = formula.unweighted()._replace(clauses=copied(formula.clauses), shown=shown)
    blocking = flatten(([-x for x in choice] for choice in excluded), "clause")
    whole = whole.extended(size * copies, blocking, blocking[:0])
    powers = [weight if moves[abs(x)] else weight**copies for x, weight in weights.items()]  # type: ignore[operator]
    table = dict(zip(copied(list(weights)), powers * copies, strict=True))
    return whole.reweighted(table) if table else whole
