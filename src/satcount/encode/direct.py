"""The encoding that keeps a model's structure. Linear constraints stay whole. A small integer gets
a Boolean for each value, and a constraint on two such integers becomes a table of their values."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from satcount.core.polling import Poll, polled
from satcount.encode.gates import Gates, Sum
from satcount.encode.tabulation import Tabulation
from satcount.encode.tseitin import AT_LEAST, Tseitin, definition, renumbered

_LARGEST_SUM = 1 << 60
_MOST_BITS, _MOST_VALUES = 10, 64


class Direct(NamedTuple):
    """The user's variables keep their numbers, and the others follow."""

    num_vars: int
    clauses: memoryview
    xors: memoryview
    linears: memoryview
    """See `read_constraints` in native/constraints/constraints.hpp."""
    has_hidden: bool = False
    """The user's variables may not determine all the others."""


def has_small_words(gates: Gates) -> bool:
    return any(
        1 < len(w.bits) <= (_MOST_VALUES if w.is_one_hot else _MOST_BITS) for w in gates.words
    )


class _Encoder:
    def __init__(self, gates: Gates, poll: Poll) -> None:
        self._poll, self._sums = poll, dict[int, Sum]()
        for literal, total in gates.sums.items():
            self._sums[abs(literal)] = total if literal > 0 else _negated(total)
        as_gates = {var: (AT_LEAST, *(x for _, x in own[0])) for var, own in self._sums.items()}
        self._gates = dict(sorted((gates.definitions | as_gates).items()))
        self._tseitin = Tseitin(self._gates, gates.uses, gates.required, poll)
        small = [w for w in gates.words if 1 < len(w.bits) <= (64 if w.is_one_hot else _MOST_BITS)]
        self._tables = Tabulation(self._gates, self._sums, small, poll)
        self._last = max([gates.num_first, *gates.inputs, *gates.hidden, *self._gates])
        self.indicators: dict[int, list[int]] = {}
        """By word: the Boolean of each of its values."""
        self.clauses, self.linears = list[Sequence[int]](), list[Sum]()
        required, self.rows = self._tseitin.constraints()
        self._add_required(self._without_domains(required))
        self._add_definitions()

    def _without_domains(self, required: list[list[int]]) -> list[list[int]]:
        """Finds the values that each small word can take, and gives it their Booleans."""
        tables, own = self._tables, dict[int, list[list[int]]]()
        if not tables.bits:
            return required
        for clause in polled(required, self._poll):
            if len(words := tables.words_of(clause)) == 1:
                own.setdefault(words[0], []).append(clause)
        for word, bits in polled(enumerate(tables.bits), self._poll):
            patterns = tables.restrict(word, own.get(word, []))
            if len(patterns) > _MOST_VALUES:
                continue
            own_values = range(self._last + 1, self._last + 1 + len(patterns))
            self._last += len(patterns)
            self.clauses.append(self.indicators.setdefault(word, list(own_values)))
            for value, pattern in zip(own_values, patterns, strict=True):
                self.clauses += [
                    (-value, x if pattern >> at & 1 else -x) for at, x in enumerate(bits)
                ]
        return [clause for clause in required if len(self._small_words(clause)) != 1]

    def _small_words(self, literals: Iterable[int]) -> Sequence[int]:
        if not self.indicators:
            return ()
        words = self._tables.words_of(literals)
        return words if all(word in self.indicators for word in words) else ()

    def _add_required(self, required: list[list[int]]) -> None:
        has_no_sum = self._sums.keys().isdisjoint
        for clause in polled(required, self._poll):
            if not self.indicators and has_no_sum(map(abs, clause)):
                self.clauses.append(clause)
                continue
            sums = [literal for literal in clause if abs(literal) in self._sums]
            is_linear = len(clause) == len(sums) == 1
            if len(words := self._small_words(clause)) == 2 and not is_linear:
                self._add_table(clause, *words)
            elif len(sums) == 1:
                self._add_linear(sums[0], [literal for literal in clause if literal != sums[0]])
            else:
                self.clauses.append(clause)

    def _add_table(self, clause: list[int], one: int, other: int) -> None:
        truth, columns = self._tables.truth_of(clause, (one, other)), self.indicators[other]
        everything = (1 << len(columns)) - 1
        for value in self.indicators[one]:
            row, truth = truth & everything, truth >> len(columns)
            if (row ^ everything).bit_count() > 2:
                self.clauses.append([-value, *(columns[at] for at in _places(row))])
            else:
                self.clauses += [(-value, -columns[at]) for at in _places(row ^ everything)]

    def _add_linear(self, literal: int, unless: Sequence[int]) -> None:
        total = self._sums[abs(literal)]
        terms, bound = total if literal > 0 else _negated(total)
        self.linears.append(((*terms, *((bound, other) for other in unless)), bound))

    def _add_definitions(self) -> None:
        parts = *self.clauses, *self.rows, *([x for _, x in terms] for terms, _ in self.linears)
        needed = set(map(abs, chain.from_iterable(polled(parts, self._poll))))
        self.helpers = []
        for var in polled(reversed(self._gates), self._poll):
            if var not in needed:
                continue
            self.helpers.append(var)
            if len(words := self._small_words([var])) == 1:
                truth, values = self._tables.truth_of([var], words), self.indicators[words[0]]
                self.clauses += [
                    (-x, var if truth >> at & 1 else -var) for at, x in enumerate(values)
                ]
                continue
            needed.update(map(abs, self._gates[var][1:]))
            if var in self._sums:
                self._add_linear(var, [-var])
                self._add_linear(-var, [var])
            else:
                self.clauses += definition(var, self._gates[var])


def _negated(total: Sum) -> Sum:
    terms, bound = total
    return tuple((w, -literal) for w, literal in terms), sum(w for w, _ in terms) - bound + 1


def _places(bits: int) -> Iterable[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def direct_encoding(gates: Gates, poll: Poll) -> Direct | None:
    """None if a sum does not fit a machine word."""
    encoder = _Encoder(gates, poll)
    values = [value for own in encoder.indicators.values() for value in own]
    later = [*gates.inputs, *gates.hidden, *values, *reversed(encoder.helpers)]
    number = {}
    for new, old in enumerate(later, gates.num_first + 1):
        number[old], number[-old] = new, -new

    linears = array("q")
    for terms, bound in polled(encoder.linears, poll):
        if (total := sum(weight for weight, _ in terms)) > _LARGEST_SUM:
            return None
        linears.extend((len(terms), bound, total))
        linears.extend(
            x for weight, literal in terms for x in (weight, number.get(literal, literal))
        )
    clauses, xors = (renumbered(rows, number, poll) for rows in (encoder.clauses, encoder.rows))
    num_vars = gates.num_first + len(later)
    return Direct(num_vars, clauses, xors, memoryview(linears), bool(gates.hidden))
