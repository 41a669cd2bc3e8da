"""An instance that a strategy has compiled from its structure, for any query."""

from __future__ import annotations

from satcount import _native
from satcount.circuit.queries import Queries
from satcount.core.complex import Complex
from satcount.core.numerals import Number
from satcount.formats.nnf import Stored
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget


class Compiled:
    """It is over the variables of the instance's own formula, and holds its assumptions. Like any
    answer, its counts lack the formula's multiplier."""

    def __init__(
        self, form: _native.Diagram | _native.Circuit, instance: Instance, budget: Budget
    ) -> None:
        outline = instance.formula.outline()
        legend = outline.legend and outline.legend._replace(outputs=())
        self._form, self.budget = form, budget
        self._outline = outline._replace(multiplier=1, legend=legend)

    def stored(self) -> Stored:
        if isinstance(self._form, _native.Diagram):
            meter = self.budget.meter()
            self._form.reduce(meter)
            self._form = self._form.circuit(meter)
        return Stored(self._form, self._outline)

    def count(self, precision: str) -> tuple[Number | Complex, float | None, bool]:
        """The count, a bound on its relative error if it is rounded, and whether there is a
        model."""
        if isinstance(diagram := self._form, _native.Diagram):
            meter = self.budget.meter()
            if diagram.is_empty or self._outline.weights is None:
                return diagram.num_paths(meter), None, not diagram.is_empty
            names = _native.true_circuit().covering(diagram.variables(), meter)
            weighed = Queries(Stored(names, self._outline), self.budget)
            if rounded := weighed.count_on(diagram, precision):
                return *rounded, True
            precision = "exact"
        queries = Queries(self.stored(), self.budget)
        count, error = queries.count(None, None, precision)
        return count, error, count != 0 or queries.is_satisfiable(None)
