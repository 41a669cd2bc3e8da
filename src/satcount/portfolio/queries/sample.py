"""The methods of `sample`: which samplers each may use."""

from __future__ import annotations

from collections.abc import Iterator

from satcount import _native
from satcount.core import tuning
from satcount.core.literals import pack_literals
from satcount.engine.bounds import Bounds
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.exact.network import Elimination, FromNetwork
from satcount.methods.sampling.source import MOST_AT_ONCE, Extended, Source
from satcount.portfolio.query import Query, alone
from satcount.portfolio.samplers.circuit import Compiling, FromStored
from satcount.portfolio.samplers.components import Components
from satcount.portfolio.samplers.enumeration import Enumeration
from satcount.portfolio.samplers.hashing import Hashing
from satcount.portfolio.samplers.heuristic import RandomSolver
from satcount.portfolio.samplers.rejection import Rejection
from satcount.portfolio.samplers.relaxation import MatchingRejection, RelaxedRejection
from satcount.portfolio.samplers.reserve import Reserve
from satcount.portfolio.samplers.sampler import METHOD, Refutation
from satcount.portfolio.strategies.network import OnNetwork
from satcount.portfolio.strategies.on_structure import answering
from satcount.portfolio.strategy import Strategies
from satcount.prepare.prepared import Goal, Unencoded
from satcount.runtime.steps import Steps

_LITERALS_A_BATCH = 1 << 21


class _OnTables(OnNetwork[Source]):
    def answer(self, elimination: Elimination) -> Source:
        return FromNetwork(elimination, self.context.question.stream.seed())


_FROM_CIRCUITS: Strategies[Source] = answering(FromStored)
_EXACT: Strategies[Source] = (
    _OnTables,
    *_FROM_CIRCUITS,
    Rejection,
    Compiling,
    Enumeration,
    Components,
    MatchingRejection,
    RelaxedRejection,
)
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
Components.samplers = SAMPLERS


def query_of(method: str) -> Query[Source]:
    """Its answer has to be `extended`."""
    samplers = SAMPLERS[method]
    others = [each for each in samplers if each is not Compiling]
    fallbacks = (others,) if 0 < len(others) < len(samplers) else ()
    return Query(
        strategies=[*samplers, Reserve],
        goal=Goal.SAMPLE,
        spreads_exact_work=True,
        fallbacks=fallbacks,
    )


def extended(source: Source, question: Question) -> Source:
    """Its samples have one part, with every counted variable of the question."""
    if isinstance(source.prepared, Unencoded):
        return source
    instance, meter = question.instance, source.prepared.meter
    counted = pack_literals(instance.formula.visible, "the variables", meter.poll)
    whole = instance.load(meter, Goal.SAMPLE)
    return Extended(whole, counted, source, question.stream.child("extension"))


def source_alone(question: Question, resources: Resources, meter: _native.Meter) -> Steps[Source]:
    """A strategy of another query gets its samples here."""
    samplers, bounds = SAMPLERS[question.options[METHOD]], Bounds(question.instance)
    return extended(
        (yield from alone(samplers, Goal.SAMPLE, question, resources, bounds, meter)), question
    )


Reserve.source_alone = source_alone


def batch_sizes(source: Source, wanted: int) -> Iterator[int]:
    """A stop loses one batch at most. They go by a forecast, which threads do not change."""
    width = len(source.prepared.instance.formula.visible)
    by_time, by_room = tuning.batch_ticks / (1 + source.cost), _LITERALS_A_BATCH / (1 + width)
    size = int(max(1, min(MOST_AT_ONCE, by_time, by_room)))
    return (min(size, wanted - done) for done in range(0, wanted, size))
