"""A fault tree's gates, compiled bottom-up to a BDD for each module."""

from __future__ import annotations

from satcount import _native
from satcount.circuit.compiled import Compiled
from satcount.core import tuning
from satcount.encode.reliability.fault_tree import FaultTree
from satcount.engine.question import Question
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared, Unencoded
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task, until_done


class GateBdds(Strategy[Compiled]):
    """Their size cannot be forecast, so each level gives them a fixed time, ahead of other runs."""

    name, needs_clauses = "gate BDDs", False
    _compiler: _native.GateCompiler | None = None
    _is_given_up = False

    @staticmethod
    def applies(question: Question) -> bool:
        """Without a chosen gate, a circuit has to keep them all."""
        instance, formula = question.instance, question.instance.formula
        if not isinstance(instance.structure, FaultTree) or formula.shown is not None:
            return False
        assert formula.legend is not None
        has_top = bool(formula.clauses) or formula.legend.chooses_output(instance.assume)
        return has_top and not formula.legend.chooses_output(formula.weighted_literals)

    def is_ready(self, prepared: Prepared) -> bool:
        is_due = isinstance(prepared, Unencoded) or (prepared.level > 0 and not prepared.is_halfway)
        return is_due and not self._is_given_up

    def run(self, prepared: Prepared) -> Steps[Compiled | None]:
        instance, budget = self.context.question.instance, self.context.resources.budget
        if self._compiler is None:
            tree, self._meter = instance.structure, budget.meter()
            assert isinstance(tree, FaultTree)
            required = [*instance.formula.clauses[:-1], *instance.assume]
            graph = _native.GateGraph(
                tree.num_events, memoryview(tree.gates), required, self._meter
            )
            self._compiler = _native.GateCompiler(graph, tuning.gate_rival_share, self._meter)
        ticks = tuning.gate_slices * prepared.time_slice
        if isinstance(prepared, Unencoded):
            ticks = tuning.gate_first_ticks * (1 if self.context.estimate_will_do else 3)
        task = Task(until_done(self._compiler.run), self._meter)
        try:
            while not task.is_done and task.ticks < ticks:
                if (
                    task.ticks > tuning.longest_step
                    and self._compiler.bytes > budget.spare_memory()
                ):
                    raise MemoryError
                before = task.ticks
                task.step()
                prepared.meter.charge(task.ticks - before)
                yield
        except MemoryError:
            self._compiler, self._is_given_up = None, True
            return None
        return Compiled(self._compiler.take(), instance, budget) if task.is_done else None

    def achieved(self) -> Facts:
        return {"progress": self._compiler and self._compiler.progress}
