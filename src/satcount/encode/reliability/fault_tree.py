"""A fault tree: basic events with their probabilities, and gates over them."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from hashlib import sha256
from typing import Any

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.guard import Guard, Source
from satcount.core.legend import Legend
from satcount.core.model import Model
from satcount.core.packed import Packed, pack
from satcount.core.polling import Poll, polled
from satcount.encode import threshold
from satcount.encode.gates import FALSE, TRUE, Gates
from satcount.encode.integers import Integer
from satcount.encode.statements import state_gates, state_output

_TICKS_A_LITERAL = 600
_DEEPEST_SPELLED = 4


class FaultTree:
    """The events are the first variables, and the gates follow, each after its inputs."""

    def __init__(
        self,
        base: Packed,
        gates: Sequence[int],
        notes: Sequence[str] = (),
        unquantified: Mapping[int, str] | None = None,
    ) -> None:
        """A gate is the least number of its inputs that must be true, their number, and their
        literals. `unquantified` has an error message for each event that lacks a probability."""
        assert base.legend is not None
        self._base, self._legend, self.gates = base, base.legend, array("i", gates)
        self.notes, self._unquantified = tuple(notes), dict(unquantified or {})
        self._encoded: Packed | None = None
        self.place_of: Callable[[str], tuple[int | None, str | None]] = lambda _gate: (None, None)
        """The line and the file of a gate."""

    def __str__(self) -> str:
        return f"a fault tree of {self.num_events} events and {self._legend.num_helpers} gates"

    @property
    def num_events(self) -> int:
        return self._legend.num_own

    @property
    def encoding_ticks(self) -> int:
        return 0 if self._encoded else _TICKS_A_LITERAL * len(self.gates)

    def _listed(self) -> Iterator[tuple[int, int, Sequence[int]]]:
        at, gates = 0, self.gates
        for var in self._legend.helpers:
            yield var, gates[at], gates[at + 2 : at + 2 + gates[at + 1]]
            at += 2 + gates[at + 1]

    def quantified(self, formula: Packed, required: Sequence[int]) -> Packed:
        """Only the events that the required literals depend on need a probability. The others are
        taken never to happen."""
        weighted = set(map(abs, formula.weighted_literals if self._unquantified else ()))
        if not (lacking := self._unquantified.keys() - weighted):
            return formula
        needed = set(map(abs, required))
        for var, _, inputs in reversed(list(self._listed())):
            needed.update(map(abs, inputs) if var in needed else ())
        if lacking & needed:
            raise InputError(self._unquantified[min(lacking & needed)])
        return formula.reweighted(dict.fromkeys(sorted(lacking), 0))

    def _defined(self, poll: Poll, sources: Mapping[int, Source]) -> Gates:
        gates = Gates(poll, self._base.num_vars)
        gates.defers = False
        for var, least, inputs in polled(self._listed(), poll):
            if least == len(inputs) or least == 1:
                own = gates.all_of(inputs) if least == len(inputs) else gates.any_of(inputs)
            else:
                shift, terms = Integer.of((1, literal) for literal in inputs)
                own = threshold.at_least(gates, terms, least - shift)
            start = len(gates.required)
            if own in (TRUE, FALSE):
                gates.require(var if own == TRUE else -var)
            else:
                gates.require(-var, own)
                gates.require(var, -own)
            if var in sources:
                gates.attribute(start, sources[var])
        return gates

    def encoded(self, poll: Poll) -> Packed:
        if self._encoded is None:
            whole = self._defined(poll, {}).formula()
            legend = self._legend._replace(num_helpers=whole.num_vars - self.num_events)
            self._encoded = whole._replace(legend=legend, name_lines=self._base.name_lines)
        return self._encoded

    def state(self, guard: Guard) -> None:
        """Each gate with a name is a constraint, with the formula that defines it."""
        names = self._base.name_table() | {x: name for name, x in reversed(self._legend.aliases)}
        listed = {var: (least, inputs) for var, least, inputs in self._listed()}

        def spelled(literal: int, depth: int) -> str:
            if depth and (abs(literal) in names or depth > _DEEPEST_SPELLED):
                return "not " * (literal < 0) + names.get(abs(literal), "...")
            least, inputs = listed[abs(literal)]
            parts = [spelled(x, depth + 1) for x in inputs]
            if not parts:
                return str((least == 0) == (literal > 0)).lower()
            sign = {1: " or ", len(parts): " and "}.get(least)
            text = sign.join(parts) if sign else f"at least {least} of {', '.join(parts)}"
            return "not " * (literal < 0) + (f"({text})" if depth else text)

        def cause(var: int) -> Cause:
            return Cause(f"{names[var]} = {spelled(var, 0)}", *self.place_of(names[var]))

        sources = {var: partial(cause, var) for var in listed if var in names}
        state_gates(self._defined(guard.poll, sources), guard)
        state_output(guard, "the top event happens")

    def __reduce__(self) -> tuple[Any, ...]:
        outline = self._base.name_lines, self._legend.as_data()
        return _unpickle, (*outline, self.gates.tolist(), self.notes, self._unquantified)

    def fingerprint(self) -> bytes:
        return sha256(self.gates).digest()


def _outline(name_lines: bytes, legend: Legend) -> Packed:
    return pack((), legend.helpers.stop - 1)._replace(name_lines=name_lines, legend=legend)


def _unpickle(name_lines: bytes, legend: list[Any], *others: Any) -> FaultTree:
    return FaultTree(_outline(name_lines, Legend.from_data(legend)), *others)


def tree_model(
    events: Sequence[tuple[str, float | None]], legend: Legend, *structure: Any
) -> Model:
    """Each event has its name and its probability. The rest is as for FaultTree."""
    lines = "".join([f"{var}$ {name}\n" for var, (name, _) in enumerate(events, 1)])
    outline = _outline(lines.encode(errors="replace"), legend)
    known = [(var, chance) for var, (_, chance) in enumerate(events, 1) if chance is not None]
    base = outline._replace(
        clauses=memoryview(array("i", (*legend.outputs, 0) if len(legend.outputs) == 1 else ())),
        weighted_literals=memoryview(array("i", [x for var, _ in known for x in (var, -var)])),
        weights="".join([f"{chance!r} 1-{chance!r} " for _, chance in known]),
    )
    return Model(base, FaultTree(outline, *structure))
