"""Bottom-up on decision diagrams, for a projection: the hidden variables are quantified away."""

from __future__ import annotations

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer, zero_count
from satcount.methods.exact.counting import needs_floats, rounded_answer
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task, until_done

_BYTES_A_NODE = 120
"""With its share of the tables, at the moment when they grow."""


class Bdd(Strategy[Answer]):
    """Their size cannot be forecast, so each level gives them a fixed time, ahead of other runs."""

    name = "BDD"
    _attempt: tuple[Prepared, _native.Projection] | None = None

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level > 0 and not prepared.is_halfway and prepared.problem.num_hidden > 0

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        if self._attempt is None or prepared.is_much_smaller_than(self._attempt[0]):
            self._attempt = (
                prepared,
                _native.Projection(prepared.clausal, tuning.bdd_sweeps, prepared.meter),
            )
        (own, projection), budget = self._attempt, self.context.resources.budget
        ticks = tuning.bdd_slices * prepared.time_slice
        task = Task(until_done(projection.run), prepared.meter)
        while task.ticks < (ticks if projection.progress >= tuning.bdd_progress else ticks / 4):
            if _BYTES_A_NODE * projection.num_nodes > budget.spare_memory(0.5):
                self._attempt = None
                break
            task.step()
            if task.answer:
                return (yield from self._count(own, projection))
            yield
        return None

    def _count(self, prepared: Prepared, projection: _native.Projection) -> Steps[Answer]:
        if needs_floats(self.context.question, prepared):
            if (rounded := projection.float_count()) is not None:
                return rounded_answer(prepared, rounded)
        elif (total := projection.exact_count()) is not None:
            return Answer.counted(prepared.times_factor(total), None, True)
        return (yield from zero_count(prepared))

    def achieved(self) -> Facts:
        projection = self._attempt and self._attempt[1]
        return (
            {"nodes": projection.num_nodes, "progress": projection.progress} if projection else {}
        )
