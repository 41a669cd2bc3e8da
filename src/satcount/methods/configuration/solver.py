"""One solver for many questions about a formula, and the backbone and minimal conflicts from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from satcount import _native
from satcount.core.polling import no_poll
from satcount.prepare.plain import plain_of
from satcount.prepare.prepared import Goal, Instance
from satcount.runtime.steps import Steps, sliced

T = TypeVar("T")


class _Work:
    """A meter that stays with the solver, and passes its ticks on to that of the current call."""

    def __init__(self, current: _native.Meter) -> None:
        self._polls = polls = [current.poll]
        self.meter, self._current = _native.Meter(lambda: polls[0]()), current

    def charge_to(self, current: _native.Meter | None) -> None:
        self._polls[0] = current.poll if current else no_poll
        self._current = current or self.meter

    def of(self, call: Callable[[], T]) -> T:
        before, found = self.meter.ticks, call()
        self._current.charge(self.meter.ticks - before)
        return found


class Solver:
    """It ignores the weights and the assumptions of its instance. If a question is stopped, the
    solver must be thrown away."""

    def __init__(self, instance: Instance, meter: _native.Meter) -> None:
        whole = replace(instance, assume=()).unweighted
        formula = whole.clausal(meter.poll)
        formula = plain_of(whole, meter.poll).formula if formula.is_dnf else formula
        # With every variable counted, loading records all that it fixes.
        plain = Instance(formula._replace(shown=None, legend=None))
        problem, self.work = plain.load(meter, Goal.COMPILE).problem, _Work(meter)
        self._kernel = self.work.of(lambda: _native.AssumptionSolver(problem, self.work.meter))

    def has_model(self, assumptions: Sequence[int]) -> Steps[bool]:
        self._kernel.assume(assumptions)
        return sliced(lambda ticks: self.work.of(lambda: self._kernel.solve(ticks)))

    def backbone(self, is_wanted: Callable[[int], bool]) -> Steps[None]:
        """Among the wanted variables, once `has_model` has found one."""
        kernel = self._kernel
        kernel.start_backbone(list(filter(is_wanted, kernel.variables())))
        yield from sliced(lambda ticks: self.work.of(lambda: kernel.find_backbone(ticks)) or None)

    def proved(self) -> list[int]:
        """The part of the backbone that is known, even after a stop."""
        return self._kernel.backbone()

    def minimal_conflict(self, conflict: list[int]) -> Steps[None]:
        """It takes assumptions that have just been found to have no model, and shrinks the list in
        place. It tries to drop each in turn, from the first. When the rest still have no model, it
        keeps only those that the solver needed to show that."""

        def keep_core(candidates: list[int]) -> None:
            core = set(self._kernel.core())
            conflict[:] = [literal for literal in candidates if literal in core]

        keep_core(conflict)
        needed = 0
        while needed < len(conflict):
            others = conflict[:needed] + conflict[needed + 1 :]
            if (yield from self.has_model(others)):
                needed += 1
            else:
                keep_core(others)
            yield
