"""How the results of a shared search's parts are combined: as numbers, or as gates of a circuit.

A result of None means that there is no model.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any

from satcount import _native
from satcount.core.bignum import multiplied
from satcount.engine.saved import SavedCircuit
from satcount.methods.exact.search import Wide

NodeReference = tuple[int, int]
"""The search that made a node of a circuit, and the node's number there."""
_TOP = 0
"""Stands for the author of the gates that join the parts."""


class Algebra(ABC):
    def times(self, left: Any, right: Any) -> Any:
        return None if left is None or right is None else self._product(left, right)

    def plus(self, left: Any, right: Any, decision: int = 0) -> Any:
        """They are the two branches of a decision on this variable."""
        if left is None or right is None:
            return right if left is None else left
        return self._sum(left, right, decision)

    @abstractmethod
    def _product(self, left: Any, right: Any) -> Any: ...

    @abstractmethod
    def _sum(self, left: Any, right: Any, decision: int) -> Any: ...

    def is_one(self, value: Any) -> bool:
        return False


def _normal(mantissa: float, power: int) -> Wide:
    fraction, shift = math.frexp(mantissa)
    return fraction, power + shift


class Numbers(Algebra):
    """Whole numbers, pairs of them for complex ones, or a mantissa with its power of two."""

    def _product(self, left: Any, right: Any) -> Any:
        if isinstance(left, int):
            return multiplied(left, right)
        (a, b), (c, d) = left, right
        if isinstance(a, int):
            return a * c - b * d, a * d + b * c
        (a, b), (c, d) = _normal(a, b), _normal(c, d)
        return a * c, b + d

    def _sum(self, left: Any, right: Any, decision: int) -> Any:
        if isinstance(left, int):
            return left + right
        (a, b), (c, d) = left, right
        if isinstance(a, int):
            return a + c, b + d
        if not (a and c):
            return left if a else right
        (a, b), (c, d) = _normal(a, b), _normal(c, d)
        top = max(b, d)
        return math.ldexp(a, b - top) + math.ldexp(c, d - top), top

    def is_one(self, value: Any) -> bool:
        return value in (1, (1, 0))


class Gates(Algebra):
    """It collects the searches' fragments in the order of their coming, in which each follows all
    that it refers to. Only at the end do they become one circuit."""

    def __init__(self, saved: SavedCircuit | None = None) -> None:
        self._fragments = list(saved.fragments) if saved else []
        self._joins = list(saved.joins) if saved else []

    def add_fragment(self, author: int, fragment: bytes) -> None:
        self._fragments.append((author, fragment))

    def _product(self, left: NodeReference, right: NodeReference) -> NodeReference:
        return self._sum(left, right, -1)

    def _sum(self, left: NodeReference, right: NodeReference, decision: int) -> NodeReference:
        self._joins.append((decision, left, right))
        return _TOP, len(self._joins) - 1

    def saved(self) -> SavedCircuit:
        return SavedCircuit(self._fragments.copy(), self._joins.copy())

    def linked(self, tracer: _native.Tracer, root: NodeReference) -> _native.Circuit:
        joined: list[int] = []

        def node(reference: NodeReference) -> int:
            return joined[reference[1]] if reference[0] == _TOP else tracer.linked(*reference)

        for author, fragment in self._fragments:
            tracer.link(author, fragment)
        for decision, left, right in self._joins:
            pair = node(left), node(right)
            joined.append(tracer.both(*pair) if decision < 0 else tracer.either(decision, *pair))
        return tracer.whole(node(root))
