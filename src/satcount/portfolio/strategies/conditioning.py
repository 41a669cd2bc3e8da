"""Recursive conditioning along a tree decomposition. Its decisions are far cheaper than those of
the search on a large formula, and it needs about as many if the tree is narrow."""

from __future__ import annotations

import math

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


class RecursiveConditioning(Strategy[Answer]):
    """One attempt goes on through the levels, until there is a clearly better tree."""

    name = "conditioning"
    _search: _native.Conditioning | None = None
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
        yield from ()
        self.cost = tuning.conditioning_slices * prepared.time_slice

    def _start_if_better(self, prepared: Prepared) -> None:
        own, decomposer = self.context.recent_decomposition(prepared)
        is_new = self._own is None or own.problem is not self._own.problem
        if decomposer.log_cost < self._log_cost - (0 if is_new else 1):
            self._search, self._own, self._log_cost = None, own, decomposer.log_cost
            problem, seed = own.clausal, self.context.question.stream.child("keys").seed()
            self._search = _native.Conditioning(problem, decomposer.scores(1), seed, own.meter)
            self._is_narrow = decomposer.width < tuning.conditioning_width * problem.num_vars

    def _is_promising(self, search: _native.Conditioning) -> bool:
        """Few hits mean that it is mostly refuting, which takes learning."""
        assert self._own is not None
        has_hits = search.hits > tuning.conditioning_hits * search.decisions
        return self._is_narrow and has_hits and not self._own.problem.num_hidden

    def run(self, prepared: Prepared) -> Steps[Answer | None]:
        budget = self.context.resources.budget
        try:
            self._start_if_better(prepared)
            if (search := self._search) is None or (own := self._own) is None:
                return None
            task = Task(until_done(search.run), own.meter)
            while task.ticks < self.cost * (self._is_promising(search) or tuning.unpromising_share):
                if search.bytes_to_come > budget.spare_memory(tuning.conditioning_memory):
                    raise MemoryError
                task.step()
                if task.is_done:
                    return (yield from conditioned_answer(search, own))
                yield
        except MemoryError:  # Its trace cannot shrink, so only a better tree gets another try.
            self._search = None
        return None

    def achieved(self) -> Facts:
        names = "progress", "decisions", "hits"
        return {name: getattr(self._search, name) for name in names} if self._search else {}
