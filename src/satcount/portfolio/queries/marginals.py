"""Marginals: on a network's tables or from a circuit where that ends soon, and else from
samples."""

from __future__ import annotations

from typing import Any

from satcount import _native
from satcount.core import tuning
from satcount.formats.nnf import Stored
from satcount.methods.exact.network import Elimination
from satcount.methods.sampling.tally import Tally
from satcount.portfolio.queries.sample import batch_sizes, source_alone
from satcount.portfolio.query import Query
from satcount.portfolio.samplers.sampler import WANTED
from satcount.portfolio.strategies.compilation import Compiler
from satcount.portfolio.strategies.network import OnNetwork
from satcount.portfolio.strategies.on_structure import answering
from satcount.portfolio.strategy import Role, Strategies, Strategy
from satcount.prepare.prepared import Goal, Prepared, Unencoded
from satcount.runtime.steps import Steps

Shares = Elimination | _native.Circuit | Stored | Tally
"""What the marginals can be read from."""


_TO_CIRCUITS = answering(lambda compiled, _question: compiled.stored())


class _OnTables(OnNetwork[Shares]):
    def answer(self, elimination: Elimination) -> Shares:
        elimination.sum()
        return elimination


class _Sampling(Strategy[Shares]):
    """The question's state is the tally, so a stopped run has the samples so far."""

    name, role, needs_clauses = "sampling", Role.ESTIMATE, False

    def run(self, prepared: Prepared) -> Steps[Shares]:
        question, meter = self.context.question, prepared.meter
        tally: Tally = question.state
        source = yield from source_alone(question, self.context.resources, meter)
        tally.restart(source.epsilon or 0)
        for size in batch_sizes(source, question.options[WANTED]):
            [rows] = yield from source.draw(size)
            tally.add(rows, size)
            meter.charge(len(rows) // 8)
        if not isinstance(prepared, Unencoded):  # a full tally still waits a while for a circuit
            meter.charge(max(0, tuning.marginals_wait - meter.ticks))
        return tally


def query_of(method: str) -> Query[Shares]:
    exact: Strategies[Any] = [] if method == "sampling" else [_OnTables, *_TO_CIRCUITS, Compiler]
    return Query(
        strategies=[*exact, *[_Sampling] * (method != "exact")],
        goal=Goal.COMPILE,
        exact_delay=-tuning.marginals_head_start,
        fallbacks=([_Sampling],) * (method == "auto"),
    )
