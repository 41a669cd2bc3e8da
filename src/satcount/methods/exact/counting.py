"""The search as a counter, with its numbers in the user's terms."""

from __future__ import annotations

import math
from fractions import Fraction

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import FLOAT_DIGITS, decimal_context, exact_binary, from_binary, log2_of
from satcount.engine.answer import Answer, zero_count
from satcount.engine.question import Question
from satcount.methods.exact.search import Run
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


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


class Counting(Run[Answer]):
    search: _native.IntegerSearch | _native.FloatSearch | _native.ComplexSearch

    def _start(self, options: _native.CountOptions) -> None:
        prepared = self.prepared
        self._uses_floats = needs_floats(self._question, prepared)
        whole = (
            _native.ComplexSearch if prepared.problem.has_complex_weight else _native.IntegerSearch
        )
        kind = _native.FloatSearch if self._uses_floats else whole
        self.search = kind(prepared.clausal, options, prepared.meter)
        self._next_note = (
            math.inf if prepared.problem.is_signed or prepared.instance.is_signed else 0
        )

    def suits(self, prepared: Prepared) -> bool:
        return needs_floats(self._question, prepared) == self._uses_floats

    def answer(self) -> Steps[Answer]:
        yield from self._to_the_end()
        total = self.search.result()
        if total is None:
            return (yield from zero_count(self.prepared))
        if self._uses_floats:
            return rounded_answer(self.prepared, total)  # type: ignore[arg-type]
        parts = (total, 0) if isinstance(total, int) else (int(total[0]), total[1])
        return Answer.counted(self.prepared.times_factor(parts), None, True)

    def _advance(self, ticks: int) -> bool | None:
        if super()._advance(ticks):
            return True
        prepared = self.prepared
        # Working out the bounds takes a pass over the variables.
        if (spent := prepared.meter.ticks) >= self._next_note:
            self._next_note = spent + tuning.note_interval * prepared.problem.num_vars
            (least, most), slack = self.search.bounds(), Fraction(rounding_error(prepared))
            self._ledger.at_least(prepared, exact_binary(*least) * (1 - slack))
            self._ledger.at_most(prepared, exact_binary(*most) * (1 + slack))
            if least[0] and (share := self.search.progress):
                self._ledger.hunch(prepared, "search", log2_of(least) - math.log2(share))
        return None
