"""A rough level from a few cells, and the preparation that makes such cells affordable.

Nothing is promised about the level: methods only choose by it where to make their real trials.
"""

from __future__ import annotations

from collections.abc import Callable

from satcount.codes.families import Family
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.methods.hashing.cells import Probe, cell_ticks, prepare_for_models
from satcount.oracle.native import NativeOracle
from satcount.prepare.prepared import Prepared

CUTOFF = 4


class _TooSlowError(Exception):
    pass


def doubling_search(holds: Callable[[int], bool], start: int, most: int) -> int:
    """A level that holds, or 0, with the next one failing or above `most`."""
    low, high, stride = 0, most + 1, 1
    level = min(max(start, 1), most)
    while low < level < high:
        if not holds(level):
            high = level
            break
        low, level, stride = level, level + stride, 2 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _search(
    question: Question, prepared: Prepared, family: Family, start: int, *, is_last: bool
) -> int:
    # The label is part of what a seed means, so it stays as released.
    oracle, stream = NativeOracle(prepared), question.stream.child(f"ballpark {prepared.level}")
    ticks = cell_ticks(question) if is_last else prepared.time_slice // 2

    def holds(level: int) -> bool:
        probe, total = Probe(family, level, CUTOFF, ticks), 0
        for trial in range(tuning.level_pilot_trials):
            cell = probe.run(prepared, oracle, stream.child(f"{level} {trial}"))
            if not (cell.is_settled or is_last):
                raise _TooSlowError
            if (total := total + cell.found) >= 2 * tuning.level_pilot_trials:
                return True
        return False

    return doubling_search(
        holds, start - int(prepared.factor).bit_length() + 1, prepared.support_size
    )


def rough_level(
    question: Question, preprocessor: Preprocessor, family: Family, fewest: int, start: int = 0
) -> tuple[Prepared, int] | Answer:
    """A problem and a level whose cells have about two models, or the count if there are few."""
    prepared = preprocessor.at_level(1)
    while True:
        prepared, found = prepare_for_models(preprocessor, prepared, fewest)
        if found < fewest:
            return Answer.exact(prepared, found)
        try:
            is_last = prepared.time_slice >= cell_ticks(question)
            return prepared, _search(question, prepared, family, start, is_last=is_last)
        except _TooSlowError:
            prepared = preprocessor.next_level(prepared)
