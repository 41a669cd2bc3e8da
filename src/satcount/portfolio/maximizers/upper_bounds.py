"""Certain bounds on every choice of a formula."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from satcount import _native
from satcount.core import tuning
from satcount.core.literals import pack_variables
from satcount.engine.question import Question
from satcount.methods.maximize.incumbent import Optimum
from satcount.methods.maximize.tables import ChoiceTables
from satcount.portfolio.maximizers.candidates import choice_of, count_within, literals_of, under
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class _UpperBound(Strategy[Optimum]):
    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level > 0 and not prepared.is_halfway


class ChoiceRelaxation(_UpperBound):
    """Mini-buckets on the clauses. They also suggest a choice."""

    name = "relaxation"
    _own: tuple[Prepared, ChoiceTables] | None = None

    def run(self, prepared: Prepared) -> Steps[Optimum | None]:
        context, meter, incumbent = self.context, prepared.meter, self.context.question.state.exact
        if self._own is None or prepared.is_much_smaller_than(self._own[0]):
            network = _native.ChoiceNetwork.of_problem(prepared.clausal, meter)
            self._own = prepared, ChoiceTables(network, meter, context.resources.budget)
        own, tables = self._own
        relaxed = yield from tables.within(tuning.table_slices * prepared.time_slice)
        incumbent.bounds.log2_at_most(own, max(relaxed.log_bound, -1e6))
        states = relaxed.decode()
        literals = literals_of(own, [2 * var - 1 - states[var - 1] for var in own.problem.chosen()])
        instance = under(own.instance, literals)
        answer = yield from count_within(context, instance, meter, prepared.time_slice)
        if answer.satisfiable:
            incumbent.offer(choice_of(literals, answer))
        return incumbent.proved()  # type: ignore[no-any-return]


class HiddenChoice(_UpperBound):
    """The count with the chosen variables hidden. It takes every assignment to the others that any
    choice allows, so no single choice has more."""

    name = "hidden choice"
    _is_counted = False

    @staticmethod
    def applies(question: Question) -> bool:
        instance = question.instance
        return not instance.is_weighted and len(instance.chosen) < len(instance.formula.visible)

    def is_ready(self, prepared: Prepared) -> bool:
        return super().is_ready(prepared) and not self._is_counted

    def run(self, prepared: Prepared) -> Steps[Optimum | None]:
        instance, incumbent = prepared.instance, self.context.question.state.exact
        shown = pack_variables(set(instance.formula.visible).difference(instance.chosen))
        hidden = replace(instance, formula=instance.formula._replace(shown=shown), chosen=())
        ticks = tuning.table_slices * prepared.time_slice
        answer = yield from count_within(self.context, hidden, prepared.meter, ticks)
        self._is_counted = answer.count is not None
        if answer.upper is not None:
            incumbent.bounds.at_most(instance, Fraction(answer.upper))
        return incumbent.proved()  # type: ignore[no-any-return]
