"""Feature models: a tree of groups, and constraints across it. Abstract features count too."""

from __future__ import annotations

from collections.abc import Sequence

from satcount.core.errors import InputError
from satcount.core.names import suggestion
from satcount.core.polling import Poll, polled
from satcount.encode import threshold
from satcount.encode.gates import Gates

_LONGEST_CLAUSE = 500


class FeatureModel:
    def __init__(self, poll: Poll) -> None:
        self.gates, self.features = Gates(poll), dict[str, int]()

    def add(self, name: str) -> int:
        if name in self.features:
            raise InputError(f"two features are named {name[:60]!r}")
        self.features[name] = self.gates.input(name)
        return self.features[name]

    def find(self, name: str) -> int:
        if name not in self.features:
            raise InputError(f"no feature is named {name[:60]!r}{suggestion(name, self.features)}")
        return self.features[name]

    def group(self, parent: int, children: Sequence[int], least: int, most: int) -> None:
        """So many of the children are chosen with the parent, and none without it."""
        gates, terms = self.gates, [(1, child) for child in children]
        for child in polled(children, gates.poll):
            gates.require(-child, parent)
        if least == most == 1 and len(children) > _LONGEST_CLAUSE:
            # One clause over all the children would make the treewidth as large as the group.
            gates.require(-gates.differ(parent, gates.require_ladder(children)))
            return
        if least > 0:
            gates.require(-parent, threshold.at_least(gates, terms, least))
        if most == 1:
            gates.require_at_most_one(children)
        elif most < len(children):
            gates.require(-threshold.at_least(gates, terms, most + 1))
