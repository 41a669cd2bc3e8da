"""An independent support: counted variables whose values determine all the other counted ones."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import filterfalse

from satcount import _native
from satcount.budget import Budget
from satcount.formula import Formula
from satcount.prepare.schedule import Goal, load, prepare

_EFFORT = 2


class SupportSearch:
    """`variables` is a support at all times, so a search that is stopped still has an answer."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._problem: _native.Problem | None = None
        self.is_minimal = False

    def run(self, budget: Budget, *, minimal: bool) -> None:
        """A minimal support is one from which no variable can be left out; not the smallest."""
        meter = _native.Meter(budget.check)
        problem = load(self._formula, (), meter, weights=False)
        prepared = prepare(
            problem, meter, has_xors=bool(self._formula._packed.xors), goal=Goal.SUPPORT
        )
        self._problem = prepared.problem
        while prepared.effort < _EFFORT:
            prepared = prepared.escalated
            self._problem = prepared.problem
        if minimal:
            # Variables that occur nowhere are needed only if there is a model at all.
            self._problem.decide(_native.UNLIMITED, meter)
            self._problem.shrink_support(_native.UNLIMITED, _native.UNLIMITED, meter)
            self.is_minimal = True

    @property
    def variables(self) -> Iterable[int]:
        counted = self._formula._counted
        if self._problem is None:
            return counted
        if self._problem.unsatisfiable:
            return []
        return filterfalse(set(self._problem.determined).__contains__, counted)
