"""The native search on one prepared problem, whatever it computes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

from satcount import _native
from satcount._native import KeyKind, Lookahead
from satcount.core import tuning
from satcount.core.option import Option
from satcount.engine.ledger import Ledger
from satcount.engine.question import Question
from satcount.prepare.prepared import Prepared
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps, sliced

T = TypeVar("T")

CACHE_KEYS = Option(
    "cache_keys",
    "hash",
    "128-bit hashes, or exact keys that take more memory",
    choices=("hash", "exact"),
)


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
    dead_variables: bool = False
    guided_after: int = _native.UNLIMITED
    table_vars: int = 12
    lookahead: Lookahead = Lookahead.none
    cache_bytes: int = _native.UNLIMITED

    def options(self, seed: int) -> _native.CountOptions:
        return _native.CountOptions(**vars(self), seed=seed)


class Run(ABC, Generic[T]):
    search: (
        _native.IntegerSearch | _native.FloatSearch | _native.ComplexSearch | _native.CircuitSearch
    )

    may_drop_variables = True

    def __init__(
        self,
        question: Question,
        budget: Budget,
        ledger: Ledger,
        prepared: Prepared,
        techniques: Techniques | None = None,
    ) -> None:
        """The default is every technique that pays."""
        exact_keys = question.options.get(CACHE_KEYS.name) == "exact"
        self._techniques = techniques or Techniques(
            dead_variables=self.may_drop_variables,
            guided_after=tuning.guided_after,
            keys=KeyKind.clauses if exact_keys else KeyKind.hash,
            table_vars=tuning.truth_table_vars,
        )
        self._question, self._budget, self._ledger, self.prepared = (
            question,
            budget,
            ledger,
            prepared,
        )
        self._seed = question.stream.child("keys").seed()
        self._start(self._techniques.options(self._seed))

    @abstractmethod
    def _start(self, options: _native.CountOptions) -> None:
        """Sets `search`."""

    @abstractmethod
    def answer(self) -> Steps[T]: ...

    def suits(self, prepared: Prepared) -> bool:
        """Whether this kind of run would also be chosen for a problem that is further prepared."""
        return True

    @property
    def progress(self) -> float:
        return self.search.progress

    @property
    def statistics(self) -> _native.CountStatistics:
        return self.search.statistics

    def restart(self, bonuses: _native.Bonuses) -> None:
        self.search.restart(bonuses)

    def _to_the_end(self) -> Steps[bool]:
        return sliced(self._advance)

    def _advance(self, ticks: int) -> bool | None:
        return self._run_for(ticks) or None

    def _run_for(self, ticks: int) -> bool:
        room = self.search.peak_cache_bytes + self._budget.spare_memory(tuning.cache_share)
        self.search.limit_cache(min(max(room, 1 << 20), self._techniques.cache_bytes))
        return self.search.run(ticks)
