"""Independent components, each by its own sampler."""

from __future__ import annotations

import math
from bisect import bisect_right
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar

from satcount.core.literals import pack_literals
from satcount.engine.bounds import Bounds
from satcount.engine.question import Accuracy, Question
from satcount.methods.sampling.source import Extended, Rows, Source
from satcount.portfolio.samplers.circuit import Compiling
from satcount.portfolio.samplers.sampler import METHOD, Sampler
from satcount.portfolio.strategy import Strategies
from satcount.portfolio.subproblems import context_for
from satcount.portfolio.turns import by_levels, made
from satcount.prepare.passes import first_stage
from satcount.prepare.prepared import Goal, Prepared
from satcount.runtime.steps import Steps

_MOST_PARTS = 32


class _Product(Source):
    def __init__(self, prepared: Prepared, parts: list[Source], epsilon: float) -> None:
        samplers = list(dict.fromkeys(sampler for part in parts for sampler in part.samplers))
        is_exact = not any(part.epsilon for part in parts)
        super().__init__(prepared, samplers, sum(p.cost for p in parts), 0 if is_exact else epsilon)
        self._parts = parts

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        rows = []
        for part in self._parts:
            rows += yield from part.draw(how_many)
        return rows


class Components(Sampler):
    """The small components stay together."""

    name = "components"
    samplers: ClassVar[dict[str, Strategies[Source]]]
    """They are listed by method. The query sets them, since they include this one."""

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level > 0 and not prepared.is_halfway

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield
        self._sizes = prepared.problem.component_sizes(prepared.meter)
        # It comes after all that is affordable for the whole.
        affordable = self.cost_limit(prepared) * prepared.time_slice
        self.cost = affordable if len(self._sizes) > 1 else math.inf

    def run(self, prepared: Prepared) -> Steps[Source]:
        sizes, question = self._sizes, self.context.question
        first = max(1, bisect_right(sizes, sizes[-1] // 8))
        cuts = range(len(sizes) - 1, first - 1, -1 - (len(sizes) - first) // _MOST_PARTS)[::-1]
        problems, parts = prepared.problem.components(cuts, prepared.meter), list[Source]()
        log_tolerance = math.log1p(question.accuracy.epsilon)
        for number, problem in enumerate(problems):
            whole = replace(Prepared.derived(problem, prepared.meter), goal=Goal.SAMPLE)
            names = problem.names()
            counted = pack_literals(sorted(names[var - 1] for var in problem.support()), "")
            # An exact part leaves its share of the tolerance to the later ones.
            accuracy = Accuracy(math.expm1(log_tolerance / (len(problems) - number)))
            own = Question(whole.instance, accuracy, self.stream(str(number)), question.options)
            parts.append((yield from self._source_of(whole, counted, own)))
            log_tolerance -= math.log1p(parts[-1].epsilon or 0)
        return _Product(prepared, parts, question.accuracy.epsilon)

    def _source_of(self, whole: Prepared, counted: memoryview, question: Question) -> Steps[Source]:
        resources, types = self.context.resources, self.samplers[question.options[METHOD]]

        def by(samplers: Strategies[Source]) -> Steps[Source]:
            context = context_for(question, resources, Bounds(whole.instance))
            first = first_stage(replace(whole, problem=whole.problem.copy()), resources.record)
            inner = yield from by_levels(made(samplers, context), context, first)
            return Extended(whole, counted, inner, question.stream.child("extension"))

        with suppress(MemoryError):
            return (yield from by(types))
        return (yield from by([each for each in types if each is not Compiling]))
