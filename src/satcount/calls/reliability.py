"""One call of `importance` or `cutsets`. Both read their answer from a circuit."""

from __future__ import annotations

import math

from satcount import _native
from satcount.calls.call import Call
from satcount.calls.compilation import compiled_question
from satcount.calls.given import Given
from satcount.core.errors import UsageError
from satcount.core.option import Option
from satcount.core.packed import Packed
from satcount.core.reliability import CutSet, CutSets, Importance, Importances

CUT_SETS = Option("n", 10, "", least=0, most=1e9)
_Wide = tuple[float, int]
_ONE = 1.0, 0
_BYTES_A_SET = 300


def _ratio(above: _Wide, below: _Wide = _ONE) -> float:
    if not below[0]:
        return math.copysign(math.inf, above[0]) if above[0] else math.nan
    try:
        return math.ldexp(above[0] / below[0], above[1] - below[1])
    except OverflowError:
        return math.copysign(math.inf, above[0])


def _product(one: _Wide, other: _Wide) -> _Wide:
    return one[0] * other[0], one[1] + other[1]


def _question(given: Given, call: Call) -> tuple[_native.Question, _native.Circuit, Packed]:
    queries, assume, weights = compiled_question(given, call)
    if queries.outline.is_network:
        raise UsageError("the variables of a network are not independent events: use marginals")
    return *queries.whole_question(assume, weights), queries.outline


def _labels(outline: Packed) -> dict[int, str | int]:
    """A name that several variables have stands for none of them."""
    by_name: dict[str | int, int] = {}
    for var, name in outline.name_table().items():
        by_name[name] = 0 if name in by_name else var
    return {var: name for name, var in by_name.items()}


def importances(given: Given, call: Call) -> Importances:
    question, gates, outline = _question(given, call)
    helpers, labels = outline.helpers, _labels(outline)
    with call.budget.enforced():
        found = _native.sensitivities(question, helpers.start, helpers.stop)
    if found is None:
        raise UsageError("a variable weighs 0 both ways, so it has no probability")
    top, events = found[0], {}
    for var, (chance, if_true, if_false, gap) in sorted(
        zip(gates.variables(), found[1], strict=True)
    ):
        if var not in helpers:
            events[labels.get(var, var)] = Importance(
                probability=_ratio(chance),
                birnbaum=_ratio(gap),
                fussell_vesely=_ratio(_product(chance, gap), top),
                achievement_worth=_ratio(if_true, top),
                reduction_worth=_ratio(top, if_false),
                diagnosis=_ratio(_product(chance, if_true), top),
            )
    ranked = sorted(events.items(), key=lambda item: -item[1].fussell_vesely if top[0] else 0)
    return Importances(dict(ranked), _ratio(top), tuple(call.notes))


def cut_sets(given: Given, how_many: int, call: Call) -> CutSets:
    how_many = CUT_SETS.checked(how_many)
    question, _, outline = _question(given, call)
    helpers, labels = outline.helpers, _labels(outline)
    with call.budget.enforced():
        total, found = _native.minimal_sets(question, helpers.start, helpers.stop, how_many)
    call.budget.require(_BYTES_A_SET * len(found))
    sets = [
        CutSet(tuple(labels.get(var, var) for var in own), _ratio(chance)) for own, chance in found
    ]
    return CutSets(total, sets, tuple(call.notes))
