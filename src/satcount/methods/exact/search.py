"""The native search on one prepared problem, whatever it computes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from satcount import _native
from satcount._native import KeyKind, Lookahead
from satcount.core import tuning
from satcount.core.option import Option
from satcount.engine.context import Context
from satcount.engine.question import Question
from satcount.formats.scpog import ProofDraft
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps

T = TypeVar("T")
Wide = tuple[float, int]
"""A mantissa and a power of two."""
Count = int | Wide | tuple[int, int]
"""As a search gives it: whole, in floating point, or a real and an imaginary part."""
NativeSearch = (
    _native.IntegerSearch
    | _native.FloatSearch
    | _native.ComplexSearch
    | _native.CircuitSearch
    | _native.ProofSearch
    | _native.IntegerMaximizer
    | _native.FloatMaximizer
)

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


class Kernel(NamedTuple):
    """All that it takes to make a native search of any problem."""

    domain: Literal["integer", "float", "circuit"]
    techniques: Techniques
    seed: int
    """It seeds the cache's keys."""
    proof: ProofDraft | None = None
    """A search for a circuit then also writes its steps there."""
    threshold: Callable[[], Wide | bytes] | None = None
    """With it, the search maximises. It gives the value that is to be passed."""

    def search(self, problem: _native.Problem, meter: _native.Meter) -> NativeSearch:
        options = self.techniques.options(self.seed)
        if self.threshold is not None:
            kind = _native.FloatMaximizer if self.domain == "float" else _native.IntegerMaximizer
            return kind(problem, options, meter)
        if self.proof is not None:
            return _native.ProofSearch(problem, options, meter, self.proof.native)
        whole = _native.ComplexSearch if problem.has_complex_weight else _native.IntegerSearch
        classes = {"integer": whole, "float": _native.FloatSearch, "circuit": _native.CircuitSearch}
        return classes[self.domain](problem, options, meter)

    def run(self, search: NativeSearch, ticks: int, spare_bytes: int) -> bool:
        """Returns True once the search is done. Its cache may grow by so many bytes."""
        room = max(search.peak_cache_bytes + spare_bytes, 1 << 20)
        search.limit_cache(min(room, self.techniques.cache_bytes))
        return search.run(ticks)


class Computation(ABC, Generic[T]):
    """What a search of one problem computes, and how its total becomes an answer."""

    has_bounds = False
    is_final = True
    """Further preprocessing would not change the kind of its answer."""

    def __init__(self, context: Context, prepared: Prepared, kernel: Kernel) -> None:
        self.context, self.prepared, self.kernel = context, prepared, kernel
        self.problem = prepared.clausal

    @abstractmethod
    def conclude(self, total: Any, sums: int, meter: _native.Meter) -> T:
        """For a problem that has a model. A term of the total has had so many more roundings than
        in one search."""

    @abstractmethod
    def without_model(self) -> Steps[T]: ...

    def suits(self, prepared: Prepared) -> bool:
        """Whether the same kind of number would be chosen for a problem further prepared."""
        return True

    def observe(self, bounds: Callable[[], tuple[Wide, Wide]], sums: int) -> None:
        """It is called after each step of an unfinished search."""


def usual_kernel(
    question: Question, domain: Literal["integer", "float", "circuit"], *, drops_variables: bool
) -> Kernel:
    """It has every technique that pays."""
    exact_keys = question.options.get(CACHE_KEYS.name) == "exact"
    techniques = Techniques(
        dead_variables=drops_variables,
        guided_after=tuning.guided_after,
        keys=KeyKind.clauses if exact_keys else KeyKind.hash,
        table_vars=tuning.truth_table_vars,
    )
    return Kernel(domain, techniques, question.stream.child("keys").seed())
