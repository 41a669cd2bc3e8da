"""The methods of `sample`: which routes each may take."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from satcount import _native
from satcount.core import tuning
from satcount.core.literals import pack_literals
from satcount.engine.ledger import Ledger
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.methods.drawing.source import MOST_AT_ONCE, Extended, NoModelError, Rows, Source
from satcount.portfolio.routes.circuit import Compiling
from satcount.portfolio.routes.enumeration import Enumeration
from satcount.portfolio.routes.hashing import Hashing
from satcount.portfolio.routes.heuristic import RandomSolver
from satcount.portfolio.routes.rejection import Rejection
from satcount.portfolio.routes.relaxation import RelaxedRejection
from satcount.portfolio.routes.route import Refutation, Route
from satcount.portfolio.strategy import Strategies
from satcount.portfolio.subproblems import context_for
from satcount.portfolio.turns import by_levels
from satcount.prepare.passes import first_stage
from satcount.prepare.prepared import Goal, Prepared
from satcount.runtime.steps import Steps

_ROUTES = "routes"
"""The option through which a part learns which routes it may take."""
_MOST_PARTS = 32
_LITERALS_A_BATCH = 1 << 21


class _Product(Source):
    def __init__(self, prepared: Prepared, parts: list[Source], epsilon: float) -> None:
        routes = list(dict.fromkeys(route for part in parts for route in part.routes))
        is_exact = not any(part.epsilon for part in parts)
        super().__init__(prepared, routes, sum(p.cost for p in parts), 0 if is_exact else epsilon)
        self._parts = parts

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        rows = []
        for part in self._parts:
            rows += yield from part.draw(how_many)
        return rows


class _Parts(Route):
    """Independent components, each by its own route. The small ones stay together."""

    name = "parts"

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level > 0 and not prepared.is_halfway

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield
        self._sizes = prepared.problem.component_sizes(prepared.meter)
        # It comes after all that is affordable for the whole.
        affordable = self.patience(prepared) * prepared.time_slice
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
            parts.append((yield from _source_of(whole, counted, own, self.context.resources)))
            log_tolerance -= math.log1p(parts[-1].epsilon or 0)
        return _Product(prepared, parts, question.accuracy.epsilon)


_EXACT = (Rejection, Compiling, Enumeration, _Parts, RelaxedRejection)
SAMPLERS: dict[str, Strategies[Source]] = {
    "auto": (*_EXACT, Hashing),
    "exact": _EXACT,
    "circuit": (Compiling,),
    "rejection": (Rejection, Refutation),
    "relaxation": (RelaxedRejection, Refutation),
    "enumeration": (Enumeration,),
    "unigen": (Hashing,),
    "heuristic": (RandomSolver,),
}


def _source_of(
    whole: Prepared, counted: memoryview, question: Question, resources: Resources
) -> Steps[Source]:
    def by(routes: Strategies[Source]) -> Steps[Source]:
        context = context_for(question, resources, Ledger(whole.instance))
        first = first_stage(replace(whole, problem=whole.problem.copy()), resources.record)
        inner = yield from by_levels(routes, context, first)
        return Extended(whole, counted, inner, question.stream.child("extension"))

    routes = question.options[_ROUTES]
    if Compiling in routes and len(routes) > 1:
        with suppress(MemoryError):
            return (yield from by(routes))
        routes = [route for route in routes if route is not Compiling]
    return (yield from by(routes))


def find_source(
    method: str, question: Question, resources: Resources, meter: _native.Meter
) -> Steps[Source]:
    """Its samples have one part, with every counted variable."""
    instance = question.instance
    instance.require_distribution()
    whole = instance.load(meter, Goal.SAMPLE)
    if whole.problem.unsatisfiable:
        raise NoModelError
    counted = pack_literals(instance.formula.visible, "the variables", meter.poll)
    options = {**question.options, _ROUTES: SAMPLERS[method]}
    return _source_of(whole, counted, question._replace(options=options), resources)


def batch_sizes(source: Source, wanted: int) -> Iterator[int]:
    """A stop loses one batch at most. They go by a forecast, which threads do not change."""
    width = len(source.prepared.instance.formula.visible)
    by_time, by_room = tuning.batch_ticks / (1 + source.cost), _LITERALS_A_BATCH / (1 + width)
    size = int(max(1, min(MOST_AT_ONCE, by_time, by_room)))
    return (min(size, wanted - done) for done in range(0, wanted, size))
