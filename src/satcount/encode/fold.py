"""Evaluating an expression that may be deep and may share its parts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, TypeVar

from satcount.core.polling import Poll

V = TypeVar("V")


class Fold(Generic[V]):
    """Remembers each node's value, and holds on to the node so that its key stays its own."""

    def __init__(
        self,
        children: Callable[[Any], Sequence[Any]],
        combine: Callable[[Any, list[V]], V],
        poll: Poll,
        key: Callable[[Any], Hashable] = id,
    ) -> None:
        self._children, self._combine, self._poll, self._key = children, combine, poll, key
        self._known: dict[Hashable, tuple[Any, V]] = {}

    def __call__(self, root: Any) -> V:
        known, key = self._known, self._key
        pending: list[tuple[Any, Sequence[Any] | None]] = [(root, None)]
        while pending:
            node, children = pending.pop()
            if children is not None:
                known[key(node)] = node, self._combine(node, [known[key(c)][1] for c in children])
                if not len(known) & 255:
                    self._poll()
            elif key(node) not in known:
                children = self._children(node)
                pending += [(node, children), *((child, None) for child in reversed(children))]
        return known[key(root)][1]
