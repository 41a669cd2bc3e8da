"""One call of `count`: its method checked, and run."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from satcount.calls import registry
from satcount.calls.call import Call, Settings
from satcount.calls.given import Given, notes_of
from satcount.calls.proving import Proving
from satcount.calls.resuming import kept, resumed
from satcount.core.errors import Reason, UsageError
from satcount.core.numerals import bit_size
from satcount.core.option import DELTA, EPSILON
from satcount.core.packed import Packed
from satcount.core.result import Result, abridged, is_long
from satcount.encode.reliability.fault_tree import FaultTree
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Accuracy
from satcount.engine.resources import Resources
from satcount.portfolio.subproblems import context_for
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget, Stopped, reason_of


class _Default(float):
    __slots__ = ()


DEFAULT_EPSILON = _Default(0.8)
"""It is told apart from a 0.8 that the user gives, since a fault tree has another default."""


class Counting:
    """How to count. It is checked before the file is read."""

    def __init__(
        self,
        method: str = "auto",
        epsilon: float = DEFAULT_EPSILON,
        delta: float = 0.2,
        **options: Any,
    ) -> None:
        self.method = registry.find(method)
        self.options: Mapping[str, Any] = self.method.settings(options)
        may_be_exact = method in ("auto", "approx") or self.method.guarantee == "exact"
        is_zero = may_be_exact and not isinstance(epsilon, bool) and epsilon == 0
        self.is_exact_for_trees = method == "auto" and epsilon is DEFAULT_EPSILON
        self.accuracy = Accuracy(0 if is_zero else EPSILON.checked(epsilon), DELTA.checked(delta))


class CountCall(Call):
    def __init__(
        self, how: Counting, settings: Settings, budget: Budget, proving: Proving | None = None
    ) -> None:
        if proving is not None and how.method.name not in ("auto", "exact"):
            raise UsageError(f"the method {how.method.name} writes no proof: use the method exact")
        if proving is not None and (settings.checkpoint, settings.executor) != (None, None):
            raise UsageError(
                "a proof is written in one run on one machine: drop the checkpoint or the cluster"
            )
        super().__init__(settings, budget)
        self._how, self._proving = how, proving
        self.formula: Packed | None = None
        """Set once it has been read."""
        self._bounds: Bounds | None = None
        self._answer: Answer | None = None

    def run(self, given: Given, state_for: Callable[[Instance], Any] | None = None) -> Result:
        """`state_for` gives what earlier counts have kept for an instance."""
        try:
            with self.running() as resources:
                model = given.model(self.budget)
                self.formula = model.base
                instance = given.posed(model, self.budget)
                self.formula = formula = instance.formula
                state = state_for and state_for(instance)
                self._answer = self._count(instance, state, resources, given.source)
                answer = self._answer.times(formula.multiplier, self.budget.check)
                is_for_people = (
                    formula.is_probability and self._how.options.get("precision") != "exact"
                )
                return self._result(answer.as_decimal() if is_for_people else answer)
        except (Stopped, MemoryError) as error:
            reason = reason_of(error)
        return self.stopped(reason)

    def _count(
        self, instance: Instance, state: Any, resources: Resources, source: object
    ) -> Answer:
        method, accuracy = self._how.method, self._how.accuracy
        registry.require_accepted(method, instance)
        self.notes += notes_of(instance)
        if self._how.is_exact_for_trees and isinstance(instance.structure, FaultTree):
            accuracy = accuracy._replace(epsilon=0)
        question = self.question(instance, accuracy, self._how.options, state)
        self._bounds, resources.record.phase = Bounds(instance, accuracy.delta), method.name
        context = context_for(question, resources, self._bounds)
        if self._proving is not None:
            return self._proving.count(context, source)
        count = partial(method.run, context)
        if resources.checkpoint is None:
            return count()
        with kept(resources, method.name, question, method.settings({})):
            return resumed(resources, self._bounds, count)

    def stopped(self, reason: Reason) -> Result:
        """What a stop at this moment would report."""
        return replace(self._result(self.known()), stopped=reason)

    def _result(self, answer: Answer) -> Result:
        run: dict[str, Any] = {
            "method": self._how.method.name,
            "seed": self.seed,
            "seconds": self.budget.seconds,
        }
        parts = (part.notes for part in (self, self._bounds, self._proving) if part is not None)
        notes = *chain.from_iterable(parts), *self.mishaps()
        return Result(
            **vars(answer) | run,
            notes=notes,
            _is_failure=self.formula is not None and self.formula.is_failure,
        )

    def known(self) -> Answer:
        """It takes no time worth polling for, however long the numbers are."""
        if self._bounds is None or self.formula is None:
            return Answer(None, None, None, 1, "bounds", None)
        known = self._answer or self._bounds.with_earlier().answer()
        multiplier = self.formula.multiplier
        if multiplier != 1 and is_long(known, bit_size(multiplier)):
            known = abridged(known)
        return known.times(multiplier)
