"""An independent support: counted variables whose values determine all the other counted ones."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import filterfalse

from satcount import _native
from satcount.core import tuning
from satcount.core.packed import Packed
from satcount.prepare.passes import first_stage, next_level
from satcount.prepare.prepared import Goal, Instance
from satcount.runtime.budget import Budget


class SupportSearch:
    """`variables` is a support at all times, so a search that is stopped still has an answer."""

    def __init__(self, formula: Packed) -> None:
        self._formula = formula
        self._problem: _native.Problem | None = None
        self.is_minimal = False

    def run(self, budget: Budget, *, minimal: bool) -> None:
        """A minimal support is one from which no variable can be left out; not the smallest."""
        meter = budget.meter()
        prepared = first_stage(Instance(self._formula).load(meter, Goal.SUPPORT))
        self._problem = prepared.problem
        while prepared.level < tuning.support_level:
            prepared = next_level(prepared)
            self._problem = prepared.problem
        if minimal:
            # Variables that occur nowhere are needed only if there is a model at all.
            self._problem.decide(_native.UNLIMITED, meter)
            self._problem.shrink_support(_native.UNLIMITED, _native.UNLIMITED, meter)
            self.is_minimal = True

    @property
    def variables(self) -> Iterable[int]:
        counted = self._formula.visible
        if self._problem is None:
            return counted
        if self._problem.unsatisfiable:
            return []
        return filterfalse(set(self._problem.determined).__contains__, counted)
