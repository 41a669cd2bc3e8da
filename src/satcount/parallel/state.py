"""What the searches of one problem share, wherever they run. It holds no search, so it is small
enough to outlive a stop for the checkpoint's sake."""

from __future__ import annotations

import threading
from array import array
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from hashlib import sha256
from typing import Any

from satcount import _native
from satcount.core import tuning
from satcount.engine.saved import SavedSearch
from satcount.parallel.algebra import Gates, Numbers
from satcount.parallel.entries import SharedEntries, joined, most_expensive
from satcount.parallel.member import Plan, Report
from satcount.parallel.tree import Leaf, Tree

_KERNELS = b"1"
"""Raise it with any change to what a part or a cache key means, or to the bit-parallel search's
order of variables."""
_LEAST_KEPT_ENTRIES = 2 << 20
_TICKS_A_KEPT_BYTE = 500


def digest_of(problem: _native.Problem) -> str:
    return sha256(_KERNELS + problem.to_bytes()).hexdigest()


class SharedState:
    """Hold `changed` to read it, and `changing` to write."""

    def __init__(self, plan: Plan, memory: int, saved: SavedSearch | None) -> None:
        self.changed, self.plan = threading.Condition(), plan
        self._gates = Gates(saved.circuit if saved else None) if plan.makes_circuit else None
        self._algebra = self._gates or Numbers()
        self.tree = Tree.from_saved(self._algebra, saved.tree) if saved else self._whole()
        self.ticks = saved.ticks if saved else 0
        room = min(tuning.shared_entries_bytes, memory // 16)
        self.entries = SharedEntries(room, saved.entries if saved else b"")
        self.reports = Counter[int]()
        """How many have come from each search."""
        self.uncharged = 0
        """Ticks that the strategy's meter does not show yet."""
        self._open_changes = 0

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Ctrl-C or a lack of memory can strike between any two lines. A tree that is half changed
        might count a part twice, so it is then neither stored nor finished."""
        with self.changed:
            self._open_changes += 1
            yield
            self._open_changes -= 1

    @property
    def is_torn(self) -> bool:
        with self.changed:
            return self._open_changes > 0

    def _whole(self) -> Tree:
        return Tree.whole(self._algebra, self.plan.prepared.problem.most_weight())

    def restart(self, plan: Plan) -> None:
        """The results that were expensive to find come back from the caches."""
        if not self.tree.is_closed:
            self.plan, self.tree = plan, self._whole()

    def enter(self, tree: Tree, leaf: Leaf, report: Report, author: int) -> None:
        """A report on the tree from before a restart changes only that tree."""
        self.reports[author] += 1
        if self._gates is not None:
            self._gates.add_fragment(author, report.fragment)
        first_new = len(tree.pending)
        for handover in report.handovers:
            tree.split(leaf, handover)
        for left in (leaf, *tree.pending[first_new:]):
            left.owner = author
        if report.is_done:
            tree.close(leaf, report.total)
        else:
            leaf.part, leaf.ceiling = report.rest or (leaf.part, leaf.ceiling)
            leaf.progress, leaf.bounds = report.progress, report.bounds
        self.changed.notify_all()

    def total(self, meter: _native.Meter) -> Any:
        """Of a closed tree: a number, a circuit, or None if there is no model."""
        if self._gates is None or self.tree.total is None:
            return self.tree.total
        return self._gates.linked(
            _native.Tracer(self.plan.prepared.problem, meter), self.tree.total
        )

    def saved(self) -> SavedSearch:
        with self.changed:
            if self.is_torn:
                raise OSError("the search was cut off in the middle of a step")
            plan, tree, entries = self.plan, self.tree.saved(), self.entries.since(0)
            circuit = self._gates.saved() if self._gates else None
        room = max(_LEAST_KEPT_ENTRIES, self.ticks // _TICKS_A_KEPT_BYTE)
        return SavedSearch(
            stage=plan.prepared.stage,
            problem=self._digest,
            tree=tree,
            entries=joined(most_expensive(entries, room)),
            ticks=self.ticks,
            scores=array("d", plan.scores).tobytes(),
            circuit=circuit,
        )

    @cached_property
    def _digest(self) -> str:
        return digest_of(self.plan.prepared.problem)
