"""Mini-buckets and draws against them: as an estimator, and for bounds at both ends."""

from __future__ import annotations

import math
from dataclasses import replace

from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.unbiased import Unbiased
from satcount.methods.relaxation.bregman import matchings_of
from satcount.methods.relaxation.importance import Draws, Importance, Proposal
from satcount.methods.relaxation.mini_buckets import Relaxation
from satcount.portfolio.strategy import Estimator, GroupContext, Role, Strategy
from satcount.prepare.csp import is_cheap_to_recover
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task

_EPSILON = 3
"""A wide tolerance gives the lowest upper bound from draws that have met little weight."""


class ImportanceEstimator(Estimator[Answer]):
    name = "importance"

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._importance = Importance(context.question, context.resources, context.bounds)

    def is_ready(self, prepared: Prepared) -> bool:
        # Without weights, hashing is the likelier winner, so it gets a level's start.
        first_level = tuning.relax_level + (not prepared.instance.is_weighted)
        return prepared.level >= first_level and not prepared.is_halfway

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        if rival_cost > self.cost_limit(prepared) * prepared.time_slice:
            yield from self._importance.pilot(prepared)
            self.cost = self._importance.cost
            if self._importance.latest is not None:
                self.context.relaxations[self.name] = self._importance.latest

    def estimate(self, prepared: Prepared) -> Steps[Answer]:
        return self._importance.answer()

    def achieved(self) -> Facts:
        gap = self._importance.gap
        return {"width": self._importance.width, "gap": gap if gap < math.inf else None}


class MatchingEstimator(Estimator[Answer]):
    """Draws against Bregman's bound, for variables that must all differ."""

    name = "matchings"
    _pilot: Draws | None = None
    _has_tried = False

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level > 0 and not prepared.is_halfway and is_cheap_to_recover(prepared)

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        question, bounds = self.context.question, self.context.bounds
        if rival_cost <= super().cost_limit(prepared) * prepared.time_slice:
            return
        if not self._has_tried and (found := matchings_of(prepared, bounds)):
            self._found, self._pilot = found, Draws(bounds, *found, question.stream.child("pilot"))
        self._has_tried = True
        if self._pilot is not None and self._pilot.gap_is_within(tuning.hopeless_matchings):
            ticks = tuning.relax_slices * prepared.time_slice
            self.cost = yield from self._pilot.forecast(question.accuracy, ticks)

    def cost_limit(self, prepared: Prepared) -> float:
        return tuning.settled_cost_limit  # More preprocessing would not make it cheaper.

    def estimate(self, prepared: Prepared) -> Steps[Answer]:
        question = self.context.question
        draws = Draws(self.context.bounds, *self._found, question.stream.child("matchings"))
        return draws.answer(question.accuracy)


class RelaxationBounds(Strategy[Answer]):
    """It draws against the tightest mini-buckets of the run, and makes its own only if it can
    afford better ones. Half of delta is for the lower bound from all draws. Series k of the draws
    has a share 1 / (k (k + 1)) of the other half, for the bounds that rest on its mini-buckets."""

    name, role = "relaxation", Role.BOUND
    _relaxation: Relaxation | None = None
    _buckets: Proposal | None = None
    _has_tried_matchings = False

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._estimates = Unbiased(context.bounds, self.name, context.question.accuracy.delta / 2)
        self._series, self._ticks = 0, 10.0 * tuning.epoch_ticks

    def run(self, prepared: Prepared) -> Steps[None]:
        context, known = self.context, self.context.relaxations
        self._ticks = max(
            min(tuning.round_growth * self._ticks, 1e15), 50 * prepared.problem.num_literals
        )
        if not self._has_tried_matchings:
            self._has_tried_matchings = True
            if found := matchings_of(prepared, context.bounds):
                # Mini-buckets do not come near this bound, so none are made here.
                known["matchings"] = math.inf, *found
        if all(2 * ticks <= self._ticks for ticks, _, _ in list(known.values())):
            if self._relaxation is None or prepared.is_much_smaller_than(self._relaxation.prepared):
                self._relaxation = Relaxation(
                    context.question, context.resources.budget, context.bounds, prepared
                )
            made = yield from self._relaxation.within(self._ticks)
            known[self.name] = self._ticks, self._relaxation.prepared, made
        _, own, buckets = min(
            list(known.values()), key=lambda made: made[2].log_bound + made[1].log2_factor
        )
        if buckets.log_bound == -math.inf:
            prepared.meter.charge(prepared.time_slice)
            return
        if buckets is not self._buckets:
            if self._buckets is not None:
                # Whether a batch is cut off depends on its draws, so it must count, as a zero.
                self._estimates.add(own, -math.inf, for_guess=False)
            self._buckets, self._series = buckets, self._series + 1
            self._task = Task(
                self._draw(replace(own, meter=prepared.meter), buckets), prepared.meter
            )
        yield from self._task.until(self._task.ticks + self._ticks / 2)

    def _draw(self, prepared: Prepared, buckets: Proposal) -> Steps[None]:
        question, number = self.context.question, self._series
        draws = Draws(
            self.context.bounds,
            prepared,
            buckets,
            question.stream.child(f"bounding draws {number}"),
        )
        while True:
            self._estimates.add(prepared, (yield from draws.more()), for_guess=False)
            draws.note_bounds(_EPSILON, question.accuracy.delta / (2 * number * (number + 1)))

    def achieved(self) -> Facts:
        return {"series": self._series}
