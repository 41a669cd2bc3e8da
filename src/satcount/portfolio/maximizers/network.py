"""The best choice on a network's own tables. Each stage makes wider mini-buckets, improves their
choice by local search, and then runs the AND/OR search against them."""

from __future__ import annotations

import math
from decimal import ROUND_FLOOR
from fractions import Fraction

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import FLOAT_DIGITS, to_decimal, two_to
from satcount.encode.networks.network import Network
from satcount.engine.question import Question
from satcount.methods.exact.network import has_float_weights, native_network
from satcount.methods.maximize.incumbent import Choice, Incumbent, Optimum
from satcount.methods.maximize.tables import CHOSEN, SUMMED, ChoiceTables
from satcount.portfolio.strategy import GroupContext, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task, until_done

_ZERO = -1e90
"""The kernels give a logarithm below this for a count of 0."""
_DIGITS = 10


class NetworkMaximum(Strategy[Optimum]):
    name, needs_clauses = "AND/OR search", False
    _tables: ChoiceTables | None = None
    _narrowest: ChoiceTables | None = None

    @staticmethod
    def applies(question: Question) -> bool:
        instance = question.instance
        return isinstance(instance.structure, Network) and has_float_weights(instance)

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._incumbent: Incumbent = context.question.state.exact
        self._states: list[int] | None = None
        self._lower, self._upper = -math.inf, math.inf
        """The logarithms of the value of those states, and of the bound on all."""

    def _load(self, meter: _native.Meter) -> ChoiceTables:
        instance = self.context.question.instance
        assert isinstance(instance.structure, Network)
        self._firsts, chosen = instance.structure.firsts, set(instance.chosen)
        self._kinds = [CHOSEN if first in chosen else SUMMED for first in self._firsts[:-1]]
        wanted = None if SUMMED not in self._kinds else instance.chosen
        tables, roundings = native_network(instance, wanted, meter)
        network = _native.ChoiceNetwork(tables, self._kinds, meter)
        self._possible, self._reading_margin = tables.states, roundings * 2.0**-52
        self._margin = network.margin + self._reading_margin
        budget = self.context.resources.budget
        if len(set(self._kinds)) > 1:
            self._narrowest = ChoiceTables(network, meter, budget, in_any_order=True)
        return ChoiceTables(network, meter, budget)

    def _offer(self, states: list[int], objective: _native.Objective) -> None:
        if (value := objective.log_value(states)) <= max(self._lower, _ZERO):
            return
        self._states, self._lower, literals = states, value, list[int]()
        for var, kind in enumerate(self._kinds):
            first, true = self._firsts[var], self._firsts[var] + self._possible[var][states[var]]
            if kind == CHOSEN:
                literals += (x if x == true else -x for x in range(first, self._firsts[var + 1]))
        lower = to_decimal(two_to(value - self._margin), FLOAT_DIGITS, ROUND_FLOOR)
        estimate = to_decimal(two_to(value), _DIGITS) if objective.is_exact else None
        self._incumbent.offer(Choice(literals, lower, estimate))

    def _at_most(self, log2: float) -> None:
        if log2 < self._upper:
            self._upper, bounds = log2, self._incumbent.bounds
            bounds.at_most(
                bounds.instance, two_to(log2 + self._reading_margin) if log2 > _ZERO else 0
            )

    def _answer(self, shift_margin: float) -> Optimum | None:
        gap, epsilon = self._upper - self._lower, self.context.question.accuracy.epsilon
        if self._upper < _ZERO:
            return self._incumbent.optimum()
        if gap <= 4 * self._margin + 2 * shift_margin:
            return self._incumbent.optimum(max(gap, 0) + 2 * self._margin)
        incumbent, tolerance = self._incumbent, Fraction(1 + epsilon) ** 2
        upper = incumbent.bounds.upper
        if upper is not None and Fraction(upper) <= tolerance * Fraction(incumbent.lower):
            return Optimum(incumbent.choice, upper, "bounds")
        return None

    def run(self, prepared: Prepared) -> Steps[Optimum | None]:
        meter, time_slice = prepared.meter, prepared.time_slice
        tables = self._tables = self._tables or self._load(meter)
        time_slice += int(tuning.slice_per_literal * len(self._firsts) * 2**prepared.stage)
        relaxed = yield from tables.within(tuning.table_slices * time_slice)
        self._at_most(relaxed.log_bound)
        # A part may be summed a few times at this stage, but a local search needs far more sums.
        objective = _native.Objective(tables.network, time_slice, meter)
        self._offer(states := relaxed.decode(), objective)
        if answer := self._answer(relaxed.shift_margin):
            return answer
        if self._narrowest is not None:
            other = yield from self._narrowest.within(tuning.table_slices * time_slice / 4)
            self._at_most(other.log_bound)
            self._offer(other.decode(), objective)
            self._narrowest = self._narrowest if other.is_split else None
            del other
        yield
        rough = _native.Objective(tables.network, time_slice / 500, meter)
        for number, start in enumerate(filter(None, (states, self._states))):
            seed = self.context.question.stream.child(f"annealing {prepared.stage} {number}").seed()
            ticks = int(tuning.annealing_slices * time_slice / 2)
            self._offer(rough.improved(start, ticks, seed), objective)
            yield
        if objective.is_exact:
            task = Task(self._search(objective, relaxed, meter), meter)
            yield from task.until(tuning.and_or_slices * time_slice)
        return self._answer(relaxed.shift_margin)

    def _search(
        self, objective: _native.Objective, relaxed: _native.RelaxedTables, meter: _native.Meter
    ) -> Steps[None]:
        """The threshold comes down in steps, each of which lowers the upper bound. A step is as
        large as makes the next search a few times as long as the last."""
        room = max(self.context.resources.budget.spare_memory(0.8), 1 << 20)
        search, step, before = _native.AndOrSearch(objective, relaxed, room, meter), 1.0, 0
        while self._answer(relaxed.shift_margin) is None:
            started, last = meter.ticks, self._lower + self._margin
            search.restart(threshold := max(self._upper - step, last))
            yield from until_done(search.run)
            if (best := search.best) is not None:
                self._offer(best, objective)
            self._at_most(search.log_bound)
            if best is not None or threshold == last:
                return
            spent = meter.ticks - started
            step *= (
                2
                if spent < max(2 * before, tuning.first_step)
                else 0.5
                if spent > 8 * before
                else 1
            )
            before = spent

    def achieved(self) -> Facts:
        gap = self._upper - self._lower
        width = self._tables and self._tables.width
        return {"width": width, "gap": gap if gap < math.inf else None}
