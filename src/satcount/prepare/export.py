"""A prepared problem as a formula again, for other tools to count."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

from satcount.core import tuning
from satcount.core.bignum import multiplied
from satcount.core.complex import Complex, over, times
from satcount.core.literals import concatenated, flatten
from satcount.core.numerals import in_full
from satcount.core.packed import Packed, pack
from satcount.core.polling import polled
from satcount.prepare.passes import first_stage, next_level
from satcount.prepare.prepared import Instance, Prepared
from satcount.runtime.budget import Budget


class Simplified(NamedTuple):
    formula: Packed
    determined: list[int]
    """Its further variables that the shown ones fix."""
    origins: list[int]
    """For each of its variables from 1 on, the user's variable that it is, or 0 for a new one."""


def simplified(formula: Packed, budget: Budget) -> Simplified:
    """A smaller formula with the same count."""
    prepared = first_stage(Instance(formula).load(budget.meter()))
    while prepared.level < tuning.simplify_level:
        prepared = next_level(prepared)
    return Simplified(*to_formula(prepared), prepared.problem.names())


def extended(
    prepared: Prepared,
    num_vars: int,
    shown: Iterable[int],
    clauses: Iterable[Iterable[int]] = (),
    xors: Iterable[Iterable[int]] = (),
) -> Instance:
    """The problem's constraints and some more, without its weights and its factor."""
    added = pack(clauses, num_vars, xors=xors, project=shown, poll=prepared.meter.poll)
    return Instance(added.extended(num_vars, prepared.problem.clauses(), prepared.problem.xors()))


def to_formula(prepared: Prepared) -> tuple[Packed, list[int]]:
    problem, original, poll = prepared.problem, prepared.instance.formula, prepared.meter.poll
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
        clauses = concatenated(clauses, flatten([[num_vars]], "clause"))
        literals.extend((num_vars, -num_vars))
        texts += [f"{in_full(multiplier, poll)} ", "1 "]
        multiplier = 1

    # A weight counts only on a shown variable, and showing a defined variable changes nothing else.
    shown = sorted({*problem.support(), *literals[::2]})
    needs_projection = problem.num_hidden > 0 or original.shown is not None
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
    return packed, sorted(set(problem.defined()).difference(shown))
