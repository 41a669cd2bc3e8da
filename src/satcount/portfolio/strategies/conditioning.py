"""Recursive conditioning along a tree decomposition. Its decisions are far cheaper than those of
the search on a large formula, and it needs about as many if the tree is narrow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.methods.exact.conditioning import conditioned_answer
from satcount.methods.exact.counting import needs_floats
from satcount.methods.exact.search import CACHE_KEYS
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task, until_done


class _Attempt(NamedTuple):
    search: _native.Conditioning
    share: float
    """Of the strategy's time, while the cache has hits."""

    @property
    def present_share(self) -> float:
        """Few hits mean that it is mostly refuting, which takes learning."""
        has_hits = self.search.hits > tuning.conditioning_hits * self.search.decisions
        return max(self.share * has_hits, tuning.unpromising_share)


def _trees(
    problem: _native.Problem, decomposer: _native.Decomposer
) -> Iterator[tuple[_native.Scores, float]]:
    """Each with its share. Encoders often number their variables in the order of the problem."""
    size, log_cost = problem.num_vars, decomposer.log_cost
    is_narrow = decomposer.width < tuning.conditioning_width * size and not problem.num_hidden
    share = 1 if log_cost < tuning.narrow_tree else 1 / 3 if log_cost < tuning.useless_tree else 0
    yield decomposer.scores(1), share * is_narrow
    if log_cost >= tuning.useless_tree:
        yield from ((_native.Scores(order), 0) for order in (range(size), range(size, 0, -1)))


class RecursiveConditioning(Strategy[Answer]):
    """Its attempts go on through the levels, until there is a clearly better tree."""

    name = "conditioning"
    _attempts: Sequence[_Attempt] = ()
    _own: Prepared | None = None
    _log_cost = math.inf

    @staticmethod
    def applies(question: Question) -> bool:
        keys = question.options.get(CACHE_KEYS.name, CACHE_KEYS.default)
        return keys == CACHE_KEYS.default and not question.instance.is_signed

    def is_ready(self, prepared: Prepared) -> bool:
        question = self.context.question
        has_numbers = not question.instance.is_weighted or needs_floats(question, prepared)
        return prepared.level > 0 and not prepared.is_halfway and has_numbers

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        """Its cost is unknown, and it goes after the search."""
        yield from ()
        slices = 1 + max(tuning.elimination_cost_limit, tuning.bit_search_cost_limit)
        self.cost = slices * prepared.time_slice

    def _start_if_better(self, prepared: Prepared) -> Prepared:
        own, decomposer = self.context.recent_decomposition(prepared)
        if self._own is None or decomposer.log_cost < self._log_cost - 1:
            self._attempts, self._own, self._log_cost = (), own, decomposer.log_cost
            problem, seed = own.clausal, self.context.question.stream.child("keys").seed()
            self._attempts = [
                _Attempt(_native.Conditioning(problem, scores, seed, own.meter), share)
                for scores, share in _trees(problem, decomposer)
            ]
        return self._own

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        budget, forecast = self.context.resources.budget, self.context.forecast
        ticks = tuning.conditioning_slices * prepared.time_slice
        try:
            own = self._start_if_better(prepared)
            for attempt in self._attempts:
                search, task = attempt.search, Task(until_done(attempt.search.run), own.meter)
                while task.ticks < ticks * attempt.present_share:
                    if search.bytes_to_come > budget.spare_memory(tuning.conditioning_memory):
                        raise MemoryError
                    task.step()
                    if task.is_done:
                        return (yield from conditioned_answer(search, own))
                    forecast.is_stuck = search.progress < tuning.poor_progress
                    yield
        except MemoryError:  # A trace cannot shrink, so only a better tree gets another try.
            self._attempts = ()
        forecast.is_stuck = False
        return None

    def achieved(self) -> Facts:
        names = "progress", "decisions", "hits"
        return {name: getattr(own.search, name) for own in self._attempts[:1] for name in names}
