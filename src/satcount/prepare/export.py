"""A prepared problem as a formula again, for other tools to count."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable
from itertools import zip_longest

from satcount import _native
from satcount.bignum import multiplied
from satcount.budget import Budget
from satcount.complex import Complex, over, times
from satcount.formats.output import polled
from satcount.formula import Formula, Packed
from satcount.numerals import in_full
from satcount.prepare.schedule import Prepared, load, prepare

_EFFORT = 3


def simplified(formula: Formula, budget: Budget) -> tuple[Formula, list[int]]:
    """A smaller formula with the same count, and its further variables that the shown ones fix."""
    meter = _native.Meter(budget.check)
    prepared = prepare(load(formula, (), meter), meter, has_xors=bool(formula._packed.xors))
    while prepared.effort < _EFFORT:
        prepared = prepared.escalated
    return to_formula(prepared, formula)


def extended(
    problem: _native.Problem,
    num_vars: int,
    shown: Iterable[int],
    meter: _native.Meter,
    clauses: Iterable[Iterable[int]] = (),
    xors: Iterable[Iterable[int]] = (),
) -> Formula:
    """The problem's constraints and some more, without its weights and its factor."""
    added = Formula(
        polled(clauses, meter.poll), num_vars, xors=polled(xors, meter.poll), project=shown
    )
    return added._extended(num_vars, problem.clauses(), problem.xors())


def to_formula(prepared: Prepared, original: Formula) -> tuple[Formula, list[int]]:
    problem = prepared.problem
    poll = prepared.meter.poll
    multiplier = times(prepared.times_factor((1, 0)), original.multiplier, poll)
    literals, texts, scales = array("i"), [], []
    for var, pair in polled(problem.complex_weights(), poll):
        # The kernels hold whole numbers, which tools that count in doubles would overflow on.
        scales.append(sum(abs(part) for weight in pair for part in weight))
        literals.extend((var, -var))
        texts += [f"{in_full(over(weight, scales[-1]))} " for weight in pair]
    while len(scales) > 1:
        scales = [
            multiplied(a, b, poll) for a, b in zip_longest(scales[::2], scales[1::2], fillvalue=1)
        ]
    multiplier = times(multiplier, math.prod(scales), poll)

    num_vars, clauses = problem.num_vars, problem.clauses()
    if isinstance(multiplier, Complex):
        # A multiplier is real, so this one becomes the weight of a further variable that is true.
        num_vars += 1
        clauses = memoryview(array("i", bytes(clauses)) + array("i", (num_vars, 0)))
        literals.extend((num_vars, -num_vars))
        texts += [f"{in_full(multiplier, poll)} ", "1 "]
        multiplier = 1

    # A weight counts only on a shown variable, and showing a defined variable changes nothing else.
    shown = sorted({*problem.support(), *literals[::2]})
    needs_projection = problem.num_hidden > 0 or original._packed.shown is not None
    packed = Packed(
        num_vars,
        clauses,
        problem.xors(),
        memoryview(array("i", shown)) if needs_projection else None,
        memoryview(literals),
        "".join(texts) or None,
        False,
        multiplier,
    )
    return Formula._from_packed(packed), sorted(set(problem.defined()).difference(shown))
