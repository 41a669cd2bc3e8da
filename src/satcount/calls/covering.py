"""One call of `cover`."""

from __future__ import annotations

from collections.abc import Callable

from satcount.calls.backbones import literals_by_sat, state_for
from satcount.calls.call import Call, Settings
from satcount.calls.given import Given
from satcount.core.cover import Cover
from satcount.core.errors import Reason
from satcount.core.literals import pack_variables
from satcount.core.option import Option
from satcount.core.packed import Packed, pack
from satcount.engine.question import Accuracy
from satcount.portfolio.queries.configuration import COVER, CoverState
from satcount.prepare.plain import plain_of
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget, Stopped, reason_of

STRENGTH = Option("t", 2, "how many literals are covered together", least=1, most=3)
_BYTES_A_VARIABLE = 400


class CoverCall(Call):
    def __init__(self, t: int, settings: Settings, budget: Budget) -> None:
        super().__init__(settings, budget)
        self._state = CoverState(STRENGTH.checked(t), is_endless=budget.seconds_left is not None)
        self.formula: Packed = pack()
        self.on_sample: Callable[[], None] = lambda: None
        """It is called when the search has ended, before the models are written out."""
        self._has_no_model = False

    def run(self, given: Given) -> Cover:
        try:
            with self.running() as resources:
                instance = given.posed(given.model(self.budget), self.budget).unweighted
                self.formula = formula = instance.formula
                shown = formula.visible if instance.visible is None else instance.visible
                self.budget.require(_BYTES_A_VARIABLE * len(shown))
                # A variable that is fixed takes part in no tuple that needs a model of its own.
                fixed = literals_by_sat(instance, self, resources, state_for(instance))
                self._has_no_model = fixed is None
                if fixed is not None:
                    poll = self.budget.check
                    own = (
                        plain_of(instance, poll).formula
                        if formula.is_dnf
                        else instance.clausal(poll)
                    )
                    own = own._replace(shown=pack_variables(shown, poll), legend=None)
                    reduced = Instance(own, [*instance.assume, *fixed])
                    self.schedule(
                        COVER, self.question(reduced, Accuracy(), {}, self._state), resources
                    )
        except (Stopped, MemoryError) as error:
            return self._result(reason_of(error))
        return self._result(None)

    def _result(self, stopped: Reason | None) -> Cover:
        self.on_sample()
        covering = self._state.covering
        is_complete = covering.is_complete if covering else self._has_no_model
        return Cover(
            models=covering.models() if covering else [],
            t=self._state.t,
            complete=is_complete,
            coverage=covering.coverage if covering else float(is_complete),
            lower=covering.lower if covering else 0,
            seed=self.seed,
            seconds=self.budget.seconds,
            stopped=None if is_complete and stopped == "timeout" else stopped,
            _names=self.formula.name_table(),
            _legend=self.formula.legend,
        )
