"""The search as a counter, with its numbers in the user's terms."""

from __future__ import annotations

import decimal
import math
from decimal import Decimal
from fractions import Fraction

from satcount import _native
from satcount.bignum import product
from satcount.methods.answer import Answer
from satcount.methods.exact.run import Run, Techniques
from satcount.methods.job import Job
from satcount.numerals import FLOAT_DIGITS, decimal_context, exact_binary, from_binary
from satcount.prepare.schedule import Prepared, load, prepare
from satcount.steps import Steps

_CHEAP_BITS = 6_000
"""Up to this size, exact fractions slow a short search down by little."""
_TICKS_A_VARIABLE_BETWEEN_NOTES = 100
"""Working out the bounds takes a pass over the variables."""


_WIDEST_TABLE = 28
_TABLE_PATIENCE = 24
"""In allowances."""


def allows_floats(job: Job, prepared: Prepared) -> bool:
    # With mixed signs a sum can cancel, and floating point could then lose every digit.
    is_positive = not prepared.problem.is_signed
    return job.is_weighted and is_positive and job.options.get("precision") != "exact"


def needs_floats(job: Job, prepared: Prepared) -> bool:
    if not allows_floats(job, prepared):
        return False
    problem, precision = prepared.problem, job.options.get("precision")
    is_short = prepared.effort <= 1 or problem.num_vars == 0
    return precision == "float" or not (is_short and problem.weight_bits <= _CHEAP_BITS)


class Counting(Run[Answer]):
    search: _native.IntegerSearch | _native.FloatSearch | _native.ComplexSearch

    def __init__(self, job: Job, prepared: Prepared, techniques: Techniques | None = None) -> None:
        super().__init__(job, prepared, techniques)
        self._uses_floats = needs_floats(job, prepared)
        whole = (
            _native.ComplexSearch if prepared.problem.has_complex_weight else _native.IntegerSearch
        )
        kind = _native.FloatSearch if self._uses_floats else whole
        self.search = kind(prepared.clausal, self._options, prepared.meter)
        # With no negative weight, a term of the count is rounded at most this often: a conversion,
        # a product and a sum for each variable and each factor, with room to spare.
        roundings = 8 * prepared.clausal.num_vars + 2 * prepared.problem.num_factors + 16
        self._error = roundings * 2.0**-53
        self._next_note = math.inf if prepared.problem.is_signed else 0

    def suits(self, prepared: Prepared) -> bool:
        return needs_floats(self._job, prepared) == self._uses_floats

    def answer(self) -> Steps[Answer]:
        yield from self._to_the_end()
        total = self.search.result()
        if total is None:
            return (yield from no_weighty_model(self._job, self.prepared))
        if self._uses_floats:
            return self._rounded(total)  # type: ignore[arg-type]
        parts = (total, 0) if isinstance(total, int) else (int(total[0]), total[1])
        return Answer.counted(self.prepared.times_factor(parts), None, True)

    def without_search(self, decomposer: _native.Decomposer) -> Steps[Answer | None]:
        job, prepared = self._job, self.prepared
        if (
            not allows_floats(job, prepared)
            or prepared.clausal.num_hidden
            or decomposer.width > _WIDEST_TABLE
        ):
            return None
        buckets = _native.Buckets(prepared.clausal, decomposer, prepared.meter)
        if (
            buckets.ticks > _TABLE_PATIENCE * prepared.allowance
            or buckets.peak_bytes > job.budget.spare_memory(0.5)
        ):
            return None
        job.trace("summing the variables out of tables")
        job.outlook.next_step = buckets.ticks
        yield
        if (total := buckets.sum()) is None:
            return None
        return self._rounded(total) if total[0] else (yield from no_weighty_model(job, prepared))

    def _rounded(self, total: tuple[float, int]) -> Answer:
        value = self._scaled(total, 1, decimal.ROUND_HALF_EVEN)
        return Answer.counted(value, self._error + 10.0 ** (1 - FLOAT_DIGITS), True)

    def _advance(self, ticks: int) -> bool | None:
        if super()._advance(ticks):
            return True
        spent = self.prepared.meter.ticks
        if spent >= self._next_note:
            self._next_note = (
                spent + _TICKS_A_VARIABLE_BETWEEN_NOTES * self.prepared.problem.num_vars
            )
            self._note_bounds()
        return None

    def _note_bounds(self) -> None:
        least, most = self.search.bounds()
        bounds = self._job.bounds
        if least[0]:
            bounds.has_model()
        if self._job.is_weighted:
            lower, upper = self._interval(least, most)
            bounds.at_least(lower)
            bounds.at_most(upper)
        else:
            slack, factor = Fraction(self._error), self.prepared.factor
            bounds.at_least(product(math.ceil(exact_binary(*least) * (1 - slack)), factor))
            bounds.at_most(product(math.floor(exact_binary(*most) * (1 + slack)), factor))

    def _scaled(self, number: tuple[float, int], stretch: Decimal | int, rounding: str) -> Decimal:
        exact = decimal_context(40)
        factor = from_binary(*self.prepared.float_factor, exact)
        product = exact.multiply(exact.multiply(from_binary(*number, exact), factor), stretch)
        return decimal_context(FLOAT_DIGITS, rounding).normalize(product)

    def _interval(
        self, least: tuple[float, int], most: tuple[float, int]
    ) -> tuple[Decimal, Decimal]:
        low, high = (least, Decimal(1 - self._error)), (most, Decimal(1 + self._error))
        return self._scaled(*low, decimal.ROUND_FLOOR), self._scaled(*high, decimal.ROUND_CEILING)


def no_weighty_model(job: Job, prepared: Prepared) -> Steps[Answer]:
    """The count is zero. If models of weight zero were cut, the formula may still have one."""
    satisfiable = False
    if prepared.problem.cut_zero_weights:
        job.bounds.at_least(0)
        job.bounds.at_most(0)
        meter = prepared.meter
        plain = prepare(load(job.formula, job.assume, meter, weights=False), meter, has_xors=True)
        while (verdict := plain.problem.decide(4 * plain.allowance, meter)) is None:
            yield
            plain = plain.escalated
        satisfiable = verdict
    return Answer.counted(0, None, satisfiable)
