"""The exact search, along a tree decomposition that gets more time as the search proves hard."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.methods.exact.counting import Counting
from satcount.methods.exact.search import Computation
from satcount.parallel.component_search import SearchPlan
from satcount.parallel.run import SharedRun, saved_search
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task, sliced

T = TypeVar("T")
_STATISTICS = ("decisions", "conflicts", "cache_lookups", "cache_hits", "cache_entries")


class Searching(Strategy[T]):
    """One search goes on through the levels, until a level is clearly easier than its problem."""

    name, keeps_its_place = "search", True
    computation: ClassVar[Any]
    """The subclass of Computation that says what is computed."""
    adds_variables: ClassVar[bool] = False
    """A circuit for the user must not, since each of its decisions is on a variable of theirs."""
    _run: SharedRun[T] | None = None
    _decomposer: _native.Decomposer | None = None

    def scores(self, decomposer: _native.Decomposer, prepared: Prepared) -> _native.Scores:
        # A decomposition as wide as the support promises nothing, and conflicts guide better.
        narrowness = prepared.support_size / max(decomposer.width, 1)
        weight = 0.3 * math.exp(3 * min(narrowness, 4.5))
        # Without a small separator, frequent variables split a formula sooner than its tree does.
        is_dense = decomposer.width > tuning.dense_width * prepared.problem.num_vars
        return decomposer.scores(min(weight, 1) if is_dense else weight)

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway

    def _best_form(self, prepared: Prepared) -> Prepared:
        return prepared.factored if self.adds_variables and prepared.level > 0 else prepared

    def _is_sat_bound(self) -> bool:
        """Its time goes into refuting, so its share of the tree says nothing."""
        statistics = self._run.statistics if self._run else None
        assert statistics is not None
        return statistics.decisions > tuning.sat_bound * (statistics.cache_entries + 1)

    def _is_outdone_by(self, prepared: Prepared) -> bool:
        own, other = self._own.prepared.problem, prepared.problem
        if not self._own.suits(prepared):
            return True
        if self._is_sat_bound():  # what it has learnt is then worth more than a smaller support
            return other.num_literals <= tuning.much_smaller * own.num_literals
        return (
            prepared.is_much_smaller_than(self._own.prepared)
            or other.num_vars < 0.95 * own.num_vars
            or other.num_hidden < 0.9 * own.num_hidden
        )

    def _start(self, prepared: Prepared) -> SharedRun[T]:
        context = self.context
        if self._run is not None:  # frees the old cache before the new one grows
            self._run.close()
            self._run = self._decomposer = None
            del self._task
        own: Computation[T] = type(self).computation(context, prepared)
        plan = SearchPlan(
            prepared=replace(prepared, problem=own.problem),
            kernel=own.kernel,
            has_bounds=own.has_bounds,
        )
        # Otherwise whether a count is a fraction would depend on how far the helpers get.
        pool = context.pool if own.is_final else None
        self._run = run = SharedRun(self.name, plan, own.conclude, context.resources.budget, pool)
        self._own, self._log_cost = own, math.inf
        self._task: Task[T] = Task(_to_the_end(run, own), prepared.meter)
        return run

    def resume(self, prepared: Prepared) -> None:
        saved = saved_search(self.context.pool, self.name, prepared)
        if saved is not None and self._start(self._best_form(prepared)).resume(saved):
            self._log_cost = self.context.position.mark("log cost", prepared.stage, math.inf)
            self._task.ticks = saved.ticks

    def _decompose(self, run: SharedRun[T], ticks: int) -> None:
        own = self._own.prepared
        decomposer = self._decomposer = self._decomposer or self.context.decomposer_of(own)
        decomposer.improve(ticks)
        # A restart loses the open branches, so it takes a larger gain the further the search is.
        if decomposer.log_cost < self._log_cost - 1 - 8 * run.progress:
            self._log_cost = decomposer.log_cost
            run.restart(self.scores(decomposer, own).by_variable)
        self.context.position.marks["log cost"] = own.stage, self._log_cost

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        size, time_slice = prepared.problem.num_literals, prepared.time_slice
        if self._run is None:
            self.context.forecast.next_step = tuning.search_start * size
            yield
        form = self._best_form(prepared)
        is_new = self._run is None or self._is_outdone_by(form)
        run = self._start(form) if is_new or self._run is None else self._run
        # The first level is cheap and gains the most, so little is spent before it.
        if prepared.level > 0 or size <= tuning.small_formula:
            self._decompose(
                run, int(tuning.decomposition_share * time_slice * (prepared.level > 0))
            )
        ticks = tuning.search_slices * time_slice if prepared.level > 0 else time_slice // 2
        # Where the decomposition promises an end that is near, more preprocessing would be wasted.
        promised = tuning.node_ticks * 2 ** min(self._log_cost, 100)
        slices = promised / self._own.prepared.time_slice
        self._is_promising, self._stage = slices <= tuning.search_optimism, prepared.stage
        self._first_tick = self._task.ticks - self.context.position.mark("searched", self._stage, 0)
        self._ticks = max(ticks, promised if slices <= tuning.elimination_cost_limit else 0)
        yield from self._search(min(self._ticks, tuning.search_pilot))
        # Until it has made progress its cost is unknown, and it goes after all that are affordable.
        self.cost = max(tuning.elimination_cost_limit, tuning.bit_search_cost_limit) * time_slice
        if self._task.is_done:
            self.cost = 0
        elif (progress := run.progress) > tuning.poor_progress:
            self.cost = min(self.cost, 1 + self._task.ticks * (1 / progress - 1))

    def run(self, prepared: Prepared) -> Steps[T | None]:
        yield from self._search(self._ticks)
        return self._task.answer

    def _search(self, ticks: float) -> Steps[None]:
        assert self._run is not None
        task, context, forecast = self._task, self.context, self.context.forecast
        while not task.is_done and task.ticks < self._first_tick + ticks:
            task.step()
            if task.is_done:
                break
            spent, progress = task.ticks - self._first_tick, self._run.progress
            context.position.marks["searched"] = self._stage, spent
            is_telling, is_sat_bound = spent > tuning.search_pilot, self._is_sat_bound()
            if self._is_promising or (is_telling and progress > tuning.good_progress):
                forecast.expect_end(self._own.prepared.meter, 1)
            if is_telling and not is_sat_bound:
                context.resources.record.pace.note(progress)
            is_slow = progress < tuning.poor_progress and not self._is_promising
            forecast.is_stuck = is_telling and is_slow
            yield
            # More preprocessing is the better hope for a search that is so far from its end.
            is_hopeless = progress < tuning.poor_progress**2 and not is_sat_bound
            if forecast.is_stuck and is_hopeless and spent > self._ticks / 3:
                break
        forecast.is_stuck = False

    def achieved(self) -> Facts:
        if (run := self._run) is None:
            return {}
        facts = {"treewidth": self._decomposer and self._decomposer.width, "progress": run.progress}
        return facts | {name: getattr(run.statistics, name) for name in _STATISTICS}


def _to_the_end(run: SharedRun[T], own: Computation[T]) -> Steps[T]:
    def advance(ticks: int) -> bool | None:
        if run.advance(ticks):
            return True
        own.observe(run.bounds, run.sums)
        return None

    yield from sliced(advance)
    answer = run.answer()
    return (yield from own.without_model()) if answer is None else answer


class Search(Searching[Answer]):
    computation, adds_variables = Counting, True
