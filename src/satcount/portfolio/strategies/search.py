"""The exact search, along a tree decomposition that gets more time as the search proves hard."""

from __future__ import annotations

import math
from typing import TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.methods.exact.counting import Counting
from satcount.methods.exact.search import Run
from satcount.portfolio.sharing.board import stored_page
from satcount.portfolio.sharing.counting import SharedCounting
from satcount.portfolio.strategy import Context, Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task

T = TypeVar("T")
_STATISTICS = ("decisions", "conflicts", "cache_lookups", "cache_hits", "cache_entries")


class Searching(Strategy[T]):
    """One search goes on through the levels, until a level is clearly easier than its problem."""

    name, role = "search", Role.EXACT
    kind: type[Run[T]]

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._run: Run[T] | None = None

    def guide(self, decomposer: _native.Decomposer, prepared: Prepared) -> _native.Bonuses:
        # A decomposition as wide as the support promises nothing, and conflicts guide better.
        narrowness = prepared.support_size / max(decomposer.width, 1)
        return decomposer.bonuses(0.3 * math.exp(3 * min(narrowness, 4.5)))

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway

    def patience(self, prepared: Prepared) -> float:
        return math.inf

    def _is_sat_bound(self, run: Run[T]) -> bool:
        """Its time goes into refuting, so its share of the tree says nothing."""
        statistics = run.statistics
        return statistics.decisions > tuning.sat_bound * (statistics.cache_entries + 1)

    def _is_outdone_by(self, run: Run[T], prepared: Prepared) -> bool:
        own, other = run.prepared.problem, prepared.problem
        if self._is_sat_bound(run):  # what it has learnt is then worth more than a smaller support
            return other.num_literals <= tuning.much_smaller * own.num_literals or not run.suits(
                prepared
            )
        return (
            prepared.is_much_smaller_than(run.prepared)
            or other.num_vars < 0.95 * own.num_vars
            or other.num_hidden < 0.9 * own.num_hidden
            or not run.suits(prepared)
        )

    def _new_run(self, prepared: Prepared) -> Run[T]:
        context = self.context
        return self.kind(context.question, context.resources.budget, context.ledger, prepared)

    def _spent_earlier(self, prepared: Prepared) -> int:
        """Ticks of search at this stage, in earlier attempts."""
        stage, ticks = self.context.place.get("searched", (None, 0))
        return int(ticks) if stage == prepared.stage else 0

    def _start(self, prepared: Prepared) -> Run[T]:
        context = self.context
        if self._run is not None:  # frees the old cache before the new one grows
            self._run = context.decomposition = None
            del self._task
        run = self._new_run(prepared)
        self._task: Task[T] = Task(run.answer(), prepared.meter)
        self._decomposer: _native.Decomposer | None = None
        self._log_cost = math.inf
        return run

    def _decompose(self, run: Run[T], ticks: int) -> None:
        if self._decomposer is None:
            seed = self.context.question.stream.child("tree").seed()
            self._decomposer = _native.Decomposer(run.prepared.clausal, seed, run.prepared.meter)
        self._decomposer.improve(ticks)
        # A restart loses the open branches, so it takes a larger gain the further the search is.
        if self._decomposer.log_cost < self._log_cost - 1 - 8 * run.progress:
            self._log_cost = self._decomposer.log_cost
            run.restart(self.guide(self._decomposer, run.prepared))

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[T | None]:
        size, time_slice = prepared.problem.num_literals, prepared.time_slice
        if self._run is None:
            self.context.forecast.next_step = tuning.search_start * size
            yield
        if self._run is None or self._is_outdone_by(self._run, prepared):
            self._run = self._start(prepared)
        # The first level is cheap and gains the most, so little is spent before it.
        if prepared.level > 0 or size <= tuning.small_formula:
            self._decompose(
                self._run, int(tuning.decomposition_share * time_slice * (prepared.level > 0))
            )
        ticks = tuning.search_slices * time_slice if prepared.level > 0 else time_slice // 2
        # Where the decomposition promises an end that is near, more preprocessing would be wasted.
        promised, own_slice = (
            tuning.node_ticks * 2 ** min(self._log_cost, 100),
            self._run.prepared.time_slice,
        )
        self._is_promising = promised <= tuning.search_optimism * own_slice
        self._stage = prepared.stage
        self._first_tick = self._task.ticks - self._spent_earlier(prepared)
        self._ticks = max(ticks, promised if promised <= tuning.table_patience * own_slice else 0)
        # Tables come only after some search, which may be cheaper and keeps fractions exact.
        answer = yield from self._search(min(self._ticks, tuning.search_pilot))
        is_long = self._decomposer is not None and self._ticks > tuning.search_pilot
        self.context.decomposition = (
            (self._run.prepared, self._decomposer) if is_long and self._decomposer else None
        )
        # Until it has made progress its cost is unknown, and it goes after all that are affordable.
        self.cost = max(tuning.table_patience, tuning.lane_patience) * time_slice
        if (progress := self._run.progress) > tuning.poor_progress:
            self.cost = min(self.cost, self._task.ticks * (1 / progress - 1))
        return answer

    def run(self, prepared: Prepared) -> Steps[T | None]:
        return self._search(self._ticks)

    def _search(self, ticks: float) -> Steps[T | None]:
        assert self._run is not None
        task, forecast = self._task, self.context.forecast
        while task.ticks < self._first_tick + ticks:
            task.step()
            if task.is_done:
                break
            spent, progress = task.ticks - self._first_tick, self._run.progress
            self.context.place["searched"] = self._stage, spent
            is_telling = spent > tuning.search_pilot
            if self._is_promising or (is_telling and progress > tuning.good_progress):
                forecast.expect_end(self._run.prepared.meter, 1)
            if is_telling and not self._is_sat_bound(self._run):
                self.context.resources.record.pace.note(progress)
            forecast.is_stuck = (
                is_telling and progress < tuning.poor_progress and not self._is_promising
            )
            yield
            # More preprocessing is the better hope for a search that is so far from its end.
            is_hopeless = progress < tuning.poor_progress**2 and not self._is_sat_bound(self._run)
            if forecast.is_stuck and is_hopeless and spent > self._ticks / 3:
                break
        forecast.is_stuck = False
        return task.answer

    def achieved(self) -> Facts:
        if self._run is None:
            return {}
        run = self._run
        facts = {"width": self._decomposer and self._decomposer.width, "progress": run.progress}
        return facts | {name: getattr(run.statistics, name) for name in _STATISTICS}


class Search(Searching[Answer]):
    """With a crew, it is shared once the run is long, and then a checkpoint holds it."""

    kind, keeps_its_place = Counting, True

    def _new_run(self, prepared: Prepared) -> Run[Answer]:
        context, crew = self.context, self.context.crew
        if crew is None or not crew.is_of_use:
            return super()._new_run(prepared)
        crew.dismiss()
        context.place["log cost"] = prepared.stage, math.inf
        return SharedCounting(context.question, context.ledger, prepared, crew)

    def resume(self, prepared: Prepared) -> None:
        checkpoint = self.context.crew.resources.checkpoint if self.context.crew else None
        if page := stored_page(checkpoint, "search", prepared):
            stage, log_cost = self.context.place.get("log cost", (None, math.inf))
            run = self._run = self._start(prepared)
            assert isinstance(run, SharedCounting)
            self._log_cost = log_cost if stage == prepared.stage else math.inf
            self.context.place["log cost"] = prepared.stage, self._log_cost
            self._task.ticks = page["ticks"]
            run.share(page)

    def _decompose(self, run: Run[Answer], ticks: int) -> None:
        super()._decompose(run, ticks)
        self.context.place["log cost"] = run.prepared.stage, self._log_cost
