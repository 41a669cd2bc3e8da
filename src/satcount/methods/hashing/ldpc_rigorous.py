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
from satcount.errors import UsageError
from satcount.methods.answer import Answer
from satcount.methods.hashing import ldpc_lower
from satcount.methods.hashing.ballpark import ballpark, doubling_search
from satcount.methods.hashing.cells import CELL_SECONDS, Probe, cells
from satcount.methods.job import Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.methods.reach import FORCE, require_in_reach
from satcount.numerals import briefly
from satcount.option import Option
from satcount.prepare.schedule import Prepared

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


def _boosts(job: Job, family: Ldpc, width: int, levels: range) -> Iterator[Fraction]:
    from satcount.codes import boost

    bound = boost.packing if job.options["boost"] == "packing" else boost.theorem_5
    for level in levels:
        job.budget.check()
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
    job: Job, family: Ldpc, width: int, levels: range, tolerance: Fraction
) -> Schedule:
    def costed(boost: Fraction) -> Schedule:
        plan = schedule(tolerance, boost, 2 * max(width, 3), job.delta / 2)
        calls = plan.trials * len(levels)
        why = f"with a Boost of {briefly(boost)}, which --hash dense would make 1"
        require_in_reach(job, calls, _MOST_CALLS, f"solver calls or more, {why}")
        return plan

    largest, plan = Fraction(1), costed(Fraction(1))
    for boost in _boosts(job, family, width, levels):
        if boost > largest:
            largest, plan = boost, costed(boost)
    calls = briefly(plan.trials * len(levels))
    job.tell(f"at most {calls} solver calls, with a Boost of {briefly(largest)}")
    return plan


def _averages(
    job: Job, prepared: Prepared, family: Family, plan: Schedule, *, nested: bool
) -> Callable[[int], Fraction]:
    """A_i. Nested cells come from the same hashes at every level."""

    @cache
    def average(level: int) -> Fraction:
        stream = job.stream.child("nested" if nested else f"level {level}")
        found = cells(job, prepared, Probe(family, level, plan.cutoff), stream, plan.trials)
        return Fraction(sum(cell.found for cell in found), plan.trials)

    return average


def _run(job: Job) -> Answer:
    epsilon = Fraction(str(job.epsilon))
    tolerance = min(epsilon / (1 + epsilon), Fraction(1, 3))
    # From this many models on, rounding the estimate up stays within 1 + epsilon.
    fewest = math.ceil(max(4 / tolerance, 1 / (epsilon - tolerance)))
    lower_family = Ldpc(ldpc_lower.DEGREE.checked(ldpc_lower.DEGREE.default))
    rough = ballpark(job, lower_family, fewest, job.options[ldpc_lower.START.name])
    if isinstance(rough, int):
        return Answer.exact(rough)
    prepared, width = rough[0], rough[0].support_size
    known = max(
        fewest,
        1 << ldpc_lower.confirmed_level(job, prepared, lower_family, rough[1], job.delta / 2),
    )

    # The proof looks only at the first level whose mean is below 8 / tolerance, and the next.
    def first_level(count: int) -> int:
        return max(0, int(tolerance * count / 4).bit_length() - 1)

    levels = range(first_level(known), first_level(1 << width) + 2)
    enough = (1 - tolerance) * 4 / tolerance
    if job.options["hash"] == "dense":
        plan = schedule(tolerance, Fraction(1), 5, job.delta / 2)
        calls = plan.trials * min(_NESTED_LEVELS, len(levels))
        require_in_reach(job, calls, _MOST_CALLS, "solver calls")
        job.tell(f"about {briefly(calls)} solver calls")
        average = _averages(job, prepared, DENSE, plan, nested=True)
        level = levels[0] + doubling_search(
            lambda up: average(levels[up]) >= enough, 2, len(levels) - 1
        )
    else:
        family = Ldpc(job.options["degree"], distinct=False)
        average = _averages(
            job,
            prepared,
            family,
            _ldpc_schedule(job, family, width, levels, tolerance),
            nested=False,
        )
        level = next((level for level in reversed(levels) if average(level) >= enough), levels[0])
    return job.estimate(max(known, math.ceil(average(level) * 2**level)) * prepared.factor)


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
