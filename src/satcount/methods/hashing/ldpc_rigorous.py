"""Counting without pairwise independence (Achlioptas and Theodoropoulos 2019, Algorithms 3 and 4).

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta (Theorems 3 and 4). Half of
delta goes to the lower bound that it starts from. The paper's tolerance 1 +- d is within ours for d
= epsilon / (1 + epsilon).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from satcount.codes.families import DENSE, Family, Ldpc
from satcount.core.errors import UsageError
from satcount.core.numerals import briefly
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.question import Question
from satcount.engine.reach import FORCE, require_in_reach
from satcount.engine.resources import Resources
from satcount.methods.hashing import ldpc_lower
from satcount.methods.hashing.cells import CELL_SECONDS, Probe, cells
from satcount.methods.hashing.pilot import doubling_search, rough_level
from satcount.prepare.prepared import Prepared
from satcount.runtime.streams import Stream

_MOST_CALLS = 1_000_000
_MOST_SOCKETS = 12_000
"""The weight enumerator takes the square of this in bits."""
_LOG_LEAST_MEAN = 2
"""The proof needs Boost only at levels whose mean is at least 2 / tolerance, which is 6 or more."""
_NESTED_LEVELS = 5
"""The search among nested cells visits about so many."""


class Schedule(NamedTuple):
    """b and t of Algorithm 3."""

    cutoff: int
    trials: int


def schedule(tolerance: Fraction, boost: Fraction, events: int, theta: float) -> Schedule:
    xi = 8 / tolerance
    cutoff = math.ceil(xi + 2 * (xi + xi**2 * (boost - 1)))
    return Schedule(
        cutoff, math.ceil(Fraction(2 * cutoff**2, 9) * Fraction(math.log(events / theta)))
    )


def _boosts(
    question: Question, resources: Resources, family: Ldpc, width: int, levels: range
) -> Iterator[Fraction]:
    from satcount.codes import boost

    bound = boost.packing if question.options["boost"] == "packing" else boost.theorem_5
    for level in levels:
        resources.budget.check()
        if family.is_dense_at(level):
            continue
        if width * family.degree > _MOST_SOCKETS:
            raise UsageError(f"the Boost over {width} variables is out of reach: use --hash dense")
        if (value := bound(width, level, family.degree, level + _LOG_LEAST_MEAN)) is None:
            raise UsageError(
                f"Theorem 5 does not apply to {level} rows of degree {family.degree}, as their "
                "collision chance is not monotone: use --boost packing"
            )
        yield value


def _ldpc_schedule(
    question: Question,
    resources: Resources,
    family: Ldpc,
    width: int,
    levels: range,
    tolerance: Fraction,
) -> Schedule:
    def costed(boost: Fraction) -> Schedule:
        plan = schedule(tolerance, boost, 2 * max(width, 3), question.accuracy.delta / 2)
        calls = plan.trials * len(levels)
        why = f"with a Boost of {briefly(boost)}, which --hash dense would make 1"
        require_in_reach(
            question.options["force"], calls, _MOST_CALLS, f"solver calls or more, {why}"
        )
        return plan

    largest, plan = Fraction(1), costed(Fraction(1))
    for boost in _boosts(question, resources, family, width, levels):
        if boost > largest:
            largest, plan = boost, costed(boost)
    calls = briefly(plan.trials * len(levels))
    resources.record.tell(f"at most {calls} solver calls, with a Boost of {briefly(largest)}")
    return plan


def _averages(
    stream: Stream,
    resources: Resources,
    prepared: Prepared,
    family: Family,
    plan: Schedule,
    *,
    nested: bool,
) -> Callable[[int], Fraction]:
    """A_i. Nested cells come from the same hashes at every level."""

    @cache
    def average(level: int) -> Fraction:
        own = stream.child("nested" if nested else f"level {level}")
        found = cells(resources, prepared, Probe(family, level, plan.cutoff), own, plan.trials)
        return Fraction(sum(cell.found for cell in found), plan.trials)

    return average


def _run(context: Context) -> Answer:
    question, resources, bounds = context.question, context.resources, context.bounds
    epsilon = Fraction(str(question.accuracy.epsilon))
    tolerance = min(epsilon / (1 + epsilon), Fraction(1, 3))
    # From this many models on, rounding the estimate up stays within 1 + epsilon.
    fewest = math.ceil(max(4 / tolerance, 1 / (epsilon - tolerance)))
    lower_family = Ldpc(ldpc_lower.DEGREE.checked(ldpc_lower.DEGREE.default))
    rough = rough_level(
        question,
        context.preprocessor,
        lower_family,
        fewest,
        question.options[ldpc_lower.START.name],
    )
    if isinstance(rough, Answer):
        return rough
    prepared, width = rough[0], rough[0].support_size
    delta = question.accuracy.delta / 2
    level = ldpc_lower.confirmed_level(
        question, resources, bounds, prepared, lower_family, rough[1], delta
    )
    known = max(fewest, 1 << level)

    # The proof looks only at the first level whose mean is below 8 / tolerance, and the next.
    def first_level(count: int) -> int:
        return max(0, int(tolerance * count / 4).bit_length() - 1)

    levels = range(first_level(known), first_level(1 << width) + 2)
    enough = (1 - tolerance) * 4 / tolerance
    if question.options["hash"] == "dense":
        plan = schedule(tolerance, Fraction(1), 5, delta)
        calls = plan.trials * min(_NESTED_LEVELS, len(levels))
        require_in_reach(question.options["force"], calls, _MOST_CALLS, "solver calls")
        resources.record.tell(f"about {briefly(calls)} solver calls")
        average = _averages(question.stream, resources, prepared, DENSE, plan, nested=True)
        level = levels[0] + doubling_search(
            lambda up: average(levels[up]) >= enough, 2, len(levels) - 1
        )
    else:
        family = Ldpc(question.options["degree"], distinct=False)
        plan = _ldpc_schedule(question, resources, family, width, levels, tolerance)
        average = _averages(question.stream, resources, prepared, family, plan, nested=False)
        level = next((level for level in reversed(levels) if average(level) >= enough), levels[0])
    return bounds.estimate(
        prepared, max(known, math.ceil(average(level) * 2**level)), question.accuracy
    )


LDPC_RIGOROUS = Method(
    name="ldpc-rigorous",
    run=_run,
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="a guarantee from short XORs, for very many solver calls",
    source=f"{ldpc_lower.SOURCE}, Algorithms 3 and 4",
    options=(
        Option("hash", "ldpc", "the family of XOR rows", choices=("ldpc", "dense")),
        Option("degree", 9, ldpc_lower.DEGREE.help, least=1, most=64),
        Option("boost", "packing", "the bound on Boost", choices=("packing", "theorem5")),
        ldpc_lower.START,
        CELL_SECONDS,
        FORCE,
    ),
)
