"""What the readers of networks share: numbers, and putting variables and tables together."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from decimal import Decimal

from satcount.core.errors import InputError
from satcount.core.names import suggestion
from satcount.core.polling import Poll, polled
from satcount.encode.networks.network import Network, Table
from satcount.encode.text import quoted, require_within
from satcount.runtime.budget import Budget

MAX_ENTRIES = 100_000_000
ROW_TOLERANCE = 0.02
"""Files round their probabilities, so a row may add up to this much more or less than 1."""

INTERVAL_SEMICOLON = r";(?=[-+.0-9einf]{1,40}+[][])"
"""The pattern of a semicolon that ends no statement: aGrUM names states as in `[0;1[`."""

_SMALLEST = 1e-307
_PIECE = 1 << 16
_SPACE = re.compile(r"\s|\Z")


def word_batches(text: str, poll: Poll) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        space = _SPACE.search(text, min(start + _PIECE, len(text)))
        assert space is not None
        yield text[start : space.end()].split()
        if (start := space.end()) < len(text):
            poll()


def entries_of(words: Sequence[str]) -> array[float]:
    try:
        entries = array("d", map(float, words))
    except ValueError as error:
        raise InputError(f"expected a number, not {str(error).partition(': ')[2][:40]}") from None
    if "_" in "".join(words):  # Python's `float` would pass over it
        raise InputError(f"expected a number, not {quoted(next(w for w in words if '_' in w))}")
    check_entries(entries)
    if entries and min(entries) < _SMALLEST:
        for word in {word for word, entry in zip(words, entries, strict=True) if entry < _SMALLEST}:
            if Decimal(word.lower().partition("e")[0]):
                raise InputError(f"the entry {quoted(word)} is below the limit of {_SMALLEST}")
    return entries


def entries_in(text: str, poll: Poll) -> array[float]:
    """Spaces or commas separate them."""
    entries = array("d")
    for words in word_batches(text.replace(",", " "), poll):
        entries += entries_of(words)
    return entries


def check_entries(entries: Sequence[float]) -> None:
    if entries and not (
        min(entries) >= 0 and max(entries) < math.inf and not math.isnan(sum(entries))
    ):
        raise InputError("the entries of a table must be finite, and not negative")


def odd_row_sum(entries: Sequence[float], length: int, poll: Poll) -> float | None:
    """The sum of the first row that is no distribution, if there is one."""
    for start in polled(range(0, len(entries), length), poll):
        if abs((total := sum(entries[start : start + length])) - 1) > ROW_TOLERANCE:
            return total
    return None


def check_rows(entries: Sequence[float], length: int, poll: Poll) -> None:
    if (total := odd_row_sum(entries, length, poll)) is not None:
        raise InputError(f"a row of probabilities adds up to {total:.6g}, not 1")


def transposed(entries: array[float], length: int, poll: Poll) -> array[float]:
    """From a table whose first variable has `length` states, the one in which it comes last."""
    moved, size = array("d", entries), len(entries) // length
    for state in polled(range(length), poll):
        moved[state::length] = entries[state * size : (state + 1) * size]
    return moved


class Builder:
    """A Bayesian network by its names. All variables are declared before any table is given."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._tables = budget, dict[int, Table]()
        self._num_states = self._num_entries = 0
        self._lines: dict[int, int] = {}
        self.numbers: dict[str, int] = {}
        self.states: list[dict[str, int]] = []

    def declare(self, name: str, states: Sequence[str]) -> None:
        numbered = {state: at for at, state in enumerate(states)}
        if not name or name in self.numbers:
            raise InputError(f"each variable needs a name of its own, which {quoted(name)} is not")
        if not states or len(numbered) < len(states):
            raise InputError(f"{quoted(name)} needs one or more states, all different")
        self._num_states += len(states)
        require_within(self._num_states, "states")
        self.numbers[name] = len(self.states)
        self.states.append(numbered)

    def scope(self, child: str, parents: Sequence[str]) -> list[int]:
        """The variables of a table that is about to be read, with the child last."""
        for name in child, *parents:
            if name not in self.numbers:
                hint = suggestion(name, self.numbers)
                raise InputError(f"no variable is named {quoted(name)}{hint}")
        scope = [self.numbers[name] for name in (*parents, child)]
        if scope[-1] in self._tables or len(set(scope)) < len(scope):
            raise InputError(f"{quoted(child)} must have one table, and each parent once")
        self._num_entries += (size := self.size(scope))
        require_within(self._num_entries, "table entries", MAX_ENTRIES)
        if size > _PIECE:
            self._budget.require(16 * size)
        return scope

    def size(self, scope: Sequence[int]) -> int:
        size = 1
        for var in scope:
            size = min(size * len(self.states[var]), MAX_ENTRIES + 1)
        return size

    def define(self, scope: Sequence[int], entries: array[float], line: int) -> None:
        if len(entries) != (size := self.size(scope)):
            raise InputError(f"expected {size} probabilities, not {len(entries)}")
        self._tables[scope[-1]] = Table(scope, entries)
        self._lines[scope[-1]] = line

    def network(self) -> Network:
        if not self.numbers:
            raise InputError("the network has no variables")
        if missing := [name for name, var in self.numbers.items() if var not in self._tables]:
            raise InputError(f"{quoted(missing[0])} has no table of probabilities")
        tables = [self._tables[var] for var in self.numbers.values()]
        states = [list(own) for own in polled(self.states, self._budget.check)]
        network = Network(list(self.numbers), states, tables, True, self._budget.check)
        network.line_of = self._lines.get
        return network
