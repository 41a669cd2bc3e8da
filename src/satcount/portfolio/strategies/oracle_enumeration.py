"""A first model, and lower bounds that grow from it: stochastic enumeration with a SAT oracle.

The models that a trial ends with are a certain bound, and the trials together give a probabilistic
one. native/population/oracle_enumeration.hpp says why.
"""

from __future__ import annotations

from satcount import _native
from satcount.core.numerals import log2_of
from satcount.engine.answer import Answer
from satcount.engine.unbiased import Unbiased
from satcount.portfolio.strategy import GroupContext, Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task, sliced, until_done

_MOST_BYTES = 1 << 26
_SMALL_LOSS = 0.3
"""In bits. While the calls that are given up may lose more, they get more conflicts."""


class OracleEnumeration(Strategy[Answer]):
    name, role, seeks_model = "oracle enumeration", Role.BOUND, True
    _own: tuple[Prepared, _native.PrefixOracle] | None = None
    _has_model: bool | None = None
    _search_ticks = 0

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        delta = context.question.accuracy.delta
        self._estimates = Unbiased(context.bounds, self.name, delta, is_improving=True)
        self._particles, self._conflicts = 4, 100

    def run(self, prepared: Prepared) -> Steps[None]:
        # A model that was hard to find is worth more than a smaller problem.
        is_cheap = not self._has_model or self._search_ticks < prepared.meter.ticks / 4
        if self._own is None or (is_cheap and prepared.is_much_smaller_than(self._own[0])):
            self._own = prepared, _native.PrefixOracle(prepared.problem, prepared.meter)
            self._has_model, self._search_ticks = None, 0
        own, oracle = self._own
        if self._has_model is None:
            search = Task(sliced(oracle.find_model), prepared.meter)
            self._has_model = yield from search.until(prepared.time_slice)
            self._search_ticks += search.ticks
        if self._has_model:
            self.context.bounds.saw_models(own)
            yield from self._trial(own, oracle)
        elif self._has_model is not None:
            self.context.bounds.at_most(own, 0)
            prepared.meter.charge(prepared.time_slice)

    def _trial(self, prepared: Prepared, oracle: _native.PrefixOracle) -> Steps[None]:
        context, meter = self.context, prepared.meter
        seed = context.question.stream.child(f"{self.name} {self._estimates.trials}").seed()
        trial = _native.OracleEnumeration(oracle, self._particles, self._conflicts, seed)
        task = Task(until_done(trial.run), meter)
        yield from task.to_its_end()
        found = log2_of(trial.found())
        context.bounds.log2_at_least(prepared, found)
        if trial.is_complete:
            context.bounds.log2_at_most(prepared, found)
        self._estimates.add(prepared, log2_of(trial.estimate), loss=trial.given_up)
        if self._estimates.wants_longer_trials(task.ticks, meter.ticks):
            has_room = self._particles * (100 + prepared.problem.num_vars // 8) < _MOST_BYTES
            is_lossy = trial.given_up > _SMALL_LOSS
            if is_lossy and (self._conflicts <= 25 * self._particles or not trial.was_thinned):
                self._conflicts *= 3
            elif has_room and trial.was_thinned:
                self._particles *= 2

    def achieved(self) -> Facts:
        trials = self._estimates.trials
        return {"trials": trials, "particles": self._particles, "conflicts": self._conflicts}
