"""The gates and formulas of an Open-PSA model, as gates that all mean "at least so many"."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from xml.etree.ElementTree import Element

from satcount.core.polling import Poll
from satcount.encode.reliability.definitions import (
    BASIC_EVENT,
    GATE,
    HOUSE_EVENT,
    Definition,
    Definitions,
    content_of,
)
from satcount.encode.reliability.expressions import TRUTHS
from satcount.encode.text import quoted, require_within

FIRST_GATE = 1 << 29
"""Gates are numbered from here until the number of events is known."""
Houses = frozenset[tuple[str, bool]]
"""The house events that an event tree has set, by name."""
_REFERENCES = frozenset((GATE, BASIC_EVENT, HOUSE_EVENT, "event"))
_SIZES = {"not": 1, "imply": 2, "iff": 2}
_OPEN = 0


class Logic:
    def __init__(self, definitions: Definitions, poll: Poll) -> None:
        self._definitions, self._poll = definitions, poll
        self.events: list[tuple[str, float | None]] = []
        self.gates: list[int] = []
        """See FaultTree."""
        self.num_gates = 0
        self.of_event: dict[str, int] = {}
        self._known: dict[Houses, dict[str, int]] = {}
        self.used = set[str]()
        """The gates that another gate has as an input."""

    def event(self, name: str, probability: float | None) -> int:
        self.events.append((name, probability))
        return len(self.events)

    def at_least(self, least: int, inputs: Sequence[int]) -> int:
        self.gates += (least, len(inputs), *inputs)
        self.num_gates += 1
        if not self.num_gates & 1023:
            require_within(self.num_gates, "gates")
            self._poll()
        return FIRST_GATE + self.num_gates

    def all_of(self, inputs: Sequence[int]) -> int:
        return self.at_least(len(inputs), inputs)

    def _differ(self, one: int, other: int) -> int:
        return self.at_least(1, [self.all_of([one, -other]), self.all_of([-one, other])])

    def truth(self, element: Element) -> bool:
        text = element.get("value", "").strip()
        if element.tag != "constant" or len(element) or text not in TRUTHS:
            raise self._definitions.error(element, 'expected <constant value="true"/> or "false"')
        return TRUTHS[text]

    def _number(self, element: Element, name: str, most: int) -> int:
        text = self._definitions.attribute(element, name)
        if not text.isdecimal() or len(text) > 9 or int(text) > most:
            message = f"{name} must be a number from 0 to {most}, not {quoted(text)}"
            raise self._definitions.error(element, message)
        return int(text)

    def _connective(self, element: Element, inputs: list[int]) -> int:
        tag, size, definitions = element.tag, len(inputs), self._definitions
        if size and tag in ("or", "and", "nor", "nand"):
            own = self.at_least(1 if tag[-1] == "r" else size, inputs)
            return -own if tag[0] == "n" else own
        if tag == "constant":
            return self.at_least(0 if self.truth(element) else 1, ())
        if tag not in ("or", "and", "nor", "nand", "xor", "atleast", "cardinality", *_SIZES):
            raise definitions.unsupported(element)
        if size != _SIZES.get(tag, size or 1):
            raise definitions.error(element, f"<{tag}> cannot have {size} inputs")
        if tag in ("not", "imply"):
            return self.at_least(1, [-inputs[0], *inputs[1:]])
        if len(set(inputs)) < size:
            definitions.warn(element, f"an input of <{tag}> is listed twice, and counts twice")
        if tag in ("xor", "iff"):
            return reduce(self._differ, inputs) * (1 if tag == "xor" else -1)
        enough = self.at_least(self._number(element, "min", size), inputs)
        if tag == "atleast":
            return enough
        return self.all_of([enough, -self.at_least(self._number(element, "max", size) + 1, inputs)])

    def _leaf(self, own: Definition, houses: Mapping[str, bool]) -> int:
        if own.kind == BASIC_EVENT:
            return self.of_event[own.name]
        parts = content_of(own.element) and [self._definitions.only_child(own.element)]
        is_on = houses.get(own.name, any(map(self.truth, parts)))
        return self.at_least(0 if is_on else 1, ())

    def of_gate(self, gate: Definition) -> int:
        """A variable of its own, so that its name can stand for it."""
        known = self._known.setdefault(frozenset(), {})
        if (literal := known.get(gate.name)) is None:
            known[gate.name] = _OPEN
            formula = self._definitions.only_child(gate.element)
            literal = known[gate.name] = self._named(self.of_formula(formula, gate.scope), formula)
        return literal

    def _named(self, literal: int, formula: Element) -> int:
        is_own = literal > FIRST_GATE and len(formula) > (formula.tag == "xor")
        return literal if is_own else self.at_least(1, [literal])

    def of_formula(self, root: Element, scope: str, houses: Houses = frozenset()) -> int:
        known, definitions, settings = (
            self._known.setdefault(houses, {}),
            self._definitions,
            dict(houses),
        )
        find, result = definitions.find, list[int]()
        # Each entry has a formula or a gate, its scope, the parts to come, and those that are done.
        path: list[tuple[Element | Definition, str, Iterator[Element], list[int]]]
        path = [(root, scope, iter([root]), result)]
        while True:
            owner, scope, parts, inputs = path[-1]
            for part in parts:
                if (tag := part.tag) not in _REFERENCES:
                    path.append((part, scope, iter(part), []))
                    break
                own = find("event", part, scope)
                if (
                    tag != own.kind and (tag != "event" or part.get("type", own.kind) != own.kind)
                ) or len(part):
                    raise definitions.error(
                        part, f"expected a plain reference to the {own.kind} {quoted(own.name)}"
                    )
                if own.kind == GATE:
                    self.used.add(own.name)
                if literal := known.get(own.name):
                    inputs.append(literal)
                elif own.kind != GATE:
                    inputs.append(known.setdefault(own.name, self._leaf(own, settings)))
                elif literal == _OPEN:
                    raise definitions.error(part, f"the gate {quoted(own.name)} is its own input")
                else:
                    known[own.name] = _OPEN
                    path.append((own, own.scope, iter([definitions.only_child(own.element)]), []))
                    break
            else:
                path.pop()
                if not path:
                    return result[0]
                if isinstance(owner, Definition):
                    formula = definitions.only_child(owner.element)
                    literal = known[owner.name] = self._named(inputs[0], formula)
                else:
                    literal = self._connective(owner, inputs)
                path[-1][3].append(literal)
