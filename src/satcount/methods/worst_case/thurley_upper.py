"""An upper bound in time that the user chooses (Thurley 2012, Theorem 1.3).

Guarantee: the interval holds with chance at least 1 - delta. A round visits every point of nested
cells, from one point up to 2^dimensions, and u is the first level at which no model is left. By
Cantelli's inequality a cell with a mean above 8 is empty with chance below 1/9, which gives the
upper bound 2^(u + 3). By Markov's, one with a mean below 1/8 has a model with chance below 1/8,
which gives the lower bound 2^(u - 4) if a model was seen. The answer takes the median of u.
"""

from __future__ import annotations

from satcount import _native
from satcount.codes.families import DENSE
from satcount.codes.tails import majority_rounds, median
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.reach import FORCE, require_in_reach
from satcount.methods.worst_case.thurley import MOST_POINTS, SOURCE
from satcount.prepare.prepared import Prepared
from satcount.runtime.streams import Stream


def _first_empty_level(prepared: Prepared, work: tuple[int, Stream]) -> int:
    least, stream = work
    width = prepared.support_size
    hashing, rows = DENSE.draw(width, width, stream, prepared.meter), _native.HashRows(width)
    for index in range(width):
        rows.append(hashing.row(index))
        prepared.meter.charge(width // 8)
    for level in range(width, least - 1, -1):
        if _native.CellEnumeration(prepared.evaluator, rows, level).count(1, _native.UNLIMITED):
            return level + 1
    return least


def _run(context: Context) -> Answer:
    question, bounds = context.question, context.bounds
    prepared = context.preprocessor.at_level(2)
    least = max(0, prepared.support_size - question.options["dimensions"])
    rounds = majority_rounds(question.accuracy.delta, 1 / 9, 1 / 8)
    require_in_reach(
        question.options["force"],
        rounds << (prepared.support_size - least + 1),
        MOST_POINTS,
        "points at worst",
    )
    work = ((least, question.stream.child(f"round {number}")) for number in range(rounds))
    levels = sorted(context.resources.spread(_first_empty_level, prepared, work))
    if levels[-1] == 0:  # the cell of level 0 is everything
        return Answer.exact(prepared, 0)
    if levels[-1] > least:
        bounds.at_least(prepared, 1)
    level = median(levels)
    bounds.at_most(prepared, 2 ** (level + 3), is_probabilistic=True)
    if level > max(least, 4):
        bounds.at_least(prepared, 2 ** (level - 4), is_probabilistic=True)
    return bounds.answer()


THURLEY_UPPER = Method(
    name="thurley-upper",
    run=_run,
    guarantee="bounds",
    accepts=UNWEIGHTED_CNF,
    summary="an upper bound from visiting every point of small cells",
    source=f"{SOURCE}, Theorem 1.3",
    options=(
        Option(
            "dimensions", 24, "the largest cell has 2 to this power points", least=0, most=10**6
        ),
        FORCE,
    ),
)
