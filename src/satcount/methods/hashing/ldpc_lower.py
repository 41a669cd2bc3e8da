"""Lower bounds from short XORs (Achlioptas and Theodoropoulos 2019, Algorithms 1 and 2).

Guarantee: the bound is above the truth with chance at most delta, whatever the rows. With fewer
than 2^i models a cell of level i has less than one on average, so by Hoeffding's inequality t
cells, each counted up to 4, average 2 with chance at most exp(-t/8). A cell that is given up counts
the models found in it, which can only lower the sum.
"""

from __future__ import annotations

import math

from satcount.codes.families import Family, Ldpc
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.hashing.cells import CELL_SECONDS, Probe, cell_ticks, cells
from satcount.methods.hashing.pilot import CUTOFF, rough_level
from satcount.prepare.prepared import Prepared

SOURCE = "Achlioptas and Theodoropoulos 2019"
# With an even degree the rows sum to zero, so half the cells would be empty.
DEGREE = Option("degree", 5, "each variable is in so many LDPC rows", least=1, most=64)
START = Option(
    "start", 0, "log2 of a known lower bound, where the search begins", least=0, most=1e9
)
OPTIONS = (DEGREE, START, CELL_SECONDS)


def is_at_least(
    question: Question,
    resources: Resources,
    prepared: Prepared,
    family: Family,
    level: int,
    trials: int,
) -> bool:
    """Algorithm 1. False means that it does not know."""
    probe, total = Probe(family, level, CUTOFF, cell_ticks(question)), 0
    for done, cell in enumerate(
        cells(resources, prepared, probe, question.stream.child(f"lower {level}"), trials), 1
    ):
        total += cell.found
        if total >= 2 * trials or total + CUTOFF * (trials - done) < 2 * trials:
            break
    return total >= 2 * trials


def confirmed_level(
    question: Question,
    resources: Resources,
    bounds: Bounds,
    prepared: Prepared,
    family: Family,
    rough: int,
    delta: float,
) -> int:
    """Algorithm 2 from line 15. The problem has at least 2^level models, but for delta."""
    most_tests = max(1, rough.bit_length())
    trials = math.ceil(8 * math.log(most_tests / delta))
    level, stride = rough - 1, 2
    while level > 0 and not is_at_least(question, resources, prepared, family, level, trials):
        level, stride = level - stride, 2 * stride
    level = max(level, 0)
    bounds.at_least(prepared, 2**level, is_probabilistic=True)
    return level


def _run(context: Context) -> Answer:
    question, bounds = context.question, context.bounds
    family = Ldpc(question.options[DEGREE.name])
    rough = rough_level(
        question, context.preprocessor, family, 4 * CUTOFF, question.options[START.name]
    )
    if isinstance(rough, Answer):
        return rough
    confirmed_level(
        question, context.resources, bounds, rough[0], family, rough[1], question.accuracy.delta
    )
    return bounds.answer()


LDPC_LOWER = Method(
    name="ldpc-lower",
    run=_run,
    guarantee="bounds",
    accepts=UNWEIGHTED_CNF,
    summary="a lower bound from short XORs",
    source=f"{SOURCE}, Algorithms 1 and 2",
    options=OPTIONS,
)
