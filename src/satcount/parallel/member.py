"""One of the searches that share a problem. It does the parts that it is given, and knows nothing
of the tree that they belong to."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from satcount import _native
from satcount.core.polling import Poll
from satcount.methods.exact.search import Wide
from satcount.parallel.entries import Batch
from satcount.parallel.tree import Handover, Part
from satcount.prepare.prepared import Prepared


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(ABC):
    """All that it takes to make a search that agrees with the others."""

    prepared: Prepared
    """Its problem has no XOR rows."""
    identity: str = field(default_factory=lambda: os.urandom(8).hex())
    scores: list[float] = field(default_factory=list)
    """They guide the branching."""
    edition: int = 0
    """It grows whenever the scores change."""

    @property
    def makes_circuit(self) -> bool:
        return False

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
    total: Any
    progress: float
    bounds: tuple[Wide, Wide] | None
    fragment: bytes = b""
    """The new gates of a search that makes a circuit."""


class Member(ABC):
    """A new one stands at the start of the whole problem, whose part has no bytes."""

    def __init__(self, meter: _native.Meter) -> None:
        self.name, self.meter = int.from_bytes(os.urandom(8)) | 1, meter
        self.first_unread = self.num_reports = 0
        self.part: bytes | None = b""
        """The one that it is in the middle of."""

    @abstractmethod
    def take(self, plan: Plan, part: bytes) -> None:
        """It goes on where it was if this is the part that it has."""

    @abstractmethod
    def run(self, ticks: int, spare_bytes: int) -> bool:
        """Returns True once the part is done."""

    @abstractmethod
    def total(self) -> Any:
        """The result of a search that has done the whole problem alone. None for no model."""

    @abstractmethod
    def bounds(self) -> tuple[Wide, Wide]:
        """What its part weighs at least and at most."""

    @property
    def progress(self) -> float:
        return 0

    @property
    def statistics(self) -> _native.CountStatistics | None:
        return None

    def exchange(self, entries: list[Batch]) -> bytes:
        """Learns the others' cache entries, and gives its own."""
        return b""

    @abstractmethod
    def report(self, wanted: int, kept: int) -> Report:
        """It hands over `wanted` parts if it can, and up to `kept` to save much work."""
