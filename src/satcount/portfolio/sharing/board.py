"""What the searches of a team share, wherever they run. It holds no search, so it is small enough
to outlive a stop for the checkpoint's sake."""

from __future__ import annotations

import threading
from typing import Any

from satcount.core import tuning
from satcount.portfolio.sharing.member import Plan, Report
from satcount.portfolio.sharing.news import News, dearest, joined
from satcount.portfolio.sharing.tree import Leaf, Tree

_LEAST_KEPT_NEWS = 2 << 20
_TICKS_A_KEPT_BYTE = 500


class Board:
    """Hold `changed` to use it."""

    def __init__(self, plan: Plan, memory: int, page: dict[str, Any] | None) -> None:
        self.changed, self.plan = threading.Condition(), plan
        self.tree = Tree.from_page(page["tree"]) if page else self._whole()
        self.ticks: int = page["ticks"] if page else 0
        self.news = News(min(tuning.news_bytes, memory // 16), page["news"] if page else b"")
        self.uncharged = 0
        """Ticks that the exact group's clock does not show yet."""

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
            tree, news = self.tree.page(), self.news.since(0)
        most_bytes = max(_LEAST_KEPT_NEWS, self.ticks // _TICKS_A_KEPT_BYTE)
        return {"tree": tree, "news": joined(dearest(news, most_bytes)), "ticks": self.ticks}
