"""Many counts or marginals at once, for tables of assumptions and weights."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import zip_longest
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satcount import _native
from satcount.circuit.gradient import log_counts
from satcount.circuit.queries import Queries
from satcount.core.complex import Complex
from satcount.core.errors import UsageError
from satcount.core.literals import MAX_VARIABLES, pack_literals
from satcount.core.numerals import Number, to_binary
from satcount.core.option import Option
from satcount.core.weighting import Weighting, probability
from satcount.core.weights import NO_DISTRIBUTION

_OUTPUT = Option("output", "float", "", choices=("float", "log2", "exact"))


def _padded(rows: Iterable[Iterable[int]]) -> NDArray[np.int32]:
    if isinstance(rows, np.ndarray):
        table = np.asarray(rows)
    else:
        try:
            listed = list(rows)
            columns = list(zip_longest(*listed, fillvalue=0))
            table = np.array(columns).T if columns else np.zeros((len(listed), 0), int)
        except (TypeError, ValueError):
            raise UsageError("assume must have a row of literals for each count") from None
    if (
        table.ndim != 2
        or table.dtype.kind not in "iu"
        or ((table > MAX_VARIABLES) | (table < -MAX_VARIABLES)).any()
    ):
        raise UsageError("assume must have a row of literals for each count")
    return np.ascontiguousarray(table, np.int32)


def _resolved(queries: Queries, rows: Iterable[Any] | None) -> Iterable[Any] | None:
    legend = queries.outline.legend
    if rows is None:
        queries.literals(None)
        return None
    numbers_suffice = not (legend and legend.outputs)
    rows = np.asarray(rows) if isinstance(rows, np.ndarray) else rows
    if not isinstance(rows, Iterable) or (
        isinstance(rows, np.ndarray) and numbers_suffice and rows.dtype.kind not in "OU"
    ):
        return rows

    def resolved(row: Any) -> Any:
        # Looking up a row's names takes longer than its count on a small circuit.
        is_numbers = isinstance(row, list | tuple) and set(map(type, row)) <= {int}
        if (is_numbers and numbers_suffice) or not isinstance(row, Iterable):
            return row
        if not isinstance(row, Mapping | str):
            row = (x for x in row if not isinstance(x, Integral) or x)
        return queries.literals(row)

    return list(map(resolved, rows))


def _column(values: ArrayLike) -> NDArray[Any]:
    try:
        return np.asarray(values)
    except ValueError:
        raise UsageError(
            "a literal's weights must be a flat array, with one for each count"
        ) from None


def _floats(values: Any) -> NDArray[np.float64]:
    try:
        return np.array(values, float)
    except (TypeError, ValueError):
        raise UsageError("the weights must be finite numbers") from None


def _both_ways(chances: ArrayLike, *, is_exact: bool) -> tuple[NDArray[Any], NDArray[Any]]:
    column = _column(chances)
    if not is_exact and column.dtype.kind == "f" and ((column >= 0) & (column <= 1)).all():
        return column, 1 - column
    pairs = np.array([probability(x) for x in column.ravel().tolist()], object).reshape(-1, 2)
    return pairs[:, 0].reshape(column.shape), pairs[:, 1].reshape(column.shape)


def _is_below_one(values: ArrayLike) -> bool:
    column = _column(values)
    return column.dtype.kind == "f" and bool(((column > 0) & (column < 1)).all())


def _tables(
    queries: Queries, assume: Iterable[Any] | None, weighting: Weighting, *, is_exact: bool = False
) -> tuple[NDArray[np.int32], dict[int, NDArray[Any]]]:
    """A row of assumed literals for each question, and a column of weights for some literals."""
    both_ways = partial(_both_ways, is_exact=is_exact)
    weights = weighting.by_literal(queries.outline, queries.names, both_ways, _is_below_one)
    columns = {literal: _column(values) for literal, values in weights.items()}
    if queries.outline.legend is not None or queries.outline.name_lines:
        assume = _resolved(queries, assume)
    assumed = None if assume is None else _padded(assume)
    shapes = {column.shape for column in columns.values() if column.ndim}
    shapes |= set() if assumed is None else {assumed.shape[:1]}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1:
        raise UsageError("a batch needs rows in assume or arrays in weights, all of one length")
    if assumed is None:
        assumed = np.zeros((*shape, 0), np.int32)
    return assumed, {literal: np.broadcast_to(own, shape) for literal, own in columns.items()}


def marginals_batch(
    queries: Queries, assume: Iterable[Any] | None, weighting: Weighting, threads: int | None
) -> NDArray[np.float64]:
    assumed, columns = _tables(queries, assume, weighting)
    named = np.concatenate([assumed.ravel(), list(columns)]).astype(np.int32)
    queries.mentioning(np.unique(named).data)
    (gates, own_weights), counted = queries.whole, np.array(queries.outline.counted, np.int32)
    if any(map(np.iscomplexobj, columns.values())) or own_weights.is_signed:
        raise UsageError(NO_DISTRIBUTION)
    table = _floats(list(columns.values())).reshape(len(columns), len(assumed))
    if not ((table >= 0) & (table < np.inf)).all():
        raise UsageError("the weights must be finite numbers, and none may be negative")

    def column_of(literals: ArrayLike) -> NDArray[np.intp]:
        return 2 * np.searchsorted(counted, np.abs(literals)) + np.greater(literals, 0)

    own = own_weights.log2_of(gates, np.stack([-counted, counted], 1).ravel().data)
    logs = np.tile(np.log(2) * np.array(own), (len(assumed), 1))
    with np.errstate(divide="ignore"):
        logs[:, column_of(np.array(list(columns), int))] = np.log(table.T)
    logs[assumed.nonzero()[0], column_of(-assumed[assumed != 0])] = -np.inf
    shape = len(assumed), len(counted), 2
    counts, shares = log_counts(queries, counted, logs.reshape(shape), True, threads)
    shares[counts == -np.inf] = np.nan
    return shares[:, np.isin(counted, queries.outline.visible), 1]


def count_batch(
    queries: Queries, assume: Iterable[Any] | None, weighting: Weighting, output: str
) -> NDArray[Any]:
    output = _OUTPUT.checked(output)
    assumed, columns = _tables(queries, assume, weighting, is_exact=output == "exact")
    weighted = pack_literals(columns, "the weights")
    named = np.concatenate([np.unique(assumed), np.asarray(weighted)]).astype(np.int32)
    gates, own_weights = queries.mentioning(named.data)
    if output != "exact":
        if queries.outline.is_complex or any(map(np.iscomplexobj, columns.values())):
            raise UsageError("complex weights need output='exact'")
        table = _floats(list(columns.values())).T.ravel()
        if not np.isfinite(table).all():
            raise UsageError("the weights must be finite numbers")
    if output == "exact" or own_weights.is_signed or (table < 0).any():
        exact = _exact_counts(queries, assumed, columns)
        if output == "exact":
            return np.array(exact, object)
        pairs = np.array(
            [to_binary(count) for count in exact if not isinstance(count, Complex)]
        ).reshape(-1, 2)
        return _as_floats(pairs[:, 0], pairs[:, 1].astype(np.int64), output)

    mantissas, exponents = _native.count_batch(
        gates,
        own_weights,
        len(assumed),
        assumed.ravel().data,
        weighted,
        table.data,
        queries.meter(),
    )
    scale, shift = to_binary(queries.outline.multiplier)
    shift += queries.doublings(gates)
    return _as_floats(np.array(mantissas) * scale, np.array(exponents, np.int64) + shift, output)


def _exact_counts(
    queries: Queries, assumed: NDArray[np.int32], columns: dict[int, NDArray[Any]]
) -> list[Number | Complex]:
    listed = {literal: column.tolist() for literal, column in columns.items()}
    return [
        queries.count(
            filter(None, row),
            {literal: column[index] for literal, column in listed.items()},
            "exact",
        )[0]
        for index, row in enumerate(assumed.tolist())
    ]


def _as_floats(
    mantissas: NDArray[np.float64], exponents: NDArray[np.int64], output: str
) -> NDArray[Any]:
    if output == "log2":
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.log2(mantissas) + exponents)
    if (np.abs(exponents[mantissas != 0]) > 1020).any():
        raise UsageError("a count is beyond the range of a float: use output='log2' or 'exact'")
    return np.asarray(np.ldexp(mantissas, np.clip(exponents, -2000, 2000).astype(np.int32)))
