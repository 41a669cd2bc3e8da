"""The exact counter: search first, and prepare and decompose more only as the search proves hard.

Guarantee: exact. With hashed cache keys, two components could be mistaken for each other; the
chance is about lookups * entries / 2^128, which is below 1e-18 for a search of 10^10 of each.
"""

from __future__ import annotations

import math

from satcount import _native
from satcount._native import KeyKind
from satcount.methods.exact.counting import PRECISION, Counting, Techniques, needs_floats
from satcount.methods.job import Answer, Job
from satcount.methods.method import ANY_CNF, Method, Option
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, Task, finish

CACHE_KEYS = Option(
    "cache_keys",
    "hash",
    "128-bit hashes, or exact keys that take more memory",
    choices=("hash", "exact"),
)

_TICKS_A_NODE = 200


class _Attempt:
    """The search on one prepared problem, along the best decomposition found for it so far."""

    def __init__(self, job: Job, prepared: Prepared, techniques: Techniques) -> None:
        self._job = job
        self.counting = Counting(job, prepared, techniques)
        self._decomposer = _native.Decomposer(
            prepared.clausal, job.stream.child("tree").seed(), prepared.meter
        )
        self._log_cost = math.inf
        self._task = Task(self.counting.answer(), prepared.meter)

    def is_outdone_by(self, prepared: Prepared) -> bool:
        own, other = self.counting.prepared.problem, prepared.problem
        return (
            prepared.is_much_smaller_than(self.counting.prepared)
            or other.num_vars < 0.95 * own.num_vars
            or other.num_hidden < 0.9 * own.num_hidden
            or needs_floats(self._job, prepared) != self.counting.uses_floats
        )

    def decompose(self, ticks: int) -> None:
        self._decomposer.improve(ticks)
        if self._decomposer.log_cost < self._log_cost - 1:
            self._log_cost = self._decomposer.log_cost
            # A decomposition as wide as the support promises nothing, and conflicts guide better.
            narrowness = self.counting.prepared.support_size / max(self._decomposer.width, 1)
            self.counting.search.restart(self._decomposer, 0.3 * math.exp(3 * min(narrowness, 4.5)))

    def search(self, ticks: int) -> Steps[Answer | None]:
        # Where the decomposition promises an end that is near, more preparation would be wasted.
        promised = _TICKS_A_NODE * 2 ** min(self._log_cost, 100)
        if promised <= 24 * self.counting.prepared.allowance:
            ticks = max(ticks, int(promised))
        return self._task.until(self._task.ticks + ticks)


def count_exactly(job: Job, prepared: Prepared) -> Steps[Answer]:
    exact_keys = job.options.get(CACHE_KEYS.name) == "exact"
    techniques = Techniques(keys=KeyKind.clauses if exact_keys else KeyKind.hash)
    attempt = _Attempt(job, prepared, techniques)
    # The first preparation is cheap and gains the most, so the search before it is only a glance.
    attempt.decompose(0)
    answer = yield from attempt.search(prepared.allowance // 2)
    while answer is None:
        prepared = job.escalate(prepared)
        yield
        if attempt.is_outdone_by(prepared):
            del attempt  # frees the old cache before the new one grows
            attempt = _Attempt(job, prepared, techniques)
        attempt.decompose(prepared.allowance // 3)
        answer = yield from attempt.search(8 * prepared.allowance)
    return answer


EXACT = Method(
    name="exact",
    run=lambda job: finish(count_exactly(job, job.prepare())),
    guarantee="exact",
    accepts=ANY_CNF,
    summary="search with components, caching and learning, along a tree decomposition",
    source="Gomes, Sabharwal and Selman 2009, section 20.2.1",
    options=(PRECISION, CACHE_KEYS),
)
