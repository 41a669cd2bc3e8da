"""A weighted count from the heaviest models of random cells (Ermon, Gomes, Sabharwal and Selman
2013).

Let b_i be the weight of the 2^i-th heaviest model. The heaviest model of a cell of level i is below
b_(i+2) with chance at most 1/5 (Cantelli), and above b_(i-2) with chance at most 1/4 (Markov). If
the medians M_i are all between those, then M_0 + the sum of 2^i M_(i+1) is from 1/8 to 4 times the
count.

Guarantee: scaled by sqrt(2), within a factor sqrt(32); and within 1 + epsilon through copies.
"""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import zip_longest

from satcount import _native
from satcount.codes.families import DENSE
from satcount.codes.tails import majority_rounds, median
from satcount.core.numerals import two_to
from satcount.engine.context import EstimatePart
from satcount.engine.method import ANY_CNF, Method
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.hashing.stockmeyer import amplifying
from satcount.prepare.prepared import Prepared
from satcount.runtime.streams import Stream

FACTOR = math.sqrt(32) * 1.0001


def _heaviest_by_level(prepared: Prepared, stream: Stream) -> list[float]:
    width, meter = prepared.support_size, prepared.meter
    hashing = DENSE.draw(width, width, stream, meter)
    rows = _native.HashRows(width)
    found = list[float]()
    while len(rows) < width:
        rows.append(hashing.row(len(rows)))
        if (weight := _native.heaviest_in_cell(prepared.problem, rows, len(rows), meter)) is None:
            break
        found.append(weight)
    return found


def heaviest(prepared: Prepared) -> float:
    """log2 of the largest weight of a model, which there must be."""
    weight = _native.heaviest_in_cell(
        prepared.problem, _native.HashRows(prepared.support_size), 0, prepared.meter
    )
    assert weight is not None
    return weight


def _estimate(
    question: Question, resources: Resources, prepared: Prepared, _: EstimatePart
) -> Fraction:
    rounds = majority_rounds(question.accuracy.delta / max(1, prepared.support_size), 1 / 5, 1 / 4)
    runs = resources.spread(_heaviest_by_level, prepared, map(question.stream.child, range(rounds)))
    medians = (median(level) for level in zip_longest(*runs, fillvalue=-math.inf))
    terms = (two_to(weight + level + 0.5) for level, weight in enumerate(medians))
    return sum(terms, two_to(heaviest(prepared) + 0.5))


WISH = Method(
    name="wish",
    run=amplifying(_estimate, FACTOR),
    guarantee="pac",
    accepts=ANY_CNF,
    summary="quantiles of the weights, from the heaviest models of random cells",
    source="Chakraborty, Meel and Vardi 2021, section 26.5.1",
)
