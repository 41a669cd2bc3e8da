"""The logarithms of weighted counts for a dense batch of weights, and their gradients."""

from __future__ import annotations

import math
from contextlib import closing
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satcount import _native
from satcount.circuit.queries import Queries
from satcount.core import tuning
from satcount.core.errors import UsageError
from satcount.core.numerals import logarithm
from satcount.core.polling import Poll
from satcount.runtime.threads import Threads, thread_count
from satcount.runtime.workers import result_of

_LANES = 16
"""The kernel takes up to so many rows at once."""


class _Batch(NamedTuple):
    queries: Queries
    variables: NDArray[np.int32]
    arrays: tuple[NDArray[Any], ...]
    """The weights, the counts and the gradients."""
    poll: Poll

    def for_task(self, poll: Poll) -> _Batch:
        return self._replace(poll=poll)

    def evaluate(self, rows: slice) -> None:
        weights, counts, gradients = (array[rows] for array in self.arrays)
        meter = _native.Meter(self.poll)
        kernel = _native.single_log_count if counts.itemsize == 4 else _native.double_log_count
        kernel(*self.queries.whole, self.variables.data, weights, counts, gradients, meter)


def log_counts(
    queries: Queries,
    variables: NDArray[np.int32],
    rows: NDArray[Any],
    with_gradients: bool,
    threads: int | None,
) -> tuple[NDArray[Any], NDArray[Any]]:
    """They lack the formula's multiplier. The rows must be contiguous."""
    counts = np.empty(len(rows), rows.dtype)
    gradients = np.empty(rows.shape if with_gradients else (len(rows), 0), rows.dtype)
    batch = _Batch(queries, variables, (rows, counts, gradients), queries.budget.check)
    blocks = math.ceil(len(rows) / _LANES)
    is_large = len(rows) * (queries.whole[0].num_edges + 20 * len(variables)) > tuning.shared_batch
    size = min(thread_count(threads), blocks if is_large else 1)
    ends = [_LANES * (blocks * part // size) for part in range(size + 1)]
    own, *others = starmap(slice, pairwise(ends))
    with closing(Threads(len(others), queries.budget)) as helpers:
        tickets = [helpers.submit(_Batch.evaluate, batch, part) for part in others]
        batch.evaluate(own)
        for ticket in tickets:
            result_of(ticket)
    return counts, gradients


def log_count(
    queries: Queries, log_weights: ArrayLike, with_gradients: bool, threads: int | None
) -> tuple[NDArray[Any], NDArray[Any]]:
    queries.literals(None)  # A circuit with several outputs has no one count.
    variables, multiplier = np.array(queries.outline.visible, np.int32), queries.outline.multiplier
    try:
        given = np.asarray(log_weights)
    except ValueError:
        given = np.array(None)
    if given.dtype.kind not in "fiu":
        raise UsageError("log_weights must be an array of real numbers")
    if given.shape[-2:] != (len(variables), 2):
        raise UsageError(
            f"log_weights has the shape {given.shape}, but needs (batch, {len(variables)}, 2): for "
            "each of the circuit's variables, the log weights of false and of true"
        )
    if not given.max(initial=0) < np.inf:
        raise UsageError("log_weights has a NaN or plus infinity; a weight of 0 is minus infinity")
    if multiplier < 0:
        raise UsageError("the formula's multiplier is negative, so its count has no logarithm")
    batch = given.shape[:-2]
    dtype = np.float32 if given.dtype.kind == "f" and given.itemsize <= 4 else np.float64
    rows = np.ascontiguousarray(given, dtype).reshape(math.prod(batch), len(variables), 2)
    counts, gradients = log_counts(queries, variables, rows, with_gradients, threads)
    if multiplier != 1:
        counts += logarithm(multiplier, 2) * math.log(2)
        gradients *= multiplier != 0
    return counts.reshape(batch), gradients.reshape(given.shape) if with_gradients else gradients
