"""The strategies that compile an instance from its structure. Each query says what it makes of the
result, and so gets them all."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from satcount.circuit.compiled import Compiled
from satcount.engine.question import Question
from satcount.portfolio.strategies.gates import GateBdds
from satcount.portfolio.strategies.layered import GraphDiagram, LayeredDiagram
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps

T = TypeVar("T")

COMPILERS: list[type[Strategy[Compiled]]] = [LayeredDiagram, GraphDiagram, GateBdds]


def answering(convert: Callable[[Compiled, Question], T]) -> list[type[Strategy[T]]]:
    def adapted(compiler: Any) -> type[Strategy[T]]:
        def run(self: Strategy[T], prepared: Prepared) -> Steps[T | None]:
            compiled = yield from compiler.run(self, prepared)
            try:
                return None if compiled is None else convert(compiled, self.context.question)
            except MemoryError:  # Another strategy may still manage.
                return None

        return type(compiler.__name__, (compiler,), {"run": run})

    return [adapted(compiler) for compiler in COMPILERS]
