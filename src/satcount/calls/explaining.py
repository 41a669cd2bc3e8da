"""One call of `explain`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from satcount.calls.call import Call
from satcount.calls.given import Given
from satcount.core.errors import Reason
from satcount.core.explanation import Cause, Explanation
from satcount.core.guard import Guard
from satcount.core.names import Assumptions, text_of
from satcount.core.polling import no_poll
from satcount.encode.statements import statements_of
from satcount.engine.question import Accuracy
from satcount.portfolio.queries.configuration import CONFLICT, ConflictState
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Stopped, reason_of


def _one_by_one(assume: Assumptions | None) -> list[tuple[object, Assumptions]]:
    """Each assumption as the user wrote it, and as a list or a mapping of its own."""
    if isinstance(assume, Mapping):
        return [(f"{text_of(key) or key}={x}", {key: x}) for key, x in assume.items()]
    is_single = isinstance(assume, str) or not isinstance(assume, Iterable)
    items: Iterable[Any] = [] if assume is None else [assume] if is_single else assume
    return [(item, [item]) for item in items]


class ExplainCall(Call):
    def run(self, given: Given) -> Explanation | None:
        """Raises Stopped or MemoryError if it does not know yet whether there is a model."""
        state, stopped, guard = ConflictState(), None, None
        try:
            with self.running() as resources:
                guard, first = self._guarded(given)
                # The first are dropped first. So an assumption stays only if it has to.
                order = [*guard.selectors[first:], *guard.selectors[:first]]
                question = self.question(Instance(guard.formula(), order), Accuracy(), {}, state)
                self.schedule(CONFLICT, question, resources)
        except (Stopped, MemoryError) as error:
            if state.conflict is None:
                raise
            stopped = reason_of(error)
        assert guard is not None
        return None if state.conflict is None else _explanation(guard, state.conflict, stopped)

    def _guarded(self, given: Given) -> tuple[Guard, int]:
        """With the number of selectors before those of the assumptions."""
        if isinstance(given.assume, Iterator):
            given = replace(given, assume=list(given.assume))
        given = replace(given, hints=given.hints._replace(keeps_statements=True))
        instance = given.posed(given.model(self.budget), self.budget)
        assert instance.model is not None
        guard = Guard(instance.formula, self.budget.check)
        statements_of(instance.model)(guard)
        first = len(guard.selectors)
        for written, own in _one_by_one(given.assume):
            units = [[literal] for literal in instance.names.literals(own)]
            guard.add(partial(Cause, written, kind="assumption"), units)
        return guard, first


def _explanation(guard: Guard, conflict: list[int], stopped: Reason | None) -> Explanation:
    def order(cause: Cause) -> tuple[bool, str, int]:
        return cause.kind == "constraint", cause.file or "", cause.line or 0

    guard.poll = no_poll
    return Explanation(sorted(guard.causes(conflict), key=order), stopped)
