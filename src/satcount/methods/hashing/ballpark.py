"""A rough level from a few cells, and the preparation that makes such cells affordable.

Nothing is promised about the level: methods only choose by it where to make their real trials.
"""

from __future__ import annotations

from collections.abc import Callable

from satcount.codes.families import Family
from satcount.methods.hashing.cells import Probe, cell_ticks, prepare_for_models
from satcount.methods.job import Job
from satcount.oracle.native import NativeOracle
from satcount.prepare.schedule import Prepared

CUTOFF = 4
_TRIALS = 2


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


def _search(job: Job, prepared: Prepared, family: Family, start: int, *, is_last: bool) -> int:
    oracle, stream = NativeOracle(prepared), job.stream.child(f"ballpark {prepared.effort}")
    ticks = cell_ticks(job) if is_last else prepared.allowance // 2

    def holds(level: int) -> bool:
        probe, total = Probe(family, level, CUTOFF, ticks), 0
        for trial in range(_TRIALS):
            cell = probe.run(prepared, oracle, stream.child(f"{level} {trial}"))
            if not (cell.is_settled or is_last):
                raise _TooSlowError
            if (total := total + cell.found) >= 2 * _TRIALS:
                return True
        return False

    return doubling_search(
        holds, start - int(prepared.factor).bit_length() + 1, prepared.support_size
    )


def ballpark(job: Job, family: Family, fewest: int, start: int = 0) -> tuple[Prepared, int] | int:
    """A problem and a level whose cells have about two models, or the count if there are few."""
    prepared = job.escalate(job.prepare())
    while True:
        prepared, found = prepare_for_models(job, prepared, fewest)
        if found < fewest:
            return int(found * prepared.factor)
        try:
            is_last = prepared.allowance >= cell_ticks(job)
            return prepared, _search(job, prepared, family, start, is_last=is_last)
        except _TooSlowError:
            prepared = job.escalate(prepared)
