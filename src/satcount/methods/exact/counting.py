"""The search as a counter, with its numbers in the user's terms."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import FLOAT_DIGITS, decimal_context, exact_binary, from_binary
from satcount.engine.answer import Answer, zero_count
from satcount.engine.context import Context
from satcount.engine.question import Question
from satcount.methods.exact.search import Computation, Count, Techniques, Wide, usual_kernel
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, until_done


def allows_floats(question: Question, prepared: Prepared) -> bool:
    # With mixed signs a sum can cancel, and floating point could then lose every digit.
    is_positive = question.instance.is_weighted and not prepared.problem.is_signed
    return is_positive and question.options.get("precision") != "exact"


def needs_floats(question: Question, prepared: Prepared) -> bool:
    """Fractions are used unasked where they are short, and the search is too."""
    problem = prepared.problem
    is_cheap = (
        prepared.level <= 1 or not problem.num_vars
    ) and problem.weight_bits <= tuning.fraction_bits
    is_asked = question.options.get("precision") == "float"
    return allows_floats(question, prepared) and (is_asked or not is_cheap)


def rounding_error(prepared: Prepared, further: int = 0) -> float:
    """With no negative weight, a term of the count is rounded only in a conversion, a product and a
    sum for each variable and each factor. This leaves room to spare."""
    return (
        8 * prepared.clausal.num_vars + 2 * prepared.problem.num_factors + 16 + further
    ) * 2.0**-53


def rounded_answer(prepared: Prepared, total: tuple[float, int], further: int = 0) -> Answer:
    """It takes the problem's count in floating point."""
    fine = decimal_context(40)
    value = fine.multiply(from_binary(*total, fine), from_binary(*prepared.float_factor, fine))
    error = rounding_error(prepared, further) + 10.0 ** (1 - FLOAT_DIGITS)
    return Answer.counted(decimal_context(FLOAT_DIGITS).normalize(value), error, True)


def counted_answer(prepared: Prepared, total: Count, further: int = 0) -> Answer:
    """From the count of a problem that has a model."""
    real, other = (total, 0) if isinstance(total, int) else total
    if isinstance(real, float):
        return rounded_answer(prepared, (real, other), further)
    return Answer.counted(prepared.times_factor((real, other)), None, True)


class Counting(Computation[Answer]):
    def __init__(
        self, context: Context, prepared: Prepared, techniques: Techniques | None = None
    ) -> None:
        question = context.question
        self._uses_floats = needs_floats(question, prepared)
        domain: Literal["float", "integer"] = "float" if self._uses_floats else "integer"
        kernel = usual_kernel(question, domain, drops_variables=True)
        super().__init__(
            context, prepared, kernel._replace(techniques=techniques or kernel.techniques)
        )
        self.is_final = self._uses_floats or not allows_floats(question, prepared)
        self.has_bounds = not (prepared.problem.is_signed or prepared.instance.is_signed)
        self._next_note = 0 if self.has_bounds else math.inf

    def suits(self, prepared: Prepared) -> bool:
        return needs_floats(self.context.question, prepared) == self._uses_floats

    def conclude(self, total: Count, sums: int, meter: _native.Meter) -> Answer:
        return counted_answer(replace(self.prepared, meter=meter), total, sums)

    def without_model(self) -> Steps[Answer]:
        return zero_count(self.prepared)

    def observe(self, bounds: Callable[[], tuple[Wide, Wide]], sums: int) -> None:
        prepared, known = self.prepared, self.context.bounds
        # Working out the bounds takes a pass over the variables.
        if (spent := prepared.meter.ticks) >= self._next_note:
            self._next_note = spent + tuning.note_interval * prepared.problem.num_vars
            least, most = bounds()
            slack = Fraction(rounding_error(prepared, sums))
            known.at_least(prepared, exact_binary(*least) * (1 - slack))
            known.at_most(prepared, exact_binary(*most) * (1 + slack))

    def steps(self, scores: _native.Scores | None = None) -> Steps[Answer]:
        """Runs the search to its end, with no help."""
        meter, budget = self.prepared.meter, self.context.resources.budget
        search: Any = self.kernel.search(self.problem, meter)
        if scores is not None:
            search.restart(scores)

        def advance(ticks: int) -> bool:
            if self.kernel.run(search, ticks, budget.spare_memory(tuning.cache_share)):
                return True
            self.observe(search.bounds, 0)
            return False

        yield from until_done(advance)
        total = search.result()
        return (
            (yield from self.without_model()) if total is None else self.conclude(total, 0, meter)
        )
