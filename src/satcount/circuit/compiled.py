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
        self, form: _native.Diagram | _native.ModuleBdds, instance: Instance, budget: Budget
    ) -> None:
        outline = instance.formula.outline()
        legend = outline.legend and outline.legend._replace(outputs=())
        if instance.structure is not None and legend is not None and legend.num_helpers:
            legend = legend._replace(num_helpers=0, aliases=())  # A fault tree's gates are gone.
            outline = outline._replace(num_vars=legend.num_own)
        self._form, self.budget = form, budget
        self._outline = outline._replace(multiplier=1, legend=legend)

    def stored(self) -> Stored:
        meter = self.budget.meter()
        if isinstance(self._form, _native.Diagram):
            self._form.reduce(meter)
        return Stored(self._form.circuit(meter), self._outline)

    def count(self, precision: str) -> tuple[Number | Complex, float | None, bool]:
        """The count, a bound on its relative error if it is rounded, and whether there is a
        model."""
        form, meter = self._form, self.budget.meter()
        if form.is_empty:
            return 0, None, False
        if self._outline.weights is None and isinstance(form, _native.Diagram):
            return form.num_paths(meter), None, True
        if self._outline.weights is not None:
            names = _native.true_circuit().covering(form.variables(), meter)
            rounded = Queries(Stored(names, self._outline), self.budget).count_on(form, precision)
            if rounded and rounded[0]:
                return *rounded, True
            precision = "float" if rounded else "exact"
        queries = Queries(self.stored(), self.budget)
        count, error = queries.count(None, None, precision)
        return count, error, count != 0 or queries.is_satisfiable(None)
