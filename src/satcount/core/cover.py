"""What `cover` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from satcount.core.errors import STOPPED_BY, Reason
from satcount.core.legend import Legend, Value
from satcount.core.names import Names

_TUPLES = {1: "literals", 2: "pairs of literals", 3: "triples of literals"}


@dataclass(frozen=True, kw_only=True, repr=False)
class Cover:
    """A covering sample: whatever `t` literals some model has, one of these models has them.

    Attributes:
        models: each is a list with a literal for each counted variable, in increasing order.
        t: how many literals are covered together.
        complete: whether every possible combination of `t` literals is covered.
        coverage: 1 if it is complete. Otherwise it is an estimate of at most 0.999: the covered
            share of a random choice of combinations, among the variables that are neither fixed
            nor equal to another.
        lower: no complete sample has fewer models than this.
        stopped: what ended the run early, or None. A time limit that only ends the shrinking of a
            complete sample does not count.
    """

    models: list[list[int]]
    t: int
    complete: bool
    coverage: float
    lower: int
    seed: int
    seconds: float
    stopped: Reason | None = None
    _names: Mapping[int, str] = field(default_factory=dict)
    _legend: Legend | None = None

    @cached_property
    def by_name(self) -> list[dict[str, Value]]:
        """Each model as values by name. Where no variable has a name, their numbers stand in."""
        return Names(lambda: self._names, self._legend).decoded(self.models)

    def __str__(self) -> str:
        size = f"{len(self.models)} model{'s' * (len(self.models) != 1)}"
        stop = f" (stopped by {STOPPED_BY[self.stopped]})" if self.stopped else ""
        if not self.complete:
            percent = int(1000 * self.coverage) / 10
            return f"{size} with about {percent:g}% of the possible {_TUPLES[self.t]}{stop}"
        least = "no sample" if self.lower == len(self.models) else ""
        least = f"{least} is smaller" if least else f"no sample has fewer than {self.lower}"
        return f"{size} with all possible {_TUPLES[self.t]}; {least}{stop}"

    def __repr__(self) -> str:
        return f"<Cover: {self}>"
