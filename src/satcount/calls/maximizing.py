"""One call of `maximize`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from satcount.calls.call import Call, Settings
from satcount.calls.conditions import projected, whole_variables
from satcount.calls.counting import DEFAULT_EPSILON
from satcount.calls.given import Given, notes_of
from satcount.calls.inputs import hints_with
from satcount.core.errors import InputError, Reason, UsageError
from satcount.core.maximum import Maximum
from satcount.core.model import Model
from satcount.core.names import Variables
from satcount.core.numerals import confidence_of
from satcount.core.option import DELTA, EPSILON
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Accuracy
from satcount.methods.maximize.incumbent import Choices, Optimum
from satcount.portfolio.queries.maximize import query_of
from satcount.portfolio.query import schedule
from satcount.prepare.plain import plain_of
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget, Stopped, reason_of


class MaximizeCall(Call):
    def __init__(self, epsilon: float, delta: float, settings: Settings, budget: Budget) -> None:
        is_zero = not isinstance(epsilon, bool) and epsilon == 0
        self._accuracy = Accuracy(0 if is_zero else EPSILON.checked(epsilon), DELTA.checked(delta))
        self._is_exact_for_networks = epsilon is DEFAULT_EPSILON
        super().__init__(settings, budget)
        self._state: tuple[Instance, Choices] | None = None

    def _chosen(self, model: Model, over: Variables | None) -> Sequence[int] | None:
        """None stands for every counted variable."""
        formula = model.base
        if over is None:
            if formula.chosen and formula.chosen[-1] > formula.num_vars:
                raise InputError(
                    f"a `c max` line names variable {formula.chosen[-1]}, but there are only "
                    f"{formula.num_vars}"
                )
            return formula.chosen or None
        chosen = projected(formula.unweighted(), model.names, over, self.budget, "over").counted
        return whole_variables(formula, chosen) if formula.is_network else list(chosen)

    def _instance(self, given: Given, over: Variables | None) -> Instance:
        """The chosen variables are counted, whatever the projection says."""
        given = replace(given, hints=hints_with(given.hints, over))
        model = given.model(self.budget)
        chosen, formula = self._chosen(model, over), model.base
        if chosen is not None and not formula.is_network:
            own = formula.shown if given.project is None else model.names.variables(given.project)
            given = given if own is None else replace(given, project=[*own, *chosen])
        instance = given.posed(model, self.budget)
        if instance.is_signed or instance.formula.multiplier < 0:
            raise UsageError("with negative or complex weights, counts cannot be compared")
        if chosen is None:
            chosen = instance.formula.visible if instance.visible is None else instance.visible
        if instance.formula.is_dnf:
            plain = plain_of(instance, self.budget.check, with_multiplier=False).formula
            own_fields = {"multiplier": formula.multiplier, "name_lines": formula.name_lines}
            instance = Instance(plain._replace(**own_fields))  # type: ignore[arg-type]
        return replace(instance, chosen=list(chosen), visible=None)

    def run(self, given: Given, over: Variables | None) -> Maximum:
        try:
            with self.running() as resources:
                instance, accuracy = self._instance(given, over), self._accuracy
                self.notes += notes_of(instance)
                if not instance.formula.multiplier:
                    return self._result(Optimum(None, 0, "exact"))
                if self._is_exact_for_networks and instance.formula.is_network:
                    accuracy = accuracy._replace(epsilon=0)
                bounds = Bounds(instance)
                self._state = instance, Choices(bounds)
                question = self.question(instance, accuracy, {"precision": "auto"}, self._state[1])
                return self._result(schedule(query_of(question), question, resources, bounds))
        except (Stopped, MemoryError) as error:
            reason = reason_of(error)
        return self.stopped(reason)

    def stopped(self, reason: Reason) -> Maximum:
        """What a stop at this moment would report."""
        return replace(self._result(self._known()), stopped=reason)

    def _known(self) -> Optimum:
        return self._state[1].known() if self._state else Optimum(None, None, "bounds")

    def _scaled(self, optimum: Optimum) -> Answer:
        """The estimate stands as its guess."""
        choice, upper, _, is_certain = optimum
        lower, estimate = (choice.lower, choice.estimate) if choice else (0, upper and None)
        confidence = 1 if is_certain else confidence_of(self._accuracy.delta)
        answer = Answer(None, lower, upper, confidence, "bounds", None, _guess=estimate)
        return answer.times(self._state[0].formula.multiplier if self._state else 1)

    def known(self) -> Answer:
        return self._scaled(self._known())

    def _result(self, optimum: Optimum) -> Maximum:
        answer, model = self._scaled(optimum), optimum.choice and list(optimum.choice.literals)
        assert answer.lower is not None and answer.confidence is not None
        by_name = None if model is None or not self._state else self._state[0].names.values(model)
        return Maximum(
            model=model,
            by_name=by_name,
            lower=answer.lower,
            upper=answer.upper,
            estimate=answer._guess,
            guarantee=optimum.guarantee,
            confidence=answer.confidence,
            seed=self.seed,
            seconds=self.budget.seconds,
            notes=tuple(self.notes),
        )
