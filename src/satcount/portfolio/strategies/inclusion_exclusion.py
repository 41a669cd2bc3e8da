"""The exact search, on a formula whose long clauses have been replaced by inclusion and exclusion.

The count with a clause is the count without it, less the count in which all its literals are false.
One new variable with the weights 1 and -1 stands for the two terms. A tree decomposition then has
to pass on only that variable, where the clause needed all of its own in one bag.
"""

from __future__ import annotations

import math
from dataclasses import replace

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer, zero_count
from satcount.methods.exact.counting import Counting, needs_floats
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task

_STRICTLY = 1e6
"""With this weight on its scores, the search keeps to the tree."""


class InclusionExclusion(Strategy[Answer]):
    """Terms cancel, so it counts with whole numbers, even where floating point was allowed."""

    name = "inclusion-exclusion"
    _source: Prepared | None = None
    _task: Task[Answer] | None = None
    _log_cost = math.inf

    def is_ready(self, prepared: Prepared) -> bool:
        is_short = prepared.problem.weight_bits <= 4 * tuning.fraction_bits
        is_plain = is_short and not prepared.instance.is_signed
        return prepared.level > 0 and not prepared.is_halfway and is_plain

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        yield from ()
        if self._source is None or prepared.is_much_smaller_than(self._source):
            self._source = prepared
            self._start_if_narrower(prepared)
        self.cost = tuning.node_ticks * 2**self._log_cost

    def _start_if_narrower(self, prepared: Prepared) -> None:
        problem = _native.with_signed_clauses(prepared.clausal, tuning.long_clause, prepared.meter)
        if problem is None:
            return
        seed = self.context.question.stream.child("tree").seed()
        decomposer = _native.Decomposer(problem, seed, prepared.meter)
        decomposer.improve(0)
        usual = self.context.recent_decomposition(prepared)[1].log_cost
        if decomposer.log_cost < min(
            tuning.narrower_share * usual, self._log_cost, tuning.useless_tree
        ):
            decomposer.improve(int(tuning.decomposition_share * prepared.time_slice))
            steps = self._count(prepared, problem, decomposer.scores(_STRICTLY))
            self._task, self._log_cost = Task(steps, prepared.meter), decomposer.log_cost

    def _count(
        self, prepared: Prepared, problem: _native.Problem, scores: _native.Scores
    ) -> Steps[Answer]:
        answer = yield from Counting(self.context, replace(prepared, problem=problem)).steps(scores)
        if not answer.count:  # The changed formula may have models whose terms cancel.
            return (yield from zero_count(prepared))
        return answer.as_decimal() if needs_floats(self.context.question, prepared) else answer

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        """Like any search, it often beats its tree by far, so it gets some time in any case."""
        assert self._task is not None
        is_near = self.cost <= tuning.search_optimism * prepared.time_slice
        ticks = tuning.search_slices * prepared.time_slice / (1 if is_near else 4)
        return (yield from self._task.until(self._task.ticks + ticks))

    def achieved(self) -> Facts:
        return {"log2_cost": self._log_cost if self._task else None}
