"""The backbone, a minimal conflict and a covering sample. Each has one strategy, which writes into
the question's state as it goes, so that a stopped run has something to show."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from satcount.methods.configuration.covering import Covering
from satcount.methods.configuration.solver import Solver
from satcount.portfolio.query import Query
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Goal, Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps


@dataclass
class BackboneState:
    is_wanted: Callable[[int], bool]
    solver: Solver | None = None
    """It may come from an earlier question about the same constraints."""
    has_model: bool | None = None


class _BackboneCalls(Strategy[BackboneState]):
    name, needs_clauses = "backbone", False

    def run(self, prepared: Prepared) -> Steps[BackboneState]:
        state: BackboneState = self.context.question.state
        solver = state.solver = state.solver or Solver(prepared.instance, prepared.meter)
        solver.work.charge_to(prepared.meter)
        state.has_model = yield from solver.has_model(prepared.instance.assume)
        if state.has_model:
            yield from solver.backbone(state.is_wanted)
        solver.work.charge_to(None)
        return state


@dataclass
class ConflictState:
    conflict: list[int] | None = None
    """Assumptions of the instance that have no model."""


class _Deletion(Strategy[ConflictState]):
    name, needs_clauses = "deletion", False

    def run(self, prepared: Prepared) -> Steps[ConflictState]:
        state: ConflictState = self.context.question.state
        solver, assumptions = Solver(prepared.instance, prepared.meter), prepared.instance.assume
        if not (yield from solver.has_model(assumptions)):
            state.conflict = list(assumptions)
            yield from solver.minimal_conflict(state.conflict)
        return state


@dataclass
class CoverState:
    t: int
    is_endless: bool
    covering: Covering | None = None


class _LocalRepair(Strategy[CoverState]):
    name = "covering"

    def run(self, prepared: Prepared) -> Steps[CoverState]:
        question, record = self.context.question, self.context.resources.record
        state: CoverState = question.state
        shown = prepared.instance.formula.counted
        covering = state.covering = Covering(prepared, shown, state.t, question.stream)
        yield from covering.build()
        record.phase = "shrinking the sample"
        yield from covering.improve(is_endless=state.is_endless)
        return state

    def achieved(self) -> Facts:
        covering = self.context.question.state.covering
        return {"models": covering.size, "lower": covering.lower} if covering else {}


BACKBONE = Query[BackboneState](strategies=[_BackboneCalls], goal=Goal.COMPILE)
CONFLICT = Query[ConflictState](strategies=[_Deletion], goal=Goal.COMPILE)
COVER = Query[CoverState](strategies=[_LocalRepair], goal=Goal.COMPILE)
