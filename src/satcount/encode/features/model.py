"""Feature models: a tree of groups, and constraints across it. Abstract features count too."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.guard import Source
from satcount.core.model import Model
from satcount.core.names import suggestion
from satcount.core.polling import Poll, polled
from satcount.encode import threshold
from satcount.encode.constraints import model_of
from satcount.encode.gates import Gates

_LONGEST_CLAUSE = 500
_MOST_NAMED = 8

Where = tuple[int, str | None]
"""A line, and its file if that was imported."""


class FeatureModel:
    def __init__(self, poll: Poll) -> None:
        self.gates, self.features = Gates(poll), dict[str, int]()
        self.abstract: set[int] = set()
        self._places: dict[int, Where] = {}

    def add(self, name: str, where: Where) -> int:
        if name in self.features:
            raise InputError(f"two features are named {name[:60]!r}")
        var = self.features[name] = self.gates.input(name)
        self._places[var] = where
        return var

    def find(self, name: str) -> int:
        if name not in self.features:
            raise InputError(f"no feature is named {name[:60]!r}{suggestion(name, self.features)}")
        return self.features[name]

    def saying(self, where: Where, text: str, *features: int | Sequence[int]) -> Source:
        """The features' names go into the braces of the text."""
        return partial(_cause, self.gates.names, where, text, features)

    def root(self, feature: int) -> None:
        self.gates.state(self.saying(self._places[feature], "{} is the root", feature), feature)

    def children(self, parent: int, children: Sequence[int]) -> None:
        """None is chosen without the parent."""
        for child in polled(children, self.gates.poll):
            source = self.saying(self._places[child], "{} needs its parent {}", child, parent)
            self.gates.state(source, -child, parent)

    def mandatory(self, parent: int, children: Sequence[int]) -> None:
        for child in polled(children, self.gates.poll):
            source = self.saying(self._places[child], "{} is mandatory under {}", child, parent)
            self.gates.state(source, -parent, child)

    def group(
        self, parent: int, children: Sequence[int], sizes: tuple[int, int], kind: str, where: Where
    ) -> None:
        """With the parent, at least and at most so many of the children are chosen."""
        gates, terms, (least, most) = self.gates, [(1, child) for child in children], sizes

        def source(rule: str) -> Source:
            return self.saying(where, f"{kind}: {{}} {rule} of {{}}", parent, children)

        start = len(gates.required)
        if least == most == 1 and len(children) > _LONGEST_CLAUSE:
            # One clause over all the children would make the treewidth as large as the group.
            gates.require(-gates.differ(parent, gates.require_ladder(children)))
            return gates.attribute(start, source("needs exactly 1"))
        if least > 0:
            enough = threshold.at_least(gates, terms, least)
            gates.state(source(f"needs at least {least}"), -parent, enough)
        start = len(gates.required)
        if most == 1:
            gates.require_at_most_one(children)
        elif most < len(children):
            gates.require(-threshold.at_least(gates, terms, most + 1))
        return gates.attribute(start, source(f"allows at most {most}"))

    def finished(self, *, is_concrete: bool) -> Model:
        concrete = (var for var in self.gates.inputs if var not in self.abstract)
        return model_of(self.gates, shown=concrete if is_concrete else None)


def _cause(
    names: dict[int, str], where: Where, text: str, features: Sequence[int | Sequence[int]]
) -> Cause:
    def listed(own: Sequence[int]) -> str:
        rest = f" and {len(own) - _MOST_NAMED} more" * (len(own) > _MOST_NAMED)
        return ", ".join(names[var] for var in own[:_MOST_NAMED]) + rest

    return Cause(text.format(*(listed([x] if isinstance(x, int) else x) for x in features)), *where)
