"""The open top of a search that has been shared out: forks that wait for the counts of leaves.

A count of None means that there is no model. In floating point, a term is rounded as often as in
one search, and at most `Tree.sums` times more.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from satcount.engine.saved import SavedTree
from satcount.methods.exact.search import Wide
from satcount.parallel.algebra import Algebra, Numbers

Part = tuple[bytes, Wide]
"""A component as the search describes it, and the most that it can weigh."""

_ZERO, _NUMBERS = (0.0, 0), Numbers()


class Handover(NamedTuple):
    """A leaf's count is product * all of waiting * (first + second + what the search keeps)."""

    product: Any
    waiting: list[Part]
    first: Any
    second: Part | None
    decision: int = 0
    """The variable on which the two branches differ."""


def _rough(count: Any) -> Wide:
    if count is None:
        return _ZERO
    if not isinstance(count, int):
        return count[0], count[1]
    shift = max(0, count.bit_length() - 64)
    return float(count >> shift), shift


@dataclass(eq=False)
class _Node:
    parent: _Fork | None
    is_factor: bool
    share: float
    """Of its parent's sum, if the two branches of a decision are alike."""


@dataclass(eq=False)
class _Fork(_Node):
    """Its count is product * its open factors * (total + its open terms)."""

    product: Any
    total: Any
    done_share: float = 0
    decision: int = 0
    num_open: int = 0


@dataclass(eq=False)
class Leaf(_Node):
    part: bytes
    ceiling: Wide
    origin: int | None = None
    """The number of the task that left it."""
    owner: int = 0
    """The search that left it, whose cache suits it best."""
    progress: float = 0
    bounds: tuple[Wide, Wide] | None = None
    """This and the progress are from the search that has it."""


class Tree:
    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra
        self._forks: dict[_Fork, None] = {}
        """Parents come before their children."""
        self._leaves: dict[Leaf, None] = {}
        self.pending: list[Leaf] = []
        """The leaves that no search has. One thread would take the last one next."""
        self.sums = 0
        self.total: Any = None

    @staticmethod
    def whole(algebra: Algebra, ceiling: Wide) -> Tree:
        tree = Tree(algebra)
        tree._add(None, False, (b"", ceiling), 1)
        return tree

    @property
    def is_closed(self) -> bool:
        return not self._leaves

    @property
    def progress(self) -> float:
        """Like `Search::progress`, it goes by a fork's sum for as long as that is open."""
        sums, factors, value = dict[_Fork, float](), dict[_Fork, float](), 1.0
        for node in (*self._leaves, *reversed(self._forks)):
            if isinstance(node, Leaf):
                value = node.progress
            elif isinstance(node, _Fork):
                value = node.done_share + sums[node] if node in sums else factors[node]
            if node.parent is not None and node.is_factor:
                factors[node.parent] = min(factors.get(node.parent, 1), value)
            elif node.parent is not None:
                sums[node.parent] = sums.get(node.parent, 0) + node.share * value
        return min(value, 1)

    def _add(self, parent: _Fork | None, is_factor: bool, part: Part, share: float) -> None:
        leaf = Leaf(parent, is_factor, share, *part)
        self._leaves[leaf] = None
        self.pending.append(leaf)
        if parent is not None:
            parent.num_open += 1

    def take(self, taker: int, most: int) -> list[Leaf]:
        """A search first takes the leaves that it created, then the oldest open one. This keeps
        the searches apart in the tree, where they do not count the same components at once."""
        for owner in taker, 0:
            if taken := [leaf for leaf in reversed(self.pending) if leaf.owner == owner][:most]:
                break
        else:
            taken = self.pending[:1]
        for leaf in taken:
            self.pending.remove(leaf)
        return taken

    def split(self, leaf: Leaf, given: Handover) -> None:
        """The leaf becomes a term of a fork. The caller gives it its new part."""
        fork, algebra = leaf.parent, self._algebra
        if fork is None or leaf.is_factor or given.waiting or not algebra.is_one(given.product):
            fork = _Fork(
                fork, leaf.is_factor, leaf.share, given.product, None, 0, given.decision, 1
            )
            self._forks[fork] = None
            leaf.parent, leaf.is_factor, leaf.share = fork, False, 1
        fork.total, self.sums = algebra.plus(fork.total, given.first), self.sums + 2
        for part in given.waiting:
            self._add(fork, True, part, 0)
        if given.second is not None or given.first is not None:
            leaf.share /= 2
            if given.second is None:
                fork.done_share += leaf.share
            else:
                self._add(fork, False, given.second, leaf.share)

    def close(self, leaf: Leaf, count: Any) -> None:
        del self._leaves[leaf]
        node: _Node = leaf
        algebra = self._algebra
        while (fork := node.parent) is not None:
            if node.is_factor:
                fork.product = algebra.times(fork.product, count)
            else:
                fork.total = algebra.plus(fork.total, count, fork.decision)
                fork.done_share += node.share
            fork.num_open -= 1
            if fork.num_open:
                return
            del self._forks[fork]
            node, count = fork, algebra.times(fork.product, fork.total)
        self.total = count

    def bounds(self) -> tuple[Wide, Wide]:
        """They hold for a count in which no weight is negative."""
        return self._bound(0), self._bound(1)

    def _bound(self, end: int) -> Wide:
        sums = {fork: [_rough(fork.total), _rough(fork.product)] for fork in self._forks}
        value = _rough(self.total)
        for node in (*self._leaves, *reversed(self._forks)):
            if isinstance(node, Leaf):
                value = (node.bounds or (_ZERO, node.ceiling))[end]
            elif isinstance(node, _Fork):
                value = _NUMBERS.times(*sums[node])
            if node.parent is not None:
                own = sums[node.parent]
                own[node.is_factor] = (_NUMBERS.times if node.is_factor else _NUMBERS.plus)(
                    own[node.is_factor], value
                )
        return value

    def saved(self) -> SavedTree:
        numbers = {None: None} | {fork: number for number, fork in enumerate(self._forks)}
        waiting = set(self.pending)
        leaves = [*self.pending, *(leaf for leaf in self._leaves if leaf not in waiting)]
        return SavedTree(
            [
                [
                    numbers[f.parent],
                    f.is_factor,
                    f.share,
                    f.product,
                    f.total,
                    f.done_share,
                    f.decision,
                ]
                for f in self._forks
            ],
            [[numbers[x.parent], x.is_factor, (x.part, x.ceiling), x.share] for x in leaves],
            self.sums,
            self.total,
        )

    @staticmethod
    def from_saved(algebra: Algebra, saved: SavedTree) -> Tree:
        tree, forks = Tree(algebra), dict[int | None, Any]({None: None})
        for number, (parent, *rest) in enumerate(saved.forks):
            forks[number] = _Fork(forks[parent], *rest)
            tree._forks[forks[number]] = None
            if parent is not None:
                forks[parent].num_open += 1
        for parent, *rest in saved.leaves:
            tree._add(forks[parent], *rest)
        tree.sums, tree.total = saved.sums, saved.total
        return tree
