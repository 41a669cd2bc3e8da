"""One run of the native search on one prepared problem, and its numbers in the user's terms."""

from __future__ import annotations

import decimal
import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from satcount import _native
from satcount._native import KeyKind, Lookahead
from satcount.methods.job import Answer, Job
from satcount.methods.method import Option
from satcount.numerals import decimal_context, from_binary, simplest
from satcount.prepare.schedule import Prepared, load, prepare
from satcount.steps import Steps, sliced

PRECISION = Option(
    "precision",
    "auto",
    "of a weighted count: exact fractions, or floating point",
    choices=("auto", "exact", "float"),
)

_CHEAP_BITS = 6_000
"""Up to this size, exact fractions slow a short search down by little."""
_DIGITS = 16
_TICKS_A_VARIABLE_BETWEEN_NOTES = 100
"""Working out the bounds takes a pass over the variables."""
_CACHE_SHARE = 0.92
"""The cache gives way before the process has used this share of its memory."""


@dataclass(frozen=True)
class Techniques:
    """See native/count/options.hpp."""

    components: bool = True
    learning: bool = True
    keys: KeyKind = KeyKind.hash
    activity: bool = True
    constrained_first: bool = False
    check_first: bool = False
    sat_calls: bool = True
    table_vars: int = 12
    lookahead: Lookahead = Lookahead.none
    cache_bytes: int = _native.UNLIMITED


def needs_floats(job: Job, prepared: Prepared) -> bool:
    problem, precision = prepared.problem, job.options.get("precision", "auto")
    # With mixed signs a sum can cancel, and floating point could then lose every digit.
    if not job.is_weighted or precision == "exact" or problem.has_negative_weight:
        return False
    is_short = prepared.effort <= 1 or problem.num_vars == 0
    return precision == "float" or not (is_short and problem.weight_bits <= _CHEAP_BITS)


class Counting:
    def __init__(self, job: Job, prepared: Prepared, techniques: Techniques) -> None:
        self._job, self.prepared, self._techniques = job, prepared, techniques
        self.uses_floats = needs_floats(job, prepared)
        options = _native.CountOptions(**vars(techniques), seed=job.stream.child("keys").seed())
        kind = _native.FloatSearch if self.uses_floats else _native.IntegerSearch
        self.search = kind(prepared.clausal, options, prepared.meter)
        # With no negative weight, a term of the count is rounded at most this often: a conversion,
        # a product and a sum for each variable and each factor, with room to spare.
        roundings = 8 * prepared.clausal.num_vars + 2 * prepared.problem.num_factors + 16
        self._error = roundings * 2.0**-53
        self._next_note = math.inf if prepared.problem.has_negative_weight else 0

    def answer(self) -> Steps[Answer]:
        yield from sliced(self._advance)
        total = self.search.result()
        if total is None:
            return (yield from no_weighty_model(self._job, self.prepared))
        if isinstance(total, int):
            count = simplest(total * self.prepared.factor)
            return Answer(count, count, count, 1, "exact", True)
        lower, upper = self._interval(total, total)
        value = self._scaled(total, 1, decimal.ROUND_HALF_EVEN)
        return Answer(value, lower, upper, 1, "exact", True, self._error + 10.0 ** (1 - _DIGITS))

    def _advance(self, ticks: int) -> bool | None:
        room = self.search.peak_cache_bytes + self._job.budget.spare_memory(_CACHE_SHARE)
        self.search.limit_cache(min(max(room, 1 << 20), self._techniques.cache_bytes))
        if self.search.run(ticks):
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
            bounds.satisfiable = True
        if self._job.is_weighted:
            lower, upper = self._interval(least, most)
            bounds.at_least(lower)
            bounds.at_most(upper)
        else:
            slack, factor = Fraction(self._error), self.prepared.factor
            bounds.at_least(math.ceil(_exactly(least) * (1 - slack)) * factor)
            bounds.at_most(math.floor(_exactly(most) * (1 + slack)) * factor)

    def _scaled(self, number: tuple[float, int], stretch: Decimal | int, rounding: str) -> Decimal:
        exact = decimal_context(40)
        factor = from_binary(*self.prepared.float_factor, exact)
        product = exact.multiply(exact.multiply(from_binary(*number, exact), factor), stretch)
        return decimal_context(_DIGITS, rounding).normalize(product)

    def _interval(
        self, least: tuple[float, int], most: tuple[float, int]
    ) -> tuple[Decimal, Decimal]:
        ends = [(least, Decimal(1 - self._error)), (most, Decimal(1 + self._error))]
        low, high = reversed(ends) if self.prepared.float_factor[0] < 0 else ends
        return self._scaled(*low, decimal.ROUND_FLOOR), self._scaled(*high, decimal.ROUND_CEILING)


def _exactly(number: tuple[float, int]) -> Fraction:
    mantissa, exponent = number
    return Fraction(mantissa) * Fraction(2) ** exponent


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
    return Answer(0, 0, 0, 1, "exact", satisfiable)
