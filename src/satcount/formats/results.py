"""A result as text, made within the limits of its run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from satcount.core.complex import Complex
from satcount.core.numerals import Number, bit_size, in_full
from satcount.core.result import Result, abridged, is_long
from satcount.runtime.budget import Budget, Stopped, reason_of

Spell = Callable[[Number | Complex], str]
Layout = Callable[[Result, Spell], str]

_BYTES_A_BIT = 3
"""For GMP's work, the digits, and the copies that a layout makes."""
_NO_ROOM = "the count was found, but its digits could not be written within the limit"


def json_layout(result: Result, spell: Spell) -> str:
    return result._json(spell)


def plain_layout(problem_type: str | None, result: Result, spell: Spell) -> str:
    if result.count is None:
        return str(result)
    # The count in full, on the line that scripts written for ApproxMC look for.
    kind = "mc" if problem_type in (None, "mc", "pmc") else "wmc"
    return f"{result}\ns {kind} {spell(result.count)}"


def spelled(value: Number | Complex, budget: Budget) -> str:
    if bit_size(value) > 1 << 16:
        budget.require(_BYTES_A_BIT * bit_size(value))
    return in_full(value, budget.check)


def laid_out(result: Result, layout: Layout, budget: Budget) -> tuple[Result, str]:
    """The text, and the result that it shows: only an interval, if a limit leaves no room for
    millions of digits."""
    if result.complete:
        try:
            return result, layout(result, lambda value: spelled(value, budget))
        except (Stopped, MemoryError) as error:
            notes = (*result.notes, *[_NO_ROOM] * (result.count is not None))
            result = replace(abridged(result), stopped=reason_of(error), notes=notes)
    elif is_long(result):
        result = abridged(result)
    return result, layout(result, in_full)
