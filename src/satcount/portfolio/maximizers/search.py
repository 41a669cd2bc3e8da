"""Branch and bound on the exact search, which branches on the chosen variables first."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from satcount import _native
from satcount.core.numerals import exact_binary, to_binary
from satcount.methods.exact.counting import counted_answer, needs_floats, rounding_error
from satcount.methods.exact.search import Computation, Wide, usual_kernel
from satcount.methods.maximize.incumbent import Incumbent, Optimum
from satcount.portfolio.maximizers.candidates import choice_of, literals_of
from satcount.portfolio.strategies.search import Searching
from satcount.portfolio.strategy import GroupContext
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class _Maximizing(Computation[Optimum]):
    """A choice that is no better than the incumbent may be missed, or get too low a count."""

    is_final = False

    def __init__(self, context: GroupContext, prepared: Prepared) -> None:
        self._uses_floats = needs_floats(context.question, prepared)
        self._incumbent: Incumbent = context.question.state.exact
        domain: Any = "float" if self._uses_floats else "integer"
        kernel = usual_kernel(context.question, domain, drops_variables=True)
        super().__init__(context, prepared, kernel._replace(threshold=self._threshold))

    def _threshold(self) -> Wide | bytes:
        """The incumbent's count in the problem's own numbers."""
        lower = Fraction(self._incumbent.lower)
        if self._uses_floats:
            return (
                to_binary(lower / exact_binary(*self.prepared.float_factor)) if lower else (0.0, 0)
            )
        whole = math.floor(lower / self.prepared.factor)
        return b"\0" + whole.to_bytes(whole.bit_length() // 8 + 1, "little")

    def suits(self, prepared: Prepared) -> bool:
        return needs_floats(self.context.question, prepared) == self._uses_floats

    def _optimum(self) -> Optimum:
        return self._incumbent.optimum(6 * rounding_error(self.prepared) * self._uses_floats)

    def conclude(self, total: Any, sums: int, meter: _native.Meter) -> Optimum:
        value, codes = total
        answer = counted_answer(self.prepared, value)
        self._incumbent.offer(choice_of(literals_of(self.prepared, codes), answer))
        return self._optimum()

    def without_model(self) -> Steps[Optimum]:
        yield from ()
        return self._optimum()


class BranchAndBound(Searching[Optimum]):
    name, computation = "branch and bound", _Maximizing
    _lower: object = 0

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        """A better incumbent gives a higher threshold. The cache keeps most of the earlier work."""
        lower = self.context.question.state.exact.lower
        if self._run is not None and lower != self._lower:
            self._run.restart()
        self._lower = lower
        return super().pilot(prepared, rival_cost)
