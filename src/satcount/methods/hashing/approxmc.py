"""The hash counter of Chakraborty, Meel and Vardi (Handbook of Satisfiability, section 26.2).

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta; `codes.rounds` has the proof.
A count below the cell limit is exact. Rows of a fixed density below 1/2 have no proof.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from satcount.codes.families import SPARSE_DISPERSION, Family, FixedDensity, Hash, Sparse, Toeplitz
from satcount.codes.rounds import Plan, classic_plan, failure_bound, largest_mean
from satcount.codes.tails import median
from satcount.errors import UsageError
from satcount.methods.answer import Answer
from satcount.methods.job import Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.option import Option
from satcount.oracle.cms import CmsOracle, require_cms
from satcount.oracle.native import NativeOracle
from satcount.oracle.protocol import Oracle
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, Task, finish
from satcount.streams import Stream

DENSITY = Option(
    "density", 0.5, "each XOR takes each variable with this chance", least=0.001, most=0.5
)

_PILOT_LIMIT = 2
_PILOT_MODELS = 30
"""The pilot's search for the level costs about as much as finding this many models in a round."""


def first_small_level(
    count: Callable[[int], Steps[int]], limit: int, guess: int
) -> Steps[tuple[int, int]]:
    """The first level whose cell has fewer than `limit` models, and their number.

    Level 0 must be known to be full. The search gallops away from the guess, then bisects. If the
    cells are nested, the guess changes only the cost.
    """
    full, small, size = 0, None, 0
    level, stride = max(1, guess), 1
    while small != full + 1:
        found = yield from count(level)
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


def round_estimate(level: int, size: int, limit: int) -> int:
    return max(2 * size, limit) << (level - 1)


def _round_apart(prepared: Prepared, work: tuple[Family, int, int, Stream]) -> int:
    """With a solver of its own, which changes the cost of a round but not its result."""
    family, limit, guess, stream = work
    hashing = family.draw(prepared.support_size, 0, stream, prepared.meter)
    oracle = NativeOracle(prepared)
    search = first_small_level(lambda level: oracle.count(hashing, level, limit), limit, guess)
    return round_estimate(*finish(search), limit)


class Hashing:
    """The hash counter: a pilot, during which the problem may be replaced, and then the rounds."""

    def __init__(
        self, job: Job, plan: Plan, family: Family, make_oracle: Callable[[Prepared], Oracle]
    ) -> None:
        self._job, self._plan, self._family, self._make_oracle = job, plan, family, make_oracle
        self._prepared: Prepared | None = None
        self._guess = 0
        self.cost = math.inf
        """Once the pilot is done, the ticks that `answer` is likely to take."""

    def pilot(self, prepared: Prepared, ticks: int) -> Steps[bool]:
        """Goes on with the pilot for so many ticks. True if it is done."""
        if self._prepared is None or prepared.is_much_smaller_than(self._prepared):
            self._prepared, self._oracle = prepared, self._make_oracle(prepared)
            self._pilot = Task(self._survey(prepared), prepared.meter)
            self.cost = math.inf
        return (yield from self._pilot.until(self._pilot.ticks + ticks)) is not None

    def run(self, prepared: Prepared) -> Answer:
        # Where the rounds look long, it pays to try for a smaller support first.
        while (
            not finish(self.pilot(prepared, 2 * prepared.allowance))
            or self.cost > 30 * prepared.allowance
        ):
            prepared = self._job.escalate(prepared)
        return finish(self.answer())

    def _draw(self, prepared: Prepared, label: str) -> Hash:
        return self._family.draw(
            prepared.support_size, 0, self._job.stream.child(label), prepared.meter
        )

    def _search(self, hashing: Hash, limit: int, guess: int) -> Steps[tuple[int, int]]:
        return first_small_level(
            lambda level: self._oracle.count(hashing, level, limit), limit, guess
        )

    def _survey(self, prepared: Prepared) -> Steps[int]:
        """Counts up to the limit, and if that is reached finds roughly the level of the rounds.

        It has a random stream of its own, so giving up on it when it is slow does not bias them.
        """
        limit, oracle = self._plan.limit, self._oracle
        hashing = self._draw(prepared, "pilot hash")
        for wanted in (1, limit):
            found = yield from oracle.count(hashing, 0, wanted)
            self._job.bounds.at_least(found * prepared.factor)
            if found < wanted:
                self.cost = 0
                return found
        before = prepared.meter.ticks
        # Asking for a few models is far cheaper than filling each cell on the way.
        level, _ = yield from self._search(hashing, _PILOT_LIMIT, hashing.width - 1)
        self._guess = level - (limit // _PILOT_LIMIT).bit_length() + 2
        self.cost = (prepared.meter.ticks - before) * limit * self._plan.rounds / _PILOT_MODELS
        return limit

    def answer(self) -> Steps[Answer]:
        prepared, found, limit = self._prepared, self._pilot.answer, self._plan.limit
        assert prepared is not None and found is not None
        if found < limit:
            return Answer.exact(found * prepared.factor)
        estimates: list[int] = []
        plan, job = self._plan, self._job
        if job.workers is not None and plan.rounds > 1 and self._make_oracle is NativeOracle:
            work = (
                (self._family, limit, self._guess, job.stream.child(f"round {n}"))
                for n in range(plan.rounds)
            )
            estimates += job.spread(_round_apart, prepared, work)
        for number in range(len(estimates), plan.rounds):
            if number % 2:
                so_far = partial(failure_bound, plan._replace(rounds=number))
                job.interim(number // 2 + 1, median(estimates) * prepared.factor, so_far)
            hashing = self._draw(prepared, f"round {number}")
            self._guess, size = yield from self._search(hashing, limit, self._guess)
            estimates.append(round_estimate(self._guess, size, limit))
        return job.estimate(median(estimates) * prepared.factor)


def _run(job: Job) -> Answer:
    make_oracle: Callable[[Prepared], Oracle] = NativeOracle
    if job.options["oracle"] == "cms":
        require_cms()
        make_oracle = partial(CmsOracle, budget=job.budget)
    kind, density = job.options["hash"], job.options[DENSITY.name]
    if kind != "dense" and density != 0.5:
        raise UsageError(f"the hash {kind} has its own density")
    plan = classic_plan(job.epsilon, job.delta, SPARSE_DISPERSION if kind == "sparse" else 1)
    families: dict[str, Family] = {
        "dense": FixedDensity(density),
        "toeplitz": Toeplitz(),
        "sparse": Sparse(largest_mean(plan, job.epsilon)),
    }
    answer = Hashing(job, plan, families[kind], make_oracle).run(job.escalate(job.prepare()))
    return answer if density == 0.5 or answer.guarantee == "exact" else job.guess(answer.count or 0)


APPROXMC = Method(
    name="approxmc",
    run=_run,
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="cuts the models into cells with random XORs, and counts one cell",
    source="Chakraborty, Meel and Vardi 2021, section 26.2",
    options=(
        Option("hash", "dense", "the family of XOR rows", choices=("dense", "toeplitz", "sparse")),
        DENSITY,
        Option("oracle", "native", "the solver that counts cells", choices=("native", "cms")),
    ),
)
