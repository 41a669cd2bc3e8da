"""The native search on one prepared problem, whatever it computes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

from satcount import _native
from satcount._native import KeyKind, Lookahead
from satcount.methods.job import Job
from satcount.option import Option
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, sliced

T = TypeVar("T")

CACHE_KEYS = Option(
    "cache_keys",
    "hash",
    "128-bit hashes, or exact keys that take more memory",
    choices=("hash", "exact"),
)

_CACHE_SHARE = 0.92
"""The cache gives way before the process has used this share of its memory."""


@dataclass(frozen=True)
class Techniques:
    """See native/count/options.hpp."""

    components: bool = True
    learning: bool = True
    keys: KeyKind = KeyKind.hash
    activity: bool = True
    constrained_first: bool = False
    check_first: bool = False
    sat_calls: bool = True
    table_vars: int = 12
    lookahead: Lookahead = Lookahead.none
    cache_bytes: int = _native.UNLIMITED


class Run(ABC, Generic[T]):
    search: (
        _native.IntegerSearch | _native.FloatSearch | _native.ComplexSearch | _native.CircuitSearch
    )

    def __init__(self, job: Job, prepared: Prepared, techniques: Techniques | None) -> None:
        """The default is every technique that pays."""
        exact_keys = job.options.get(CACHE_KEYS.name) == "exact"
        self._techniques = techniques or Techniques(
            keys=KeyKind.clauses if exact_keys else KeyKind.hash
        )
        self._job, self.prepared = job, prepared
        self._options = _native.CountOptions(
            **vars(self._techniques), seed=job.stream.child("keys").seed()
        )

    @abstractmethod
    def answer(self) -> Steps[T]: ...

    def suits(self, prepared: Prepared) -> bool:
        """Whether this kind of run would also be chosen for a problem that is further prepared."""
        return True

    def without_search(self, decomposer: _native.Decomposer) -> Steps[T | None]:
        """The answer, if this decomposition opens a faster way to it."""
        yield from ()
        return None

    def _to_the_end(self) -> Steps[bool]:
        return sliced(self._advance)

    def _advance(self, ticks: int) -> bool | None:
        room = self.search.peak_cache_bytes + self._job.budget.spare_memory(_CACHE_SHARE)
        self.search.limit_cache(min(max(room, 1 << 20), self._techniques.cache_bytes))
        return self.search.run(ticks) or None
