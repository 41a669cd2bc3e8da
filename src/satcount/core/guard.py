"""A model's constraints as clauses that can be switched off, each with what the user wrote.

Every constraint gets a selector: a further variable, under which alone it has to hold. What is
required without one, such as the definition of a gate, is no constraint of the user's.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from satcount.core.explanation import Cause
from satcount.core.literals import flatten
from satcount.core.packed import Packed, pack
from satcount.core.polling import Poll

Source = Callable[[], Cause]
"""It is called only for a constraint that is part of an explanation."""


class Lines(NamedTuple):
    """Where the rows of a DIMACS file are. See `Dimacs` in native/parse/dimacs.hpp."""

    positions: Sequence[int] = ()
    lines: Sequence[int] = ()
    xor_lines: Sequence[int] = ()

    def of_clause(self, clauses: memoryview, start: int) -> int | None:
        if not (mark := bisect_right(self.positions, start)):
            return None
        return self.lines[mark - 1] + clauses[self.positions[mark - 1] : start].tolist().count(0)


class Guard:
    def __init__(self, base: Packed, poll: Poll) -> None:
        """`base` is that of the question, which may have freed a circuit's output."""
        self.base, self.poll, self.num_vars = base, poll, base.num_vars
        self.selectors: list[int] = []
        """Each is a literal that switches its constraint on. Their variables increase."""
        self.completion: Callable[[list[Source]], list[Source]] = lambda sources: sources
        """From constraints that conflict as they were encoded, to some that do as written."""
        self._clauses, self._xors = array("i"), array("i")
        self._blocks: list[tuple[int, Callable[[int], Source]]] = []

    def new_vars(self, how_many: int) -> range:
        self.num_vars += how_many
        return range(self.num_vars - how_many + 1, self.num_vars + 1)

    def require(self, clauses: memoryview, xors: memoryview | None = None) -> None:
        self._clauses.frombytes(clauses.tobytes())
        self._xors.frombytes(b"" if xors is None else xors.tobytes())

    def add_selectors(self, selectors: Iterable[int], source_of: Callable[[int], Source]) -> None:
        self._blocks.append((len(self.selectors), source_of))
        self.selectors += selectors

    def add(self, source: Source, clauses: Iterable[Iterable[int]]) -> None:
        [selector] = self.new_vars(1)
        self.add_selectors([selector], lambda _: source)
        self.require(flatten(((*clause, -selector) for clause in clauses), "clause", self.poll))

    def add_rows(self, formula: Packed, lines: Lines | None = None) -> None:
        """Each clause and XOR is a constraint. An XOR holds while its extra variable is false."""
        import numpy as np

        def cause_of(ends: Sequence[int], is_xor: bool, index: int) -> Cause:
            flat, start = formula.xors if is_xor else formula.clauses, ends[index] + 1
            row, line = flat[start : ends[index + 1]].tolist(), None
            if lines is not None and not is_xor:
                line = lines.of_clause(flat, start)
            elif lines is not None and index < len(lines.xor_lines):
                line = lines.xor_lines[index]
            text = " ".join(map(str, [*"x" * is_xor, *row, 0]))
            if not any(abs(x) in self._names for x in row):
                return Cause(text, line)
            named = ("-" * (x < 0) + self._names.get(abs(x), str(abs(x))) for x in row)
            return Cause(f"{text} ({(' xor ' if is_xor else ' or ').join(named)})", line)

        self._names = self.base.name_table()
        for flat, target in (formula.clauses, self._clauses), (formula.xors, self._xors):
            ends, is_xor = np.flatnonzero(np.asarray(flat) == 0), target is self._xors
            own = self.new_vars(len(ends))
            added = np.arange(own.start, own.stop) * (1 if is_xor else -1)
            target.frombytes(np.insert(np.asarray(flat, np.int32), ends, added).tobytes())
            describe = partial(cause_of, [-1, *ends.tolist()], is_xor)
            self.add_selectors((-added).tolist(), partial(partial, describe))
            self.poll()

    def formula(self) -> Packed:
        rows = memoryview(self._clauses), memoryview(self._xors)
        return pack((), self.num_vars).extended(self.num_vars, *rows)

    def causes(self, selectors: Iterable[int]) -> list[Cause]:
        sources = []
        for selector in sorted(selectors, key=abs):
            index = bisect_right(self.selectors, abs(selector), key=abs) - 1
            block = bisect_right(self._blocks, index, key=lambda block: block[0]) - 1
            sources.append(self._blocks[block][1](index - self._blocks[block][0]))
        return [source() for source in self.completion(sources)]


Statements = Callable[[Guard], None]
"""Enters a model's constraints. The user's variables keep their numbers."""
