"""What a method is asked. It never changes: a subproblem is a new question."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from satcount.core.errors import UsageError
from satcount.prepare.prepared import Instance
from satcount.runtime.streams import Stream


class Accuracy(NamedTuple):
    """An estimate is within a factor 1 + epsilon of the count, except with chance delta."""

    epsilon: float = 0
    delta: float = 0
    interim_delta: float = 0
    """A further chance of error, for the bounds that an unfinished estimate reports."""

    def for_interim(self, number: int) -> float:
        """The share of the report with this number, from 1. All of them add up to the whole."""
        return self.interim_delta / (number * (number + 1))


class Question(NamedTuple):
    instance: Instance
    accuracy: Accuracy
    stream: Stream
    """All random choices come from its children."""
    options: Mapping[str, Any]
    state: Any = None
    """What the query's strategies share with its caller, such as the samples of a stopped run."""

    def about(self, instance: Instance, label: str, epsilon: float, delta: float) -> Question:
        return Question(instance, Accuracy(epsilon, delta), self.stream.child(label), self.options)

    def require_unsigned(self) -> None:
        if self.instance.is_signed:
            raise UsageError(
                "complex and negative weights can cancel, so no estimate is sound: "
                "use the method exact"
            )
