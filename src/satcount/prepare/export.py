"""A prepared problem as a formula again, for other tools to count."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from fractions import Fraction

from satcount import _native
from satcount.budget import Budget
from satcount.formula import Formula, Packed
from satcount.numerals import in_full, simplest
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
    clauses: Iterable[Iterable[int]] = (),
    xors: Iterable[Iterable[int]] = (),
) -> Formula:
    """The problem's constraints and some more, without its weights and its factor."""
    added = Formula(clauses, num_vars, xors=xors, project=shown)
    return added._extended(num_vars, problem.clauses(), problem.xors())


def to_formula(prepared: Prepared, original: Formula) -> tuple[Formula, list[int]]:
    problem = prepared.problem
    multiplier = Fraction(prepared.factor * original.multiplier)
    literals, texts = array("i"), []
    for var, pair in problem.weights():
        # The kernels hold whole numbers, which tools that count in doubles would overflow on.
        scale = abs(pair[0]) + abs(pair[1])
        multiplier *= scale
        literals.extend((var, -var))
        texts += [f"{in_full(Fraction(weight, scale))} " for weight in pair]

    # A weight counts only on a shown variable, and showing a defined variable changes nothing else.
    shown = sorted({*problem.support(), *literals[::2]})
    needs_projection = problem.num_hidden > 0 or original._packed.shown is not None
    packed = Packed(
        problem.num_vars,
        problem.clauses(),
        problem.xors(),
        memoryview(array("i", shown)) if needs_projection else None,
        memoryview(literals),
        "".join(texts) or None,
        False,
        simplest(multiplier),
    )
    return Formula._from_packed(packed), sorted(set(problem.defined()).difference(shown))
