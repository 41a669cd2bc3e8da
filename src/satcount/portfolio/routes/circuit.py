"""Exact samples from a circuit over the support alone, which costs little more than a count."""

from __future__ import annotations

from satcount import _native
from satcount.methods.drawing.source import FromCircuit, Source
from satcount.methods.exact.search import Run
from satcount.portfolio.strategies.search import Searching
from satcount.runtime.steps import Steps


class _SupportTracing(Run[Source]):
    search: _native.CircuitSearch

    def _start(self, options: _native.CountOptions) -> None:
        problem = self.prepared.widened.clausal.copy()
        problem.forget_history()  # or the circuit would have the fixed and merged variables too
        self.search = _native.CircuitSearch(problem, options, self.prepared.meter)

    def _advance(self, ticks: int) -> bool | None:
        # Unlike the cache, the circuit cannot shrink, so without a limit it would take it all.
        if self._budget.spare_memory() < 0:
            raise MemoryError
        return super()._advance(ticks)

    def answer(self) -> Steps[Source]:
        yield from self._to_the_end()
        stream = self._question.stream.child("circuit")
        return FromCircuit(self.prepared.widened, "circuit", self.search.result(), stream)


class Compiling(Searching[Source]):
    name, kind = "circuit", _SupportTracing
