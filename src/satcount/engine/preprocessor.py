"""The question's formula at ever higher preprocessing levels, each entered in the bounds."""

from __future__ import annotations

from collections.abc import Callable

from satcount import _native
from satcount.engine.bounds import Bounds
from satcount.engine.resources import Resources
from satcount.prepare import passes
from satcount.prepare.prepared import Goal, Prepared
from satcount.runtime.record import Record

Advance = Callable[[Prepared, Record], Prepared]


class Preprocessor:
    def __init__(
        self, bounds: Bounds, resources: Resources, advance: Advance = passes.next_stage
    ) -> None:
        self.bounds, self._resources, self._advance = bounds, resources, advance

    def load(self, goal: Goal = Goal.COUNT, meter: _native.Meter | None = None) -> Prepared:
        instance = self.bounds.instance
        loaded = instance.load(meter or self._resources.budget.meter(), goal)
        if instance.is_weighted and not instance.is_signed:
            self.bounds.at_most(instance, loaded.total_weight)
        return self.bounds.note(loaded)

    def at_level(
        self, level: int, goal: Goal = Goal.COUNT, meter: _native.Meter | None = None
    ) -> Prepared:
        prepared = self.bounds.note(
            passes.first_stage(self.load(goal, meter), self._resources.record)
        )
        while prepared.level < level:
            prepared = self.next_level(prepared)
        return prepared

    def next_stage(self, prepared: Prepared) -> Prepared:
        return self.bounds.note(self._advance(prepared, self._resources.record))

    def next_level(self, prepared: Prepared) -> Prepared:
        return self.next_stage(prepared if prepared.is_halfway else self.next_stage(prepared))
