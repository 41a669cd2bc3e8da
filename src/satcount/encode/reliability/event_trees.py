"""Event trees. A sequence happens if all that some path to it has collected is true.

A number that a path collects becomes an event of that probability. At a fork whose numbers add up
to at most 1, these events are chained so that the paths exclude each other.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from satcount.core.polling import Poll
from satcount.encode.reliability.definitions import HOUSE_EVENT, Definitions, content_of
from satcount.encode.reliability.expressions import Expressions
from satcount.encode.reliability.logic import Logic
from satcount.encode.text import quoted, require_within

_ENDS = ("fork", "sequence", "branch")
_MOST_STEPS, _LONGEST_PATH = 1_000_000, 2000
_ROUNDING = 1e-9


class _Path(NamedTuple):
    tree: Element
    states: Mapping[str | None, str]
    literals: tuple[int, ...] = ()
    houses: Mapping[str, bool] = {}
    factor: float = 1
    """The product of the numbers that have not become an event yet."""
    link: Element | None = None
    length: int = 0


class EventTrees:
    def __init__(
        self, definitions: Definitions, expressions: Expressions, logic: Logic, poll: Poll
    ) -> None:
        self._definitions, self._expressions, self._logic = definitions, expressions, logic
        self._poll, self._steps, self._labels = poll, 0, Counter[str]()
        self._parts: dict[tuple[str, str], Element] = {}
        for tree in definitions.listed["event-tree"]:
            for part in content_of(tree.element):
                kind = part.tag.removeprefix("define-")
                if kind not in ("functional-event", "sequence", "branch", "initial-state"):
                    raise definitions.unsupported(part)
                name = "" if kind == "initial-state" else definitions.attribute(part, "name")
                if self._parts.setdefault((f"{tree.name} {kind}", name), part) is not part:
                    raise definitions.error(part, f"the {kind} {quoted(name)} is defined twice")

    def _part(self, tree: Element, kind: str, name: str, reference: Element) -> Element:
        """A sequence may also be one of another tree."""
        own = self._parts.get((f"{tree.get('name', '').strip()} {kind}", name))
        others = (
            x for (key, own), x in self._parts.items() if key.endswith(" sequence") and own == name
        )
        if (found := own if own is not None or kind != "sequence" else next(others, None)) is None:
            raise self._definitions.error(reference, f"the event tree has no {kind} {quoted(name)}")
        return found

    def sequences(self) -> Iterator[tuple[str, str, int]]:
        """Each with the name of its initiating event, its own, and its gate. A tree that nothing
        leads to is its own initiating event."""
        definitions = self._definitions
        starts = {
            own.name: definitions.find("event-tree", own.element, "", "event-tree").element
            for own in definitions.listed["initiating-event"]
            if "event-tree" in own.element.attrib
        }
        for own in definitions.listed["initiating-event"]:
            for part in content_of(own.element):
                raise definitions.unsupported(part)
        trees = definitions.listed["event-tree"]
        holders = *trees, *definitions.listed["rule"]
        linked = {link.get("name") for own in holders for link in own.element.iter("event-tree")}
        starts |= {
            t.name: t.element
            for t in trees
            if t.name not in linked and t.element not in starts.values()
        }
        for start, tree in starts.items():
            for name, paths in self._walk(_Path(tree, {None: start})).items():
                yield start, name, self._logic.at_least(1, paths)

    def _walk(self, first: _Path) -> dict[str, list[int]]:
        definitions, found = self._definitions, defaultdict[str, list[int]](list)
        pending = [self._along(self._part(first.tree, "initial-state", "", first.tree), first)]
        while pending:
            end, path = pending.pop()
            if end.tag == "fork":
                pending += reversed(self._fork(end, path))
                continue
            name = definitions.attribute(end, "name")
            own = self._part(path.tree, end.tag, name, end)
            if end.tag == "branch":
                pending.append(self._along(own, path))
            elif (path := self._carry_out(content_of(own), path)).link is not None:
                tree = definitions.find("event-tree", path.link, "").element
                start = self._part(tree, "initial-state", "", tree)
                pending.append(self._along(start, path._replace(tree=tree, link=None)))
            else:
                found[name].append(self._logic.all_of(self._settled(path, name, end).literals))
        return found

    def _along(self, branch: Element, path: _Path) -> tuple[Element, _Path]:
        """Carries out a branch's instructions, and gives its end."""
        parts = content_of(branch)
        if not parts or parts[-1].tag not in _ENDS:
            raise self._definitions.error(branch, "a branch ends in a fork, a sequence or a branch")
        if path.length > _LONGEST_PATH:
            raise self._definitions.error(branch, "the event tree goes round in a circle")
        path = self._carry_out(parts[:-1], path._replace(length=path.length + 1))
        if path.link is not None:
            raise self._definitions.error(path.link, "only a sequence can link to an event tree")
        return parts[-1], path

    def _event(self, label: str, chance: float) -> int:
        self._labels[label] += 1
        times = self._labels[label]
        return self._logic.event(f"[{label}]" + f"#{times}" * (times > 1), min(chance, 1.0))

    def _settled(self, path: _Path, label: str, element: Element) -> _Path:
        if path.factor == 1:
            return path
        if path.factor > 1:
            message = f"the path has collected {path.factor:g}, which is no probability"
            raise self._definitions.error(element, message)
        return path._replace(literals=(*path.literals, self._event(label, path.factor)), factor=1)

    def _fork(self, fork: Element, path: _Path) -> list[tuple[Element, _Path]]:
        definitions = self._definitions
        name = definitions.attribute(fork, "functional-event")
        self._part(path.tree, "functional-event", name, fork)
        path, ways = self._settled(path, f"before {name}", fork), []
        for way in fork:
            if way.tag != "path":
                raise definitions.unsupported(way)
            states = {**path.states, name: definitions.attribute(way, "state")}
            ways.append(self._along(way, path._replace(states=states)))
        have_formulas = all(own.literals != path.literals for _, own in ways)
        if have_formulas or all(own.factor == 1 for _, own in ways):
            return ways
        if sum(own.factor for _, own in ways) > 1 + _ROUNDING:
            raise definitions.error(fork, "the numbers on its paths add up to more than 1")
        chained, earlier, left = list[tuple[Element, _Path]](), list[int](), 1.0
        for end, own in ways:
            # The sum of the later numbers is more accurate than what a subtraction leaves.
            later = sum(other.factor for _, other in ways[len(chained) :])
            left = later if abs(left - later) < _ROUNDING else left
            is_sure = own.factor >= left > 0
            event = (
                []
                if is_sure
                else [self._event(f"{name} {own.states[name]}", left and own.factor / left)]
            )
            chained.append(
                (end, own._replace(literals=(*own.literals, *earlier, *event), factor=1))
            )
            earlier.append(-event[0] if event else self._logic.at_least(1, ()))
            left = max(0, left - own.factor)
        return chained

    def _carry_out(self, instructions: Sequence[Element], path: _Path) -> _Path:
        definitions, logic, pending = self._definitions, self._logic, list(reversed(instructions))
        while pending:
            self._steps += 1
            require_within(self._steps, "steps through its event trees", _MOST_STEPS)
            self._poll()
            if (tag := (element := pending.pop()).tag) == "collect-formula":
                houses = frozenset(path.houses.items())
                literal = logic.of_formula(definitions.only_child(element), "", houses)
                path = path._replace(literals=(*path.literals, literal))
            elif tag == "collect-expression":
                value = self._expressions.value(definitions.only_child(element), "", path.states)
                if value < 0:
                    raise definitions.error(element, f"{value:g} is no probability")
                path = path._replace(factor=path.factor * value)
            elif tag == "set-house-event" and element.get("direction", "forward") == "forward":
                if (house := definitions.find("event", element, "")).kind != HOUSE_EVENT:
                    raise definitions.error(element, f"{quoted(house.name)} is no house event")
                is_on = logic.truth(definitions.only_child(element))
                path = path._replace(houses={**path.houses, house.name: is_on})
            elif tag == "if" and len(element) in (2, 3):
                holds = self._expressions.value(element[0], "", path.states)
                pending += element[1:2] if holds else element[2:]
            elif tag in ("block", "rule"):
                own = element if tag == "block" else definitions.find("rule", element, "").element
                pending += reversed(content_of(own))
            elif tag == "event-tree" and path.link is None:
                path = path._replace(link=element)
            else:
                raise definitions.unsupported(element)
        self._steps += 1
        require_within(self._steps, "steps through its event trees", _MOST_STEPS)
        return path
