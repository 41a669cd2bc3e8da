"""Lists of literals, checked and packed into the buffers of 32-bit integers that kernels read."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, repeat

from satcount import _native
from satcount.core.errors import InputError
from satcount.core.polling import Poll, batches, no_poll

MAX_VARIABLES = 100_000_000
_NOT_LISTS = (str, bytes, bytearray, Mapping)
"""These can be iterated, but what comes out is not what they mean."""


def largest_variable(literals: memoryview | None) -> int:
    return _native.largest_variable(literals) if literals else 0


def concatenated(first: memoryview, second: memoryview) -> memoryview:
    return memoryview(array("i", bytes(first) + bytes(second)))


def _integers(values: Iterable[int], where: str, poll: Poll) -> array[int]:
    if isinstance(values, str | bytes | bytearray):
        raise InputError(f"{where} must hold integers, and cannot be {type(values).__name__}")
    packed = array("i")
    try:
        for batch in batches(values, poll, 1 << 16):
            packed.fromlist(batch)
    except TypeError as error:
        raise InputError(f"{where} must hold integers: {error}") from None
    except OverflowError:
        raise InputError(f"a variable in {where} is beyond the limit of {MAX_VARIABLES}") from None
    return packed


def pack_literals(literals: Iterable[int], where: str, poll: Poll = no_poll) -> memoryview:
    packed = _integers(literals, where, poll)
    if 0 in packed:
        raise InputError(f"0 in {where} is not a literal: variables are numbered from 1")
    return memoryview(packed)


def pack_variables(variables: Iterable[int], poll: Poll = no_poll) -> memoryview:
    packed = _integers(variables, "the projection", poll)
    distinct = _native.sorted_distinct(memoryview(packed), _native.Meter(poll))
    if distinct and distinct[0] < 1:
        raise InputError(f"{distinct[0]} in the projection is not a variable: they start from 1")
    return distinct


def flatten(rows: Iterable[Iterable[int]], kind: str, poll: Poll = no_poll) -> memoryview:
    is_pysat_tree = hasattr(rows, "clausify") and not hasattr(rows, "nv")
    if (
        isinstance(rows, _NOT_LISTS)
        or hasattr(rows, "read")
        or is_pysat_tree
        or not isinstance(rows, Iterable)
    ):
        raise InputError(f"the {kind}s must be lists of literals, not {type(rows).__name__}")
    flat = array("i")
    for batch in batches(rows, poll):
        for row_type in set(map(type, batch)) - {list, tuple}:
            if issubclass(row_type, _NOT_LISTS):
                raise InputError(f"each {kind} must hold integers, not be {row_type.__name__}")
        terminated = chain.from_iterable(zip(batch, repeat((0,))))
        more = _integers(chain.from_iterable(terminated), f"each {kind}", poll)
        if more.count(0) != len(batch):
            raise InputError(f"0 is not a literal: leave out the 0 that ends a {kind} in a file")
        flat += more
    return memoryview(flat)


def rows_of(flat: memoryview) -> Iterator[list[int]]:
    rest = iter(flat)
    for first in rest:
        yield [first, *iter(rest.__next__, 0)] if first else []
