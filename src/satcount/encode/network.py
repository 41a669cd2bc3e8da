"""Bayesian and Markov networks, and their weighted formulas."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.legend import Field, Legend
from satcount.core.packed import Packed, pack
from satcount.core.polling import Poll
from satcount.core.weights import exactly
from satcount.encode.gates import Gates

_Entries = tuple[int | Fraction, ...]
_ROW_TOLERANCE = 0.02


class Table(NamedTuple):
    scope: Sequence[int]
    """The last variable changes fastest."""
    entries: Sequence[float]
    """Each stands for the decimal that it prints as."""


def check_entries(entries: Sequence[float], row_length: int = 0) -> None:
    """Given a length, each row must be a distribution."""
    if entries and not (
        min(entries) >= 0 and max(entries) < math.inf and not math.isnan(sum(entries))
    ):
        raise InputError("the entries of a table must be finite, and not negative")
    for start in range(0, len(entries), row_length) if row_length else ():
        if abs((total := sum(entries[start : start + row_length])) - 1) > _ROW_TOLERANCE:
            raise InputError(f"a row of probabilities adds up to {total:.6g}, not 1")


@dataclass(frozen=True)
class Network:
    names: Sequence[str]
    states: Sequence[Sequence[str]]
    tables: Sequence[Table]
    is_bayesian: bool = False
    """Then table i gives the chances of variable i, which is last in its scope. Files round them,
    so each row is divided by its sum."""

    def __post_init__(self) -> None:
        if self.is_bayesian:
            try:
                TopologicalSorter({t.scope[-1]: t.scope[:-1] for t in self.tables}).prepare()
            except CycleError as error:
                raise InputError(f"{self.names[error.args[1][0]]!r} is its own ancestor") from None

    @cached_property
    def firsts(self) -> list[int]:
        """Each state is a Boolean variable. These number each first state, and the end."""
        return list(accumulate(map(len, self.states), initial=1))

    @cached_property
    def outline(self) -> Packed:
        """Those variables and their names, with no constraint."""
        fields = tuple(
            Field(name, tuple(range(first, first + len(states))), tuple(states))
            for name, states, first in zip(self.names, self.states, self.firsts, strict=False)
        )
        names = {
            var: f"{f.name}={s}"
            for f in fields
            for var, s in zip(f.variables, f.states, strict=True)
        }
        legend = Legend(len(names), 0, fields, is_network=True)
        return pack((), len(names), weights={}, names=names)._replace(legend=legend)

    def _exact_entries(self, table: Table) -> _Entries:
        exact = {entry: exactly(entry) for entry in set(table.entries)}
        entries = [exact[entry] for entry in table.entries]
        length = len(self.states[table.scope[-1]]) if self.is_bayesian else 0
        for start in range(0, len(entries), length) if length else ():
            if (total := sum(row := entries[start : start + length])) != 1:
                entries[start : start + length] = [Fraction(entry, total) for entry in row]
        return tuple(entries)

    def _cubes(self, gates: Gates, table: Table) -> Iterator[tuple[list[int], int | Fraction]]:
        """Parts of a table in which the entries are equal, each with that entry."""
        exact = self._exact_entries(table)
        values = list(dict.fromkeys(exact))
        codes = {value: code for code, value in enumerate(values)}
        pending = [(list[int](), 0, tuple(codes[value] for value in exact))]
        while pending:
            cube, depth, entries = pending.pop()
            if entries.count(entries[0]) == len(entries):
                yield cube, values[entries[0]]
                continue
            states = range(*self.firsts[table.scope[depth] : table.scope[depth] + 2])
            length, alike = len(entries) // len(states), dict[tuple[int, ...], list[int]]()
            for at, state in enumerate(states):
                alike.setdefault(entries[at * length : (at + 1) * length], []).append(state)
            for part, group in alike.items():
                others = [-state for state in states if state not in group]
                pending.append(([*cube, *(group if len(group) == 1 else others)], depth + 1, part))
            gates.poll()

    def formula(self, poll: Poll) -> Packed:
        """A part of a table with entry 0 is a clause. Its commonest other entry goes into the
        multiplier, and each remaining part is a gate that weighs its entry over that one."""
        outline = self.outline
        gates, weights, factors = (
            Gates(poll, outline.num_vars),
            dict[int, Fraction](),
            Counter[int | Fraction](),
        )
        for first, end in zip(self.firsts, self.firsts[1:], strict=False):
            gates.require(*range(first, end))
            gates.require_at_most_one(range(first, end))
        for table in self.tables:
            cubes = list(self._cubes(gates, table))
            [(usual, _)] = Counter(value for _, value in cubes if value).most_common(1) or [(1, 0)]
            factors[usual] += 1
            for cube, value in cubes:
                if not value:
                    gates.require(*(-literal for literal in cube))
                elif value != usual:
                    literal = gates.all_of(cube)
                    literal = (
                        gates.copy_of(literal) if abs(literal) <= outline.num_vars else literal
                    )
                    weights[literal] = weights.get(literal, 1) * Fraction(value, usual)
        formula = gates.formula(weights)
        assert formula.legend is not None and outline.legend is not None
        above, below = (
            math.prod(part**n for part, n in zip(parts, factors.values(), strict=True))
            for parts in ([f.numerator for f in factors], [f.denominator for f in factors])
        )
        return formula._replace(
            multiplier=exactly(Fraction(above, below)),
            name_lines=outline.name_lines,
            legend=outline.legend._replace(num_helpers=formula.legend.num_helpers),
        )
