"""A circuit that becomes clauses. Each gate is a function of the inputs, so it adds no models.

Equal gates are made once, constants are folded, and a gate that nothing needs is never written.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, combinations
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.guard import Source
from satcount.core.legend import Field, Legend
from satcount.core.literals import MAX_VARIABLES
from satcount.core.packed import Packed, pack
from satcount.core.polling import Poll, polled
from satcount.core.weights import Weight
from satcount.encode.tseitin import (
    AND,
    CHOICE,
    FALSE,
    MAJORITY,
    TRUE,
    XOR,
    Gate,
    Tseitin,
    definition,
    renumbered,
)

__all__ = ["FALSE", "TRUE", "Gates", "Sum", "Word"]
_MOST_PAIRWISE = 32
Sum = tuple[tuple[tuple[int, int], ...], int]
"""Positive weights, each with its literal, and the bound that they have to reach."""


class Word(NamedTuple):
    """The inputs that spell one variable: in binary, or with one input for each value."""

    bits: tuple[int, ...]
    is_one_hot: bool = False


class Gates:
    """Works on literals, and on TRUE and FALSE. `formula` numbers the inputs first."""

    def __init__(self, poll: Poll, num_inputs: int = 0) -> None:
        """So many inputs, without names, are there from the start."""
        self.poll, self.num_first, self._last = poll, num_inputs, num_inputs
        self.inputs: list[int] = []
        self.hidden: list[int] = []
        self.definitions: dict[int, Gate] = {}
        self._known: dict[Gate, int] = {}
        self.uses = Counter[int]()
        self.required: list[Sequence[int]] = []
        self.statements: list[tuple[int, int, Source]] = []
        """Stretches of `required` that stand for a constraint of the user's."""
        self.completion: Callable[[list[Source]], list[Source]] | None = None
        """See `Guard`."""
        self.names: dict[int, str] = {}
        self.fields: list[Field] = []
        self.words: list[Word] = []
        self.sums: dict[int, Sum] = {}
        """By literal: what a gate is known to say, whatever it is built from."""
        self.deferred: dict[Sum, int] = {}
        """Gates that have not been built, since they can take a great many others."""
        self.defers = True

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
        (self.hidden if name is None else self.inputs).append(var)
        if name is not None:
            self.names[var] = name
        return var

    def _gate(self, gate: Gate) -> int:
        if (var := self._known.get(gate)) is None:
            var = self._known[gate] = self._fresh()
            self.definitions[var] = gate
            self._use(gate[1:])
        return var

    def _use(self, literals: Sequence[int]) -> None:
        uses = self.uses
        for var in map(abs, literals):  # For so few, this is twice as fast as `update`.
            uses[var] = uses.get(var, 0) + 1

    def deferring(self, total: Sum) -> int:
        if total not in self.deferred:
            self.sums[self.deferred.setdefault(total, self._fresh())] = total
        return self.deferred[total]

    def copy_of(self, literal: int) -> int:
        """A variable of its own, even for a constant."""
        var = self._fresh()
        self.definitions[var] = (AND, literal)
        return var

    def all_of(self, inputs: Iterable[int]) -> int:
        literals = set(inputs)
        literals.discard(TRUE)
        if FALSE in literals or len(set(map(abs, literals))) < len(literals):
            return FALSE
        if len(literals) < 2:
            return literals.pop() if literals else TRUE
        return self._gate((AND, *sorted(literals)))

    def any_of(self, inputs: Iterable[int]) -> int:
        return -self.all_of([-literal for literal in inputs])

    def differ(self, left: int, right: int) -> int:
        sign = 1 if (left > 0) == (right > 0) else -1
        low, high = sorted((abs(left), abs(right)))
        if low == high:
            return sign * FALSE
        return sign * (-low if high == TRUE else self._gate((XOR, low, high)))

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
        return sign * self._gate((CHOICE, condition, sign * then, sign * otherwise))

    def majority(self, *three: int) -> int:
        low, middle, high = sorted(three, key=abs)
        if abs(low) == abs(middle):
            return low if low == middle else high
        if abs(middle) == abs(high):
            return high if middle == high else low
        sign = 1 if high > 0 else -1
        if abs(high) == TRUE:
            return sign * self.any_of([sign * low, sign * middle])
        return sign * self._gate((MAJORITY, sign * low, sign * middle, sign * high))

    def require(self, *clause: int) -> None:
        """At least one of them is true."""
        self.required.append(clause)
        self._use(clause)

    def state(self, source: Source, *clause: int) -> None:
        """Requires a clause that is a constraint of the user's."""
        self.statements.append((start := len(self.required), start + 1, source))
        self.required.append(clause)
        self._use(clause)

    def attribute(self, start: int, source: Source) -> None:
        """All that has been required from this position on belongs to one constraint."""
        self.statements.append((start, len(self.required), source))

    def require_at_most_one(self, literals: Sequence[int]) -> None:
        if len(literals) <= _MOST_PAIRWISE:
            self.required += combinations([-literal for literal in literals], 2)
            self.uses.update(2 * [abs(literal) for literal in literals])
        else:
            self.require_ladder(literals)

    def require_ladder(self, literals: Sequence[int]) -> int:
        """At most one of them is true, by a chain of gates. Its last says whether one is."""
        earlier = FALSE
        for literal in literals:
            self.require(-earlier, -literal)
            earlier = self.any_of([earlier, literal])
        return earlier

    def formula(
        self,
        weights: Mapping[int, Weight] | None = None,
        outputs: Sequence[int] = (),
        aliases: Iterable[tuple[str, int]] = (),
        poll: Poll | None = None,
    ) -> Packed:
        """See Legend for the outputs, which are variables, and the aliases."""
        poll = poll or self.poll
        assert not self.deferred
        tseitin = Tseitin(self.definitions, self.uses, self.required, poll)
        clauses, rows = tseitin.constraints()
        mentioned = chain.from_iterable(chain(clauses, rows, [weights or (), outputs]))
        helpers = tseitin.cone(polled(mentioned, poll))
        for var in polled(helpers, poll):
            clauses += definition(var, self.definitions[var])
        later = [*self.inputs, *helpers, *self.hidden]
        number: dict[int, int] = {}
        for new, old in polled(enumerate(later, self.num_first + 1), poll):
            if new != old:
                number[old], number[-old] = new, -new

        def renamed(literals: Iterable[int]) -> list[int]:
            return [number.get(literal, literal) for literal in literals]

        num_own = self.num_first + len(self.inputs)
        counted = range(1, num_own + 1) if self.hidden else None
        legend = Legend(
            num_own,
            0 if self.hidden else len(helpers),
            tuple(
                field._replace(variables=tuple(renamed(field.variables)))
                for field in polled(self.fields, poll)
            ),
            tuple((name, number.get(literal, literal)) for name, literal in aliases),
            tuple(renamed(outputs)),
        )
        outline = pack(
            num_vars=self.num_first + len(later),
            project=counted,
            weights=None
            if weights is None
            else dict(zip(renamed(weights), weights.values(), strict=True)),
            names=dict(zip(renamed(self.names), self.names.values(), strict=True)),
            poll=poll,
        )
        return outline._replace(
            clauses=renumbered(clauses, number, poll),
            xors=renumbered(rows, number, poll),
            legend=legend,
        )
