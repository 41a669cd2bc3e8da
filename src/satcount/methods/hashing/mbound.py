"""Bounds from whether random cells have a model (Gomes, Sabharwal and Selman 2009, section 20.3.2).

Guarantee: the interval holds with chance at least 1 - delta. Let a cell have mu models on average.

- It has one with chance at most mu (Markov), whatever the rows.
- Under dense rows it has none with chance at most 1 / (1 + mu) (Cantelli).

Clopper and Pearson's bound turns the outcomes, mixed or not, into a least value of each chance. A
cell that is given up counts for neither. The hybrid counts cells with the exact counter; a count
times 2^rows has the true count as its mean, which is what `codes.markov` needs.
"""

from __future__ import annotations

import math
from fractions import Fraction

from satcount import _native
from satcount.codes.families import FixedDensity
from satcount.codes.markov import MarkovBound, usual_trials
from satcount.codes.tails import least_chance
from satcount.methods.answer import Answer
from satcount.methods.exact.within import count_within
from satcount.methods.hashing.approxmc import DENSITY
from satcount.methods.hashing.ballpark import CUTOFF, ballpark
from satcount.methods.hashing.cells import CELL_SECONDS, Probe, cell_ticks, cells
from satcount.methods.job import Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.numerals import two_to
from satcount.option import TRIALS, Option
from satcount.prepare.schedule import Prepared
from satcount.streams import Stream

_HYBRID_CELL_BITS = 8


def _by_satisfiability(
    job: Job, prepared: Prepared, family: FixedDensity, rough: int, trials: int
) -> None:
    has_upper = family.density == 0.5
    delta = job.delta / (1 + has_upper)

    def least_share(level: int, found: int) -> Fraction:
        probe = Probe(family, level, 1, cell_ticks(job))
        outcomes = cells(job, prepared, probe, job.stream.child(f"cells with {found}"), trials)
        return Fraction(
            least_chance(sum(cell == (found, True) for cell in outcomes), trials, delta)
        )

    level = job.options["rows"] or rough + 1
    job.bounds.likely_at_least(math.ceil(least_share(level, 1) * 2**level) * prepared.factor)
    level = job.options["rows"] or rough + 3
    if not has_upper:
        job.notes.append("short rows give no upper bound of their own")
    elif empty := least_share(level, 0):
        job.bounds.likely_at_most(math.floor((1 / empty - 1) * 2**level) * prepared.factor)


def _count_cell(prepared: Prepared, trial: tuple[Probe, Stream]) -> float:
    probe, stream = trial
    hashing = probe.family.draw(prepared.support_size, probe.level, stream, prepared.meter)
    rows = _native.HashRows(hashing.width)
    rows.append(b"".join(map(hashing.row, range(probe.level))))
    cell = _native.cell_of(prepared.problem, rows, probe.level, prepared.meter)
    found, _ = count_within(cell, prepared.meter, probe.ticks)
    return math.log2(found) + probe.level if found else -math.inf


def _hybrid(job: Job, prepared: Prepared, family: FixedDensity, rough: int, trials: int) -> None:
    level = job.options["rows"] or max(1, rough - _HYBRID_CELL_BITS)
    probe, bound = Probe(family, level, 0, cell_ticks(job)), MarkovBound(job.delta)
    streams = (job.stream.child(f"hybrid {number}") for number in range(trials))
    for done, estimate in enumerate(
        job.spread(_count_cell, prepared, ((probe, stream) for stream in streams)), 1
    ):
        bound.add(estimate, is_last=done == trials)
        job.bounds.likely_at_least(math.ceil(two_to(bound.lower)) * prepared.factor)


def _run(job: Job) -> Answer:
    family = FixedDensity(job.options[DENSITY.name])
    rough = ballpark(job, family, 4 * CUTOFF)
    if isinstance(rough, int):
        return Answer.exact(rough)
    trials = job.options["trials"] or usual_trials(job.delta)
    (_hybrid if job.options["hybrid"] else _by_satisfiability)(
        job, rough[0], family, rough[1], trials
    )
    return job.bounds.answer()


MBOUND = Method(
    name="mbound",
    run=_run,
    guarantee="bounds",
    accepts=UNWEIGHTED_CNF,
    summary="bounds from whether the formula stays satisfiable under random XORs",
    source="Gomes, Sabharwal and Selman 2009, section 20.3.2",
    options=(
        DENSITY,
        Option("rows", 0, "XORs over the support; 0 lets a pilot choose", least=0, most=1e6),
        TRIALS,
        Option("hybrid", False, "count the cells with the exact counter, for a lower bound"),
        CELL_SECONDS,
    ),
)
