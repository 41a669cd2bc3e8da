"""The hash counter of Chakraborty, Meel and Vardi (Handbook of Satisfiability, section 26.2).

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta; `codes.rounds` has the proof.
A count below the cell limit is exact.
"""

from __future__ import annotations

from collections.abc import Callable
from statistics import median_low

from satcount.codes.dense import DenseHash
from satcount.codes.rounds import Plan, classic_plan
from satcount.methods.job import Answer, Job
from satcount.methods.method import UNWEIGHTED_CNF, Method, Option
from satcount.oracle.cms import CmsOracle, require_cms
from satcount.oracle.native import NativeOracle
from satcount.oracle.protocol import NestedHash, Oracle
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, Task, finish
from satcount.streams import Stream


def first_small_level(
    oracle: Oracle, hashing: NestedHash, limit: int, guess: int
) -> Steps[tuple[int, int]]:
    """The first level whose cell has fewer than `limit` models, and their number.

    Level 0 must be known to be full. The search gallops away from the guess, then bisects. The
    cells are nested, so the guess changes only the cost.
    """
    full, small, size = 0, None, 0
    level, stride = max(1, guess), 1
    while small != full + 1:
        found = yield from oracle.count(hashing, level, limit)
        if found == limit:
            full = level
        else:
            small, size = level, found
        if small is None:
            level += stride
        elif found < limit and found > 2:
            # The size tells how far off the answer is, and models found here count again there.
            level = max(full + 1, small - max(1, (limit // found).bit_length() - 1))
        elif full == 0:
            level = max(small // 2, small - stride, 1)
        else:
            level = (full + small) // 2
        stride *= 2
    return small, size


class Hashing:
    """The hash counter on one prepared problem: first a pilot, then the rounds."""

    def __init__(self, job: Job, prepared: Prepared, oracle: Oracle, plan: Plan) -> None:
        self._job, self._prepared, self._oracle, self._plan = job, prepared, oracle, plan
        self._guess = 0
        self.pilot = Task(self._pilot(), prepared.meter)

    def _hash(self, stream: Stream) -> NestedHash:
        return DenseHash(self._prepared.support_size, stream)

    def _pilot(self) -> Steps[int]:
        """Counts up to the limit, and if that is reached finds roughly which level the rounds need.

        It has a random stream of its own, so giving up on it when it is slow does not bias them.
        """
        limit = self._plan.limit
        hashing = self._hash(self._job.stream.child(f"pilot {self._prepared.effort}"))
        for wanted in (1, limit):
            found = yield from self._oracle.count(hashing, 0, wanted)
            self._job.bounds.at_least(found * self._prepared.factor)
            if found < wanted:
                return found
        # Asking for a few models is far cheaper than filling each cell on the way.
        level, _ = yield from first_small_level(
            self._oracle, hashing, _PILOT_LIMIT, hashing.width - 1
        )
        self._guess = level - (limit // _PILOT_LIMIT).bit_length() + 2
        return limit

    def answer(self) -> Steps[Answer]:
        found = yield from self.pilot.until(float("inf"))
        assert found is not None
        limit, factor = self._plan.limit, self._prepared.factor
        if found < limit:
            return Answer.exact(found * factor)
        estimates = []
        for number in range(self._plan.rounds):
            hashing = self._hash(self._job.stream.child(f"round {number}"))
            level, size = yield from first_small_level(self._oracle, hashing, limit, self._guess)
            estimates.append(max(2 * size, limit) << (level - 1))
            self._guess = level
        return self._job.estimate(median_low(estimates) * factor)


_PILOT_LIMIT = 2


def _run(job: Job) -> Answer:
    make_oracle: Callable[[Prepared], Oracle] = NativeOracle
    if job.options["oracle"] == "cms":
        require_cms()
        make_oracle = lambda prepared: CmsOracle(prepared, job.budget)  # noqa: E731
    plan = classic_plan(job.epsilon, job.delta)
    prepared = job.prepare()
    while True:
        prepared = job.escalate(prepared)
        hashing = Hashing(job, prepared, make_oracle(prepared), plan)
        if finish(hashing.pilot.until(4 * prepared.allowance)) is not None:
            return finish(hashing.answer())


APPROXMC = Method(
    name="approxmc",
    run=_run,
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="cuts the models into cells with random XORs, and counts one cell",
    source="Chakraborty, Meel and Vardi 2021, section 26.2",
    options=(
        Option("oracle", "native", "the solver that counts cells", choices=("native", "cms")),
    ),
)
