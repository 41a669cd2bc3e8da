"""Exact samples from a circuit over the support alone, which costs little more than a count."""

from __future__ import annotations

from collections.abc import Callable

from satcount import _native
from satcount.circuit.compiled import Compiled
from satcount.circuit.queries import Queries
from satcount.engine.question import Question
from satcount.methods.exact.search import Computation, Wide, usual_kernel
from satcount.methods.sampling.source import (
    FromCircuit,
    NoModelError,
    Rows,
    Source,
    without_helpers,
)
from satcount.portfolio.strategies.search import Searching
from satcount.portfolio.strategy import GroupContext
from satcount.prepare.prepared import Prepared, Unencoded
from satcount.runtime.steps import Steps


class _SupportTracing(Computation[Source]):
    def __init__(self, context: GroupContext, prepared: Prepared) -> None:
        kernel = usual_kernel(context.question, "circuit", drops_variables=True)
        super().__init__(context, prepared, kernel)
        self.problem = prepared.widened.clausal.copy()
        self.problem.forget_history()  # or the circuit would have the fixed and merged variables

    def observe(self, bounds: Callable[[], tuple[Wide, Wide]], sums: int) -> None:
        # Unlike the cache, the circuit cannot shrink, so without a limit it would take it all.
        if self.context.resources.budget.spare_memory() < 0:
            raise MemoryError

    def conclude(self, total: _native.Circuit, sums: int, meter: _native.Meter) -> Source:
        stream = self.context.question.stream.child("circuit")
        return FromCircuit(self.prepared.widened, "circuit", total, stream)

    def without_model(self) -> Steps[Source]:
        raise NoModelError


class Compiling(Searching[Source]):
    name, computation, adds_variables = "circuit", _SupportTracing, True


class FromStored(Source):
    """Samples of all the user's variables, from a circuit of the instance itself."""

    def __init__(self, compiled: Compiled, question: Question) -> None:
        instance, queries = question.instance, Queries(compiled.stored(), compiled.budget)
        stage = Unencoded.of(instance, queries.meter())
        super().__init__(stage, ["circuit"], 5 * instance.formula.num_vars)
        self._outline = queries.outline
        self._sampler = queries.sampler(None, None, question.stream.child("circuit"))
        if not self._sampler.has_weight:
            raise NoModelError

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        yield
        return [without_helpers(self._sampler.draw(how_many), self._outline)]
