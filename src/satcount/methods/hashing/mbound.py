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
from satcount.core import tuning
from satcount.core.numerals import two_to
from satcount.core.option import TRIALS, Option
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context, CountPart
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.hashing.approxmc import DENSITY
from satcount.methods.hashing.cells import CELL_SECONDS, Probe, cell_ticks, cells
from satcount.methods.hashing.pilot import CUTOFF, rough_level
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream


def _settings(question: Question) -> tuple[FixedDensity, int]:
    trials = question.options[TRIALS.name] or usual_trials(question.accuracy.delta)
    return FixedDensity(question.options[DENSITY.name]), trials


def _by_satisfiability(
    question: Question, resources: Resources, bounds: Bounds, prepared: Prepared, rough: int
) -> None:
    family, trials = _settings(question)
    has_upper = family.density == 0.5
    delta = question.accuracy.delta / (1 + has_upper)

    def least_share(level: int, found: int) -> Fraction:
        probe = Probe(family, level, 1, cell_ticks(question))
        outcomes = cells(
            resources, prepared, probe, question.stream.child(f"cells with {found}"), trials
        )
        return Fraction(
            least_chance(sum(cell == (found, True) for cell in outcomes), trials, delta)
        )

    level = question.options["rows"] or rough + 1
    bounds.at_least(prepared, least_share(level, 1) * 2**level, is_probabilistic=True)
    level = question.options["rows"] or rough + 3
    if not has_upper:
        bounds.notes.append("short rows give no upper bound of their own")
    elif empty := least_share(level, 0):
        bounds.at_most(prepared, (1 / empty - 1) * 2**level, is_probabilistic=True)


def _count_cell(prepared: Prepared, trial: tuple[Probe, Stream, CountPart]) -> float:
    probe, stream, count_part = trial
    hashing = probe.family.draw(prepared.support_size, probe.level, stream, prepared.meter)
    rows = _native.HashRows(hashing.width)
    rows.append(b"".join(map(hashing.row, range(probe.level))))
    cell = _native.cell_of(prepared.problem, rows, probe.level, prepared.meter)
    found, _ = finish(count_part(cell, prepared.meter, probe.ticks))
    return math.log2(int(found)) + probe.level if found else -math.inf


def _hybrid(
    question: Question,
    resources: Resources,
    bounds: Bounds,
    prepared: Prepared,
    rough: int,
    count_part: CountPart,
) -> None:
    family, trials = _settings(question)
    level = question.options["rows"] or max(1, rough - tuning.hybrid_cell_bits)
    probe, bound = (
        Probe(family, level, 0, cell_ticks(question)),
        MarkovBound(question.accuracy.delta),
    )
    work = ((probe, question.stream.child(f"hybrid {n}"), count_part) for n in range(trials))
    for done, estimate in enumerate(resources.spread(_count_cell, prepared, work), 1):
        bound.add(estimate, is_last=done == trials)
        bounds.at_least(prepared, two_to(bound.lower), is_probabilistic=True)


def _run(context: Context) -> Answer:
    question, resources, bounds = context.question, context.resources, context.bounds
    rough = rough_level(question, context.preprocessor, _settings(question)[0], 4 * CUTOFF)
    if isinstance(rough, Answer):
        return rough
    if question.options["hybrid"]:
        _hybrid(question, resources, bounds, *rough, context.count_part)
    else:
        _by_satisfiability(question, resources, bounds, *rough)
    return bounds.answer()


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
