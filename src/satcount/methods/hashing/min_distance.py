"""An interval from XORs that are the shorter the further the models lie apart (Boreale and Gorla
2019).

Guarantee: the interval holds with chance at least 1 - delta, and is alpha + beta + 1 bits wide. A
cell of s rows has a model with chance below 2^-alpha if the count is below 2^(s - alpha). It has
none with chance at most gamma / (1 + gamma) if the count is above 2^(s + beta) and the bound B is
at most gamma (Proposition 3.2, Theorem 3.9). Each step of a bisection takes a vote of cells, until
one side leads by k. The odds of a wrong vote are at most gamma, so by the gambler's ruin the wrong
side wins with chance at most gamma^k. Far from the count, that ends sooner than a fixed majority.

Only the upper bound rests on the distance. Shrinking the support would destroy a distance, so a
problem whose distance is used keeps every counted variable.
"""

from __future__ import annotations

import math
from itertools import accumulate
from typing import NamedTuple

from satcount.codes.bch import bch_code
from satcount.codes.families import FixedDensity
from satcount.codes.feasibility import VarianceBound, code_pays
from satcount.core.errors import UsageError
from satcount.core.numerals import confidence_in_words, two_to
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.hashing.cells import (
    CELL_SECONDS,
    Probe,
    cell_ticks,
    endless_cells,
    first_models,
    prepare_for_models,
)
from satcount.prepare.distance import embedded, has_close_pair, keeping_distances
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Task, finish

_FEWEST = 2
_FARTHEST_SOUGHT = 32
"""A formula with one model has every distance."""


class _Space(NamedTuple):
    """A problem whose models differ in at least `distance` variables of its support."""

    prepared: Prepared
    distance: int


def _proved_distance(bounds: Bounds, loaded: Prepared, ticks: int) -> int:
    """The largest that the solver proves, with so many ticks for each."""
    distance, meter = 1, loaded.meter
    while loaded.factor == 1 and distance < min(loaded.support_size, _FARTHEST_SOUGHT):
        search = Task(has_close_pair(loaded.problem, distance + 1, meter), meter)
        if finish(search.until(ticks)) is not False:
            break
        distance += 1
    bounds.notes.append(f"the models are at a distance of at least {distance}")
    return distance


def _require_distance(loaded: Prepared, distance: int) -> None:
    # A factor comes from a counted variable that is free.
    if loaded.factor > 1 or finish(has_close_pair(loaded.problem, distance, loaded.meter)):
        raise UsageError(
            f"the claimed distance is wrong: two models differ in fewer than {distance} variables"
        )


def _narrow(
    question: Question,
    resources: Resources,
    bounds: Bounds,
    plain: _Space,
    coded: _Space | None,
    *,
    is_proved: bool,
) -> int:
    """Bisects, and returns the upper bound."""
    alpha, beta = question.options["alpha"], question.options["beta"]
    gamma = max(1 / (2**alpha - 1), 2**-beta)
    width = plain.prepared.support_size
    low, high = 0, max(1, math.ceil(width - beta))
    lead = math.ceil(
        math.log(question.accuracy.delta / max(1, (high - 1).bit_length())) / math.log(gamma)
    )

    def has_models(rows: int) -> bool:
        pays = coded and code_pays(
            rows, width, coded.prepared.support_size, beta, coded.distance, gamma
        )
        prepared, distance = coded if coded and pays else plain
        density = VarianceBound(rows, prepared.support_size, beta, distance).least_density(gamma)
        facts = {
            "rows": rows,
            "row_length": density * prepared.support_size,
            "in_the_code": bool(pays),
        }
        resources.record.note("min-distance", prepared.level, facts)
        probe = Probe(FixedDensity(density), rows, 1)
        votes = (
            2 * cell.found - 1
            for cell in endless_cells(resources, prepared, probe, question.stream.child(rows), lead)
        )
        return next(total for total in accumulate(votes) if abs(total) == lead) > 0

    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if has_models(middle) else (low, middle)
        bounds.at_least(plain.prepared, two_to(-alpha) * 2**low, is_probabilistic=True)
        if is_proved:
            bounds.at_most(plain.prepared, two_to(beta) * 2**high, is_probabilistic=True)
    return math.floor(two_to(beta) * (1 << high)) * int(plain.prepared.factor)


def _run(context: Context) -> Answer:
    question, bounds, preprocessor = context.question, context.bounds, context.preprocessor
    claim, embeds = question.options["distance"], question.options["embed"]
    if embeds and claim < 2:
        raise UsageError("embed needs a distance of at least 2 for its code: give --distance")
    loaded = keeping_distances(preprocessor.load()) if claim != 1 and not embeds else None
    distance = (
        1 if loaded is None else claim or _proved_distance(bounds, loaded, cell_ticks(question))
    )
    if loaded is not None and distance > 1:
        prepared, found = loaded, first_models(bounds, loaded, _FEWEST).found
    else:
        prepared, found = prepare_for_models(preprocessor, preprocessor.at_level(2), _FEWEST)
    if found < _FEWEST:
        if found and distance > 1 and prepared.factor > 1 and question.options["check_distance"]:
            _require_distance(prepared, distance)
        return Answer.exact(prepared, found)

    is_claimed = claim > 1 and not embeds
    if is_claimed and question.options["check_distance"]:
        _require_distance(prepared, distance)
    coded = (
        _Space(embedded(prepared, bch_code(prepared.support_size, claim)), claim)
        if embeds
        else None
    )
    is_proved = not is_claimed or question.options["check_distance"]
    upper = _narrow(
        question, context.resources, bounds, _Space(prepared, distance), coded, is_proved=is_proved
    )
    answer = bounds.answer()
    if is_proved:
        return answer
    bounds.notes.append(
        f"the upper bound rests on your claim of distance {claim}, which was not checked; "
        f"if that holds, so does the interval, with confidence "
        f"{confidence_in_words(bounds.confidence)}"
    )
    return Answer(None, answer.lower, max(upper, answer.lower or 0), None, "heuristic", True)


MIN_DISTANCE = Method(
    name="min-distance",
    run=_run,
    guarantee="bounds",
    accepts=UNWEIGHTED_CNF,
    summary="an interval from XORs that are shorter where the models lie far apart",
    source="Boreale and Gorla 2019",
    options=(
        Option(
            "distance",
            0,
            "any two models differ in so many counted variables; 0 searches",
            least=0,
            most=10_000,
        ),
        Option("check_distance", True, "prove the claimed distance with the solver"),
        Option("embed", False, "make that distance by a BCH code, wherever it shortens the rows"),
        Option("alpha", 1.5, "bits of slack below", least=1.1, most=30),
        Option("beta", 1.5, "bits of slack above", least=1.1, most=30),
        CELL_SECONDS,
    ),
)
