"""The search as a counter, with its numbers in the user's terms."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import FLOAT_DIGITS, decimal_context, exact_binary, from_binary, log2_of
from satcount.engine.answer import Answer, zero_count
from satcount.engine.question import Question
from satcount.methods.exact.search import Run
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps

Counter = _native.IntegerSearch | _native.FloatSearch | _native.ComplexSearch
Wide = tuple[float, int]
"""A mantissa and a power of two."""
Count = int | Wide | tuple[int, int]
"""As a search gives it: whole, in floating point, or a real and an imaginary part."""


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
    """From the problem's count in floating point."""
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


def counter_for(
    problem: _native.Problem, options: _native.CountOptions, meter: _native.Meter, *, floats: bool
) -> Counter:
    whole = _native.ComplexSearch if problem.has_complex_weight else _native.IntegerSearch
    return (_native.FloatSearch if floats else whole)(problem, options, meter)


class Counting(Run[Answer]):
    search: Counter

    def _start(self, options: _native.CountOptions) -> None:
        prepared = self.prepared
        self._uses_floats = needs_floats(self._question, prepared)
        self.search = counter_for(
            prepared.clausal, options, self._own_meter(), floats=self._uses_floats
        )
        self._has_bounds = not (prepared.problem.is_signed or prepared.instance.is_signed)
        self._next_note = 0 if self._has_bounds else math.inf

    def _own_meter(self) -> _native.Meter:
        return self.prepared.meter

    def suits(self, prepared: Prepared) -> bool:
        return needs_floats(self._question, prepared) == self._uses_floats

    def answer(self) -> Steps[Answer]:
        yield from self._to_the_end()
        if (total := self._total()) is None:
            return (yield from zero_count(self.prepared))
        return counted_answer(self.prepared, total, self._further_sums())

    def _total(self) -> Count | None:
        return self.search.result()

    def _further_sums(self) -> int:
        """That a term goes through, beyond those of one search."""
        return 0

    def _advance(self, ticks: int) -> bool | None:
        if self._run_for(ticks):
            return True
        self._note_now_and_then(self.search.bounds)
        return None

    def _note_now_and_then(self, bounds: Callable[[], tuple[Wide, Wide]]) -> None:
        prepared = self.prepared
        # Working out the bounds takes a pass over the variables.
        if (spent := prepared.meter.ticks) >= self._next_note:
            self._next_note = spent + tuning.note_interval * prepared.problem.num_vars
            least, most = bounds()
            slack = Fraction(rounding_error(prepared, self._further_sums()))
            self._ledger.at_least(prepared, exact_binary(*least) * (1 - slack))
            self._ledger.at_most(prepared, exact_binary(*most) * (1 + slack))
            if least[0] and (share := self.progress):
                self._ledger.hunch(prepared, "search", log2_of(least) - math.log2(share))
