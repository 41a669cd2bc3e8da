"""Truth tables of the gates that depend on one or two small words. A table is an integer with a bit
for each combination of values, in which the last word's value changes fastest."""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from satcount.core.polling import Poll, polled
from satcount.encode.gates import Sum, Word
from satcount.encode.tseitin import AND, CHOICE, MAJORITY, XOR, Gate


class Tabulation:
    def __init__(
        self, gates: Mapping[int, Gate], sums: Mapping[int, Sum], words: Sequence[Word], poll: Poll
    ) -> None:
        """A word is known by its place among these."""
        self._gates, self._sums, self._poll = gates, sums, poll
        self.bits = [word.bits for word in words]
        self._patterns: list[Sequence[int]] = [
            [1 << at for at in range(len(bits))] if is_one_hot else range(1 << len(bits))
            for bits, is_one_hot in words
        ]
        self._words: dict[int, tuple[int, ...]] = {
            bit: (word,) for word, bits in enumerate(self.bits) for bit in bits
        }
        for var, gate in polled(gates.items() if words else (), poll):
            self._words[var] = self.words_of(gate[1:])
        self._known: dict[tuple[int, ...], dict[int, int]] = {}

    def words_of(self, literals: Iterable[int]) -> tuple[int, ...]:
        """The one or two words that the literals depend on. It is empty in any other case."""
        found = set[int]()
        for literal in literals:
            found.update(own := self._words.get(abs(literal), ()))
            if not own or len(found) > 2:
                return ()
        return tuple(sorted(found))

    def restrict(self, word: int, clauses: Iterable[Sequence[int]]) -> Sequence[int]:
        """Keeps the values that satisfy the clauses, and returns the bits of each. Call it before
        any table of two words."""
        truth = reduce(operator.and_, (self.truth_of(clause, (word,)) for clause in clauses), -1)
        self._known.pop((word,), None)
        kept = [pattern for at, pattern in enumerate(self._patterns[word]) if truth >> at & 1]
        self._patterns[word] = kept
        return kept

    def _of_bits(self, words: tuple[int, ...]) -> dict[int, int]:
        tables, sizes = {}, [len(self._patterns[word]) for word in words]
        for at, word in enumerate(words):
            run, repeats = math.prod(sizes[at + 1 :]), math.prod(sizes[:at])
            for place, bit in enumerate(self.bits[word]):
                digits = ("01"[x >> place & 1] * run for x in reversed(self._patterns[word]))
                tables[bit] = int("0" + "".join(digits) * repeats, 2)
        return tables

    def truth_of(self, clause: Sequence[int], words: Sequence[int]) -> int:
        if (known := self._known.get(key := tuple(words))) is None:
            known = self._known[key] = self._of_bits(key)
        everything = (1 << math.prod(len(self._patterns[word]) for word in words)) - 1

        def tables(literals: Iterable[int]) -> list[int]:
            return [known[x] if x > 0 else known[-x] ^ everything for x in literals]

        pending = list(map(abs, clause))
        while pending:
            if (var := pending.pop()) in known:
                continue
            if missing := [abs(x) for x in self._gates[var][1:] if abs(x) not in known]:
                pending += [var, *missing]
            else:
                known[var] = self._of_gate(var, tables(self._gates[var][1:]), everything)
        return reduce(operator.or_, tables(clause), 0)

    def _of_gate(self, var: int, inputs: list[int], everything: int) -> int:
        if (kind := self._gates[var][0]) in (AND, XOR):
            return reduce(operator.and_ if kind == AND else operator.xor, inputs)
        if kind in (CHOICE, MAJORITY):
            a, b, c = inputs
            return a & b | ~a & c if kind == CHOICE else a & b | a & c | b & c
        self._poll()
        (terms, bound), by_total = self._sums[var], {0: everything}
        for (weight, _), table in zip(terms, inputs, strict=True):
            more = defaultdict[int, int](int)
            for total, where in by_total.items():
                more[total] |= where & ~table
                more[min(bound, total + weight)] |= where & table
            by_total = {total: where for total, where in more.items() if where}
        return by_total.get(bound, 0)
