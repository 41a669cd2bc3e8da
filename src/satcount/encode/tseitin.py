"""Gates as clauses (Tseitin 1968), without those that a required clause can take in."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, count, product

from satcount.core.polling import Poll, batches, polled

TRUE = 1 << 30
FALSE = -TRUE
AND, XOR, CHOICE, MAJORITY, AT_LEAST = range(5)
_LONGEST_COPIED = 8
"""A clause of more literals keeps its AND as a gate, and is not repeated for each input."""
Gate = tuple[int, ...]
"""Its kind, and then its inputs."""


class Tseitin:
    def __init__(
        self,
        gates: dict[int, Gate],
        uses: Mapping[int, int],
        required: Sequence[Sequence[int]],
        poll: Poll,
    ) -> None:
        """The gates are by their variables, each after its inputs."""
        self._gates, self._uses, self._required, self._poll = gates, uses, required, poll

    def _is_lone(self, literal: int, kind: int) -> bool:
        var = abs(literal)
        return var in self._gates and self._gates[var][0] == kind and self._uses[var] == 1

    def _flattened(self, clause: Sequence[int]) -> list[int]:
        flat, pending = [], list(clause)
        while pending:
            if (literal := pending.pop()) < 0 and self._is_lone(literal, AND):
                pending += [-inner for inner in self._gates[-literal][1:]]
            elif literal != FALSE:
                flat.append(literal)
        return flat

    def _row(self, literal: int) -> list[int]:
        """Literals of which an odd number is true just if this XOR gate's literal is."""
        row, pending = list[int](), list(self._gates[abs(literal)][1:])
        while pending:
            if self._is_lone(var := pending.pop(), XOR):
                pending += self._gates[var][1:]
            else:
                row.append(var)
        return [row[0] if literal > 0 else -row[0], *row[1:]]

    def constraints(self) -> tuple[list[list[int]], list[list[int]]]:
        """What is required, as clauses and XOR rows, without the gates at its top."""
        clauses, rows, pending, units = [], [], [*reversed(self._required)], set[int]()
        are_inputs = {*self._gates, TRUE}.isdisjoint
        for step in count():
            if not pending:
                break
            if not step & 1023:
                self._poll()
            if len(stated := pending.pop()) > 1 and are_inputs(map(abs, stated)):
                clauses.append([*stated[::-1]])  # Most clauses have no gate to take apart.
                continue
            clause = self._flattened(stated)
            if TRUE in clause or (len(clause) == 1 and clause[0] in units):
                continue
            split = [x for x in clause if x > 0 and self._is_lone(x, AND)]
            if len(clause) == 1:
                units.add(unit := clause[0])
                kind = self._gates.get(abs(unit), [None])[0]
                split = [unit] if kind == AND and unit > 0 else []
                if kind == XOR and len(row := self._row(unit)) > 2:
                    rows.append(row)
                    continue
            if len(split) == 1 and len(clause) <= _LONGEST_COPIED:
                clause.remove(split[0])
                pending += [[*clause, inner] for inner in self._gates[split[0]][:0:-1]]
            else:
                clauses.append(clause)
        return clauses, rows

    def cone(self, roots: Iterable[int]) -> list[int]:
        gates = self._gates
        needed = gates.keys() & set(map(abs, roots))
        for var in polled(reversed(gates), self._poll):
            if var in needed:
                needed.update(map(abs, gates[var][1:]))
        return sorted(needed & gates.keys())


def renumbered(rows: Iterable[Sequence[int]], number: Mapping[int, int], poll: Poll) -> memoryview:
    """The rows, each ended by 0. A literal that `number` lacks stays as it is."""
    packed = array("i")
    for batch in batches(rows, poll, 1000):
        literals: list[int] = []
        for row in batch:
            literals += row
            literals.append(0)
        packed.extend(map(number.get, literals, literals) if number else literals)
    return memoryview(packed)


def definition(output: int, gate: Gate) -> list[list[int]]:
    kind, *inputs = gate
    if kind == AND and abs(inputs[0]) == TRUE:
        return [[output if inputs[0] == TRUE else -output]]
    if kind == AND:
        return [*([-output, literal] for literal in inputs), [output, *(-x for x in inputs)]]
    if kind == XOR:
        return [
            [a * inputs[0], b * inputs[1], -a * b * output] for a, b in product((1, -1), repeat=2)
        ]
    if kind == MAJORITY:
        return [[s * a, s * b, -s * output] for a, b in combinations(inputs, 2) for s in (1, -1)]
    condition, then, otherwise = inputs
    cases = (-condition, then), (condition, otherwise)
    return [[unless, s * value, -s * output] for unless, value in cases for s in (1, -1)]
