"""A circuit that becomes clauses. Each gate is a function of the inputs, so it adds no models.

Equal gates are made once, constants are folded, and a gate that nothing needs is never written.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, count, product

from satcount.core.errors import InputError
from satcount.core.legend import Field, Legend
from satcount.core.literals import MAX_VARIABLES
from satcount.core.packed import Packed, pack
from satcount.core.polling import Poll, polled
from satcount.core.weights import Weight

TRUE = 1 << 30
FALSE = -TRUE

_AND, _XOR, _CHOICE, _MAJORITY = range(4)
_LONGEST_COPIED = 8
"""A clause of more literals keeps its AND as a gate, and is not repeated for each input."""
_MOST_PAIRWISE = 32

Gate = tuple[int, ...]
"""Its kind, and then its inputs."""


class Gates:
    """Works on literals, and on TRUE and FALSE. `formula` numbers the inputs first."""

    def __init__(self, poll: Poll, num_inputs: int = 0) -> None:
        """So many inputs, without names, are there from the start."""
        self.poll, self._num_first, self._last = poll, num_inputs, num_inputs
        self._inputs: list[int] = []
        self._hidden: list[int] = []
        self._gates: dict[int, Gate] = {}
        self._known: dict[Gate, int] = {}
        self._uses = Counter[int]()
        self._required: list[Sequence[int]] = []
        self.names: dict[int, str] = {}
        self.fields: list[Field] = []

    def _fresh(self) -> int:
        self._last += 1
        if not self._last & 1023:
            self.poll()
        if self._last > MAX_VARIABLES:
            raise InputError(f"its encoding needs more variables than the limit of {MAX_VARIABLES}")
        return self._last

    def input(self, name: str | None) -> int:
        """One without a name is not counted, and need only have some value."""
        var = self._fresh()
        (self._hidden if name is None else self._inputs).append(var)
        if name is not None:
            self.names[var] = name
        return var

    def _gate(self, gate: Gate) -> int:
        if (var := self._known.get(gate)) is None:
            var = self._known[gate] = self._fresh()
            self._gates[var] = gate
            self._uses.update(map(abs, gate[1:]))
        return var

    def copy_of(self, literal: int) -> int:
        """A variable of its own, even for a constant."""
        var = self._fresh()
        self._gates[var] = (_AND, literal)
        return var

    def all_of(self, inputs: Iterable[int]) -> int:
        literals = set(inputs)
        literals.discard(TRUE)
        if FALSE in literals or len(set(map(abs, literals))) < len(literals):
            return FALSE
        if len(literals) < 2:
            return literals.pop() if literals else TRUE
        return self._gate((_AND, *sorted(literals)))

    def any_of(self, inputs: Iterable[int]) -> int:
        return -self.all_of([-literal for literal in inputs])

    def differ(self, left: int, right: int) -> int:
        sign = 1 if (left > 0) == (right > 0) else -1
        low, high = sorted((abs(left), abs(right)))
        if low == high:
            return sign * FALSE
        return sign * (-low if high == TRUE else self._gate((_XOR, low, high)))

    def odd(self, inputs: Iterable[int]) -> int:
        parity = FALSE
        for literal in inputs:
            parity = self.differ(parity, literal)
        return parity

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        if condition < 0:
            condition, then, otherwise = -condition, otherwise, then
        if condition == TRUE or then == otherwise:
            return then
        if then == -otherwise:
            return self.differ(condition, otherwise)
        sign = 1 if then > 0 else -1
        if abs(then) in (TRUE, condition):
            return sign * self.any_of([condition, sign * otherwise])
        if abs(otherwise) in (TRUE, condition):
            sign = -1 if otherwise in (TRUE, -condition) else 1
            return sign * self.all_of([condition, sign * then])
        return sign * self._gate((_CHOICE, condition, sign * then, sign * otherwise))

    def majority(self, *three: int) -> int:
        low, middle, high = sorted(three, key=abs)
        if abs(low) == abs(middle):
            return low if low == middle else high
        if abs(middle) == abs(high):
            return high if middle == high else low
        sign = 1 if high > 0 else -1
        if abs(high) == TRUE:
            return sign * self.any_of([sign * low, sign * middle])
        return sign * self._gate((_MAJORITY, sign * low, sign * middle, sign * high))

    def require(self, *clause: int) -> None:
        """At least one of them is true."""
        self._required.append(clause)
        self._uses.update(map(abs, clause))

    def require_at_most_one(self, literals: Sequence[int]) -> None:
        if len(literals) <= _MOST_PAIRWISE:
            self._required += combinations([-literal for literal in literals], 2)
            self._uses.update(2 * [abs(literal) for literal in literals])
        else:
            self.require_ladder(literals)

    def require_ladder(self, literals: Sequence[int]) -> int:
        """At most one of them is true, by a chain of gates. Its last says whether one is."""
        earlier = FALSE
        for literal in literals:
            self.require(-earlier, -literal)
            earlier = self.any_of([earlier, literal])
        return earlier

    def _is_lone(self, literal: int, kind: int) -> bool:
        var = abs(literal)
        return var in self._gates and self._gates[var][0] == kind and self._uses[var] == 1

    def _flattened(self, clause: Sequence[int]) -> list[int]:
        flat, pending = [], list(clause)
        while pending:
            if (literal := pending.pop()) < 0 and self._is_lone(literal, _AND):
                pending += [-inner for inner in self._gates[-literal][1:]]
            elif literal != FALSE:
                flat.append(literal)
        return flat

    def _row(self, literal: int) -> list[int]:
        """Literals of which an odd number is true just if this XOR gate's literal is."""
        row, pending = list[int](), list(self._gates[abs(literal)][1:])
        while pending:
            if self._is_lone(var := pending.pop(), _XOR):
                pending += self._gates[var][1:]
            else:
                row.append(var)
        return [row[0] if literal > 0 else -row[0], *row[1:]]

    def _constraints(self) -> tuple[list[list[int]], list[list[int]]]:
        """What is required, as clauses and XOR rows, without the gates at its top."""
        clauses, rows, pending, units = [], [], self._required[::-1], set[int]()
        for step in count():
            if not pending:
                break
            clause = self._flattened(pending.pop())
            if not step & 1023:
                self.poll()
            if TRUE in clause or (len(clause) == 1 and clause[0] in units):
                continue
            split = [x for x in clause if x > 0 and self._is_lone(x, _AND)]
            if len(clause) == 1:
                units.add(unit := clause[0])
                kind = self._gates.get(abs(unit), [None])[0]
                split = [unit] if kind == _AND and unit > 0 else []
                if kind == _XOR and len(row := self._row(unit)) > 2:
                    rows.append(row)
                    continue
            if len(split) == 1 and len(clause) <= _LONGEST_COPIED:
                clause.remove(split[0])
                pending += [[*clause, inner] for inner in self._gates[split[0]][:0:-1]]
            else:
                clauses.append(clause)
        return clauses, rows

    def _cone(self, roots: Iterable[int]) -> list[int]:
        gates = self._gates
        needed = gates.keys() & set(map(abs, roots))
        for var in polled(reversed(gates), self.poll):
            if var in needed:
                needed.update(map(abs, gates[var][1:]))
        return sorted(needed & gates.keys())

    def formula(
        self,
        weights: Mapping[int, Weight] | None = None,
        outputs: Sequence[int] = (),
        aliases: Iterable[tuple[str, int]] = (),
        shown: Iterable[int] | None = None,
    ) -> Packed:
        """See Legend for the outputs, which are variables, and the aliases."""
        clauses, rows = self._constraints()
        mentioned = (
            x for part in (clauses, rows, [weights or (), outputs]) for row in part for x in row
        )
        helpers = self._cone(polled(mentioned, self.poll))
        for var in polled(helpers, self.poll):
            clauses += _definition(var, self._gates[var])
        later = [*self._inputs, *helpers, *self._hidden]
        number: dict[int, int] = {}
        for new, old in polled(enumerate(later, self._num_first + 1), self.poll):
            if new != old:
                number[old], number[-old] = new, -new

        def renamed(literals: Iterable[int]) -> list[int]:
            return [number.get(literal, literal) for literal in literals]

        def flat(lists: Iterable[Sequence[int]]) -> memoryview:
            literals = (number.get(x, x) for row in polled(lists, self.poll) for x in (*row, 0))
            return memoryview(array("i", literals))

        num_own = self._num_first + len(self._inputs)
        counted = range(1, num_own + 1) if self._hidden else None
        legend = Legend(
            num_own,
            0 if self._hidden else len(helpers),
            tuple(
                field._replace(variables=tuple(renamed(field.variables)))
                for field in polled(self.fields, self.poll)
            ),
            tuple((name, number.get(literal, literal)) for name, literal in aliases),
            tuple(renamed(outputs)),
        )
        return pack(
            num_vars=self._num_first + len(later),
            project=counted if shown is None else renamed(shown),
            weights=None
            if weights is None
            else dict(zip(renamed(weights), weights.values(), strict=True)),
            names=dict(zip(renamed(self.names), self.names.values(), strict=True)),
            poll=self.poll,
        )._replace(clauses=flat(clauses), xors=flat(rows), legend=legend)


def _definition(output: int, gate: Gate) -> list[list[int]]:
    kind, *inputs = gate
    if kind == _AND and abs(inputs[0]) == TRUE:
        return [[output if inputs[0] == TRUE else -output]]
    if kind == _AND:
        return [*([-output, literal] for literal in inputs), [output, *(-x for x in inputs)]]
    if kind == _XOR:
        return [
            [a * inputs[0], b * inputs[1], -a * b * output] for a, b in product((1, -1), repeat=2)
        ]
    if kind == _MAJORITY:
        return [[s * a, s * b, -s * output] for a, b in combinations(inputs, 2) for s in (1, -1)]
    condition, then, otherwise = inputs
    cases = (-condition, then), (condition, otherwise)
    return [[unless, s * value, -s * output] for unless, value in cases for s in (1, -1)]
