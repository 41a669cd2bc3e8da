"""Bayesian and Markov networks, and their weighted formulas."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import accumulate, pairwise, product
from typing import Any, NamedTuple

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.guard import Guard
from satcount.core.legend import Field, Legend
from satcount.core.packed import Packed, pack
from satcount.core.polling import Poll, no_poll, polled
from satcount.core.weights import exactly
from satcount.encode.gates import Gates
from satcount.encode.statements import state_gates

_Entries = tuple[int | Fraction, ...]
_TICKS_AN_ENTRY = 1500


class Table(NamedTuple):
    scope: Sequence[int]
    """The last variable changes fastest."""
    entries: Sequence[float]
    """Each stands for the decimal that it prints as."""


class Network:
    """If it is Bayesian, table i gives the chances of variable i, which is last in its scope. Files
    round those chances, so each row is divided by its sum."""

    def __init__(
        self,
        names: Sequence[str],
        states: Sequence[Sequence[str]],
        tables: Sequence[Table],
        is_bayesian: bool,
        poll: Poll,
    ) -> None:
        self.names, self.states, self.tables, self.is_bayesian = names, states, tables, is_bayesian
        self.firsts = list(accumulate(map(len, states), initial=1))
        """Each state is a Boolean variable. These number each first state, and the end."""
        self.outline = self._outline(poll)
        """Those variables and their names, with no constraint."""
        self._encoded: Packed | None = None
        self.line_of: Callable[[int], int | None] = lambda _table: None
        if is_bayesian:
            self._require_acyclic(poll)

    def __str__(self) -> str:
        return f"a network of {len(self.names)} variables and {len(self.tables)} tables"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles hold this function's name and these plain lists."""
        tables = [(list(scope), list(entries)) for scope, entries in self.tables]
        return _unpickle, (list(self.names), list(map(list, self.states)), tables, self.is_bayesian)

    @cached_property
    def entries(self) -> array[float]:
        """Those of all the tables, end to end."""
        entries = array("d")
        for table in self.tables:
            entries.extend(table.entries)
        return entries

    @property
    def encoding_ticks(self) -> int:
        return _TICKS_AN_ENTRY * len(self.entries)

    def fingerprint(self) -> bytes:
        shape = list(map(len, self.states)), [list(table.scope) for table in self.tables]
        return repr((shape, self.is_bayesian)).encode() + self.entries.tobytes()

    def encoded(self, poll: Poll) -> Packed:
        self._encoded = self._encoded or self._formula(poll)
        return self._encoded

    def state(self, guard: Guard) -> None:
        """Each entry of 0 is a constraint."""
        gates = Gates(guard.poll, self.outline.num_vars)
        self._require_one_state(gates)
        for number, (scope, entries) in enumerate(polled(self.tables, guard.poll)):
            cells = product(*(range(*self.firsts[var : var + 2]) for var in scope))
            for states, entry in polled(zip(cells, entries, strict=True), guard.poll):
                if not entry:
                    gates.state(partial(self._zero, number, states), *(-x for x in states))
        state_gates(gates, guard)

    def _zero(self, table: int, states: Sequence[int]) -> Cause:
        named = [
            f"{self.names[var]}={self.states[var][state - self.firsts[var]]}"
            for var, state in zip(self.tables[table].scope, states, strict=True)
        ]
        if not self.is_bayesian:
            return Cause(f"table {table} is 0 at {', '.join(named)}", self.line_of(table))
        given = f" | {', '.join(named[:-1])}" * (len(named) > 1)
        return Cause(f"P({named[-1]}{given}) = 0", self.line_of(table))

    def _require_one_state(self, gates: Gates) -> None:
        for first, end in polled(pairwise(self.firsts), gates.poll):
            gates.require(*range(first, end))
            gates.require_at_most_one(range(first, end))

    def _require_acyclic(self, poll: Poll) -> None:
        children = Counter(var for table in polled(self.tables, poll) for var in table.scope[:-1])
        leaves = [var for var in range(len(self.names)) if not children[var]]
        for done, leaf in enumerate(leaves):
            if not done & 1023:
                poll()
            for parent in self.tables[leaf].scope[:-1]:
                children[parent] -= 1
                leaves += [parent] * (not children[parent])
        # Each variable that is left has a child that is left, so following those ends in a cycle.
        child_of = {p: var for var in +children for p in self.tables[var].scope[:-1]}
        var, seen = next(iter(child_of), None), set[int]()
        while var is not None:
            if var in seen:
                raise InputError(f"{self.names[var]!r} is its own ancestor")
            seen.add(var)
            var = child_of[var]

    def _outline(self, poll: Poll) -> Packed:
        variables = polled(zip(self.names, self.states, self.firsts, strict=False), poll)
        fields = tuple(
            Field(name, tuple(range(first, first + len(states))), tuple(states))
            for name, states, first in variables
        )
        labels = (f"{field.name}={state}" for field in fields for state in field.states)
        names, size = dict(polled(enumerate(labels, 1), poll)), self.firsts[-1] - 1
        legend = Legend(size, 0, fields, is_network=True)
        return pack((), size, weights={}, names=names, poll=poll)._replace(legend=legend)

    def _exact_entries(self, table: Table, poll: Poll) -> _Entries:
        exact = {entry: exactly(entry) for entry in polled(set(table.entries), poll)}
        entries = [exact[entry] for entry in table.entries]
        length = len(self.states[table.scope[-1]]) if self.is_bayesian else 0
        for start in polled(range(0, len(entries), length), poll) if length else ():
            if (total := sum(row := entries[start : start + length])) != 1:
                entries[start : start + length] = [Fraction(entry, total) for entry in row]
        return tuple(entries)

    def _cubes(self, gates: Gates, table: Table) -> Iterator[tuple[list[int], int | Fraction]]:
        """Parts of a table in which the entries are equal, each with that entry."""
        exact = self._exact_entries(table, gates.poll)
        codes: dict[int | Fraction, int] = {}
        coded = tuple(codes.setdefault(value, len(codes)) for value in polled(exact, gates.poll))
        values, pending = list(codes), [(list[int](), 0, coded)]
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
                within = group if len(group) == 1 else [-x for x in sorted({*states} - {*group})]
                pending.append(([*cube, *within], depth + 1, part))
            gates.poll()

    def _formula(self, poll: Poll) -> Packed:
        """A part of a table with entry 0 is a clause. Its commonest other entry goes into the
        multiplier, and each remaining part is a gate that weighs its entry over that one."""
        outline = self.outline
        gates, weights, factors = (
            Gates(poll, outline.num_vars),
            dict[int, Fraction](),
            Counter[int | Fraction](),
        )
        self._require_one_state(gates)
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


def _unpickle(
    names: list[str], states: list[list[str]], tables: list[Any], is_bayesian: bool
) -> Network:
    return Network(names, states, [Table(*table) for table in tables], is_bayesian, no_poll)
