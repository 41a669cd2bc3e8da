"""What the searches of a team share, wherever they run. It holds no search, so it is small enough
to outlive a stop for the checkpoint's sake."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from hashlib import sha256
from typing import Any

from satcount import _native
from satcount.core import tuning
from satcount.engine.checkpoint import Checkpoint
from satcount.portfolio.sharing.member import Plan, Report
from satcount.portfolio.sharing.news import News, dearest, joined
from satcount.portfolio.sharing.tree import Leaf, Tree
from satcount.prepare.prepared import Prepared

_KERNELS = b"1"
"""Raise it with any change to what a part or a cache key means, or to the lanes' variable order."""
_LEAST_KEPT_NEWS = 2 << 20
_TICKS_A_KEPT_BYTE = 500


def _digest(problem: _native.Problem) -> str:
    return sha256(_KERNELS + problem.to_bytes()).hexdigest()


def stored_page(
    checkpoint: Checkpoint | None, name: str, prepared: Prepared
) -> dict[str, Any] | None:
    """Only if it is of this very problem, which another release might prepare otherwise."""
    page: dict[str, Any] | None = checkpoint.earlier(name) if checkpoint else None
    if page is None or page["stage"] != prepared.stage:
        return None
    return page if page["problem"] == _digest(prepared.clausal) else None


class Board:
    """Hold `changed` to read it, and `changing` to write."""

    def __init__(self, plan: Plan, memory: int, page: dict[str, Any] | None) -> None:
        self.changed, self.plan = threading.Condition(), plan
        self.tree = Tree.from_page(page["tree"]) if page else self._whole()
        self.ticks: int = page["ticks"] if page else 0
        self.news = News(min(tuning.news_bytes, memory // 16), page["news"] if page else b"")
        self._open_changes = 0
        self.uncharged = 0
        """Ticks that the exact group's clock does not show yet."""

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
        return Tree.whole(self.plan.prepared.problem.most_weight())

    def restart(self, plan: Plan) -> None:
        """The counts that were dear to find come back from the caches."""
        if not self.tree.is_closed:
            self.plan, self.tree = plan, self._whole()

    def enter(self, tree: Tree, leaf: Leaf, report: Report, author: str = "") -> None:
        """A report on the tree from before a restart changes only that tree."""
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

    def page(self) -> dict[str, Any]:
        with self.changed:
            if self.is_torn:
                raise OSError("the search was cut off in the middle of a step")
            tree, news = self.tree.page(), self.news.since(0)
        most_bytes = max(_LEAST_KEPT_NEWS, self.ticks // _TICKS_A_KEPT_BYTE)
        return {
            "stage": self.plan.prepared.stage,
            "problem": self._problem,
            "tree": tree,
            "news": joined(dearest(news, most_bytes)),
            "ticks": self.ticks,
        }

    @cached_property
    def _problem(self) -> str:
        return _digest(self.plan.prepared.problem)
