"""One search of a team. It counts the parts that it is given, and knows nothing of the tree."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from satcount import _native
from satcount.core.polling import Poll
from satcount.methods.exact.counting import Count, Wide
from satcount.portfolio.sharing.news import Item
from satcount.portfolio.sharing.tree import Handover, Part
from satcount.prepare.prepared import Prepared


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(ABC):
    """All that it takes to make a search that agrees with the others of its team."""

    prepared: Prepared
    """Without XOR rows."""
    team: str = field(default_factory=lambda: os.urandom(8).hex())

    @abstractmethod
    def member(self, meter: _native.Meter) -> Member: ...

    def for_task(self, poll: Poll) -> Self:
        return replace(self, prepared=self.prepared.for_task(poll))


class Report(NamedTuple):
    """What a search has made of a leaf."""

    handovers: list[Handover]
    rest: Part | None
    """What the leaf has become, if anything was handed over."""
    is_done: bool
    total: Count | None
    progress: float
    bounds: tuple[Wide, Wide] | None


class Member(ABC):
    def __init__(self, meter: _native.Meter) -> None:
        self.name, self.meter, self.first_unread = os.urandom(8).hex(), meter, 0
        self.part: bytes | None = None
        """The one that it is in the middle of."""

    @abstractmethod
    def take(self, plan: Plan, part: bytes) -> None:
        """It goes on where it was if this is the part that it has."""

    @abstractmethod
    def run(self, ticks: int, spare_bytes: int) -> bool:
        """True once the part is counted."""

    def exchange(self, news: list[Item]) -> bytes:
        """Learns the others' cache entries, and gives its own."""
        return b""

    @abstractmethod
    def report(self, wanted: int, kept: int) -> Report:
        """It hands over `wanted` parts if it can, and up to `kept` to save much work."""
