"""Exact samples from a circuit over the support alone, which costs little more than a count."""

from __future__ import annotations

from collections.abc import Callable

from satcount import _native
from satcount.methods.exact.search import Computation, Wide, usual_kernel
from satcount.methods.sampling.source import FromCircuit, NoModelError, Source
from satcount.portfolio.strategies.search import Searching
from satcount.portfolio.strategy import GroupContext
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class _SupportTracing(Computation[Source]):
    def __init__(self, context: GroupContext, prepared: Prepared) -> None:
        kernel = usual_kernel(context.question, "circuit", drops_variables=True)
        super().__init__(context, prepared, kernel)
        self.problem = prepared.widened.clausal.copy()
        self.problem.forget_history()  # or the circuit would have the fixed and merged variables

    def observe(self, bounds: Callable[[], tuple[Wide, Wide]], progress: float, sums: int) -> None:
        # Unlike the cache, the circuit cannot shrink, so without a limit it would take it all.
        if self.context.resources.budget.spare_memory() < 0:
            raise MemoryError

    def conclude(self, total: _native.Circuit, sums: int, meter: _native.Meter) -> Source:
        stream = self.context.question.stream.child("circuit")
        return FromCircuit(self.prepared.widened, "circuit", total, stream)

    def without_model(self) -> Steps[Source]:
        raise NoModelError


class Compiling(Searching[Source]):
    name, computation = "circuit", _SupportTracing
