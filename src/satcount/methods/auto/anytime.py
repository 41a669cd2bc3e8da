"""Likely bounds that tighten for as long as the count is not known.

Half of the job's delta goes to decimation, whose bound is valid at any time. The other half goes to
epochs of random cells, of which epoch k gets a share of 1 / (k (k + 1)). An epoch chooses its
levels by pilots, before its real trials are drawn.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from itertools import count

from satcount import _native
from satcount.codes.families import DENSE, Family, Ldpc
from satcount.codes.markov import MarkovBound
from satcount.codes.tails import least_chance
from satcount.methods.job import Job
from satcount.methods.ladder import Ladder
from satcount.methods.sampling.bpcount import DAMPING, Belief
from satcount.methods.sampling.decimation import Coin, Trial, trial_steps
from satcount.numerals import logarithm
from satcount.oracle.native import Cell, NativeOracle
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, Task

_NARROW_BITS = 2
_FIRST_TICKS = 100_000
_CELL_LIMIT = 8
_SHORT_ROWS = Ldpc(3)


def _by_decimation(job: Job, ladder: Ladder, meter: _native.Meter) -> Steps[None]:
    bound, residual = MarkovBound(job.delta / 2), math.inf
    for number in count():
        prepared, ticks = ladder.highest(meter), 10 * _FIRST_TICKS + meter.ticks // 100
        trial = Trial(
            Belief(float(DAMPING.default)),
            Coin.BIASED,
            ticks,
            residual,
            job.stream.child(f"decimation {number}"),
        )
        outcome = yield from trial_steps(prepared, trial)
        residual = 1.1 * outcome.left + 1 if outcome.log2 > -math.inf else residual
        bound.add(outcome.log2 + prepared.log2_factor)
        job.bounds.at_least(job.below(outcome.log2_seen + prepared.log2_factor))
        job.bounds.likely_at_least(job.below(bound.lower))
        yield


class _Epoch:
    def __init__(self, job: Job, prepared: Prepared, number: int) -> None:
        self._job, self._prepared, self._oracle = job, prepared, NativeOracle(prepared)
        self._delta = job.delta / (4 * number * (number + 1))
        self._ticks = (_FIRST_TICKS + 5 * prepared.problem.num_literals) * 3 ** min(number - 1, 20)
        self._most_in_a_group = 4 ** min(number + 1, 20)
        self._trials = math.ceil(-math.log2(self._delta)) + 2 * number
        self._streams = map(job.stream.child(f"epoch {number}").child, count())

    def _cell(self, family: Family, level: int, limit: int) -> Steps[Cell]:
        prepared = self._prepared
        hashing = family.draw(prepared.support_size, level, next(self._streams), prepared.meter)
        return self._oracle.count_within(hashing, level, limit, self._ticks)

    def _bisect(
        self, family: Family, low: int, high: int, is_low: Callable[[Cell], bool]
    ) -> Steps[int]:
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (
                (middle, high)
                if is_low((yield from self._cell(family, middle, 1)))
                else (low, middle)
            )
        return low

    def _levels(self) -> tuple[int, int]:
        known, factor = self._job.bounds.shared.answer(), self._prepared.log2_factor
        low, high = (
            logarithm(bound, 2) - factor if bound else 0 for bound in (known.lower, known.upper)
        )
        return max(0, int(low)), math.ceil(high)

    def bound_by_groups(self) -> None:
        prepared = self._prepared
        # It cannot be paused, and epochs may pass quickly, so its budget follows the work done.
        budget = min(20 * self._ticks, 30 * _FIRST_TICKS + prepared.meter.ticks // 4)
        counts = prepared.problem.group_counts(self._most_in_a_group, budget, prepared.meter)
        product = math.prod(count**groups for count, groups in Counter(counts).items())
        self._job.bounds.at_most(product * prepared.factor)

    def lower(self) -> Steps[None]:
        known, most = self._levels()
        level = yield from self._bisect(_SHORT_ROWS, known, most, lambda cell: cell.found > 0)
        if level < known + 2:
            return
        bound, factor = MarkovBound(self._delta), self._prepared.log2_factor
        for _ in range(self._trials):
            found = (yield from self._cell(_SHORT_ROWS, level - 2, _CELL_LIMIT)).found
            bound.add(math.log2(found) + level - 2 + factor if found else -math.inf)
            self._job.bounds.at_least(found * self._prepared.factor)
            self._job.bounds.likely_at_least(self._job.below(bound.lower))

    def upper(self) -> Steps[None]:
        """As in `mbound`. A cell that is given up never counts as empty."""
        least, known = self._levels()
        level = 2 + (yield from self._bisect(DENSE, least, known, lambda cell: cell != (0, True)))
        if level >= known:
            return
        empty = 0
        for done in range(1, self._trials + 1):
            empty += (yield from self._cell(DENSE, level, 1)) == (0, True)
            if done - empty > self._trials // 2:
                return
        odds = 1 / least_chance(empty, self._trials, self._delta) - 1
        self._job.bounds.likely_at_most(
            (math.ceil(odds * 2**20) << level >> 20) * self._prepared.factor
        )


def _by_cells(job: Job, ladder: Ladder, meter: _native.Meter) -> Steps[None]:
    for number in count(1):
        epoch = _Epoch(job, ladder.highest(meter), number)
        epoch.bound_by_groups()
        yield
        yield from epoch.lower()
        yield from epoch.upper()
        meter.charge(_FIRST_TICKS)
        yield


def narrow(job: Job, ladder: Ladder, meter: _native.Meter) -> Steps[None]:
    sources = (_by_decimation,) if job.is_weighted else (_by_decimation, _by_cells)
    tasks = [Task(source(job, ladder, meter), meter) for source in sources]
    while True:
        known = job.bounds.shared.answer()
        if (
            known.lower
            and known.upper
            and logarithm(known.upper, 2) - logarithm(known.lower, 2) < _NARROW_BITS
        ):
            return
        min(tasks, key=lambda task: task.ticks).step()
        yield
