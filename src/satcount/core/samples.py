"""What `sample` and `marginals` return."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from satcount.core.errors import Reason
from satcount.core.legend import Legend, Value
from satcount.core.names import Names

SampleGuarantee = Literal["exact", "almost-uniform", "heuristic"]
Share = float | dict[Any, float]


def promise_of(epsilon: float | None) -> tuple[SampleGuarantee, str]:
    """The label of samples with this tolerance, and what it means."""
    if epsilon is None:
        return "heuristic", "each is a model, and nothing is promised about their distribution"
    if epsilon:
        return (
            "almost-uniform",
            f"each model's chance is within a factor {1 + epsilon:.6g} of its share",
        )
    return "exact", "each model's chance is its share of the count"


@dataclass(frozen=True, kw_only=True, repr=False)
class Samples:
    """Models that were drawn independently, and what is promised about them.

    Attributes:
        models: each is a list with a literal for each counted variable, in increasing order.
        guarantee: `exact`, if each model's chance is its share of the count; `almost-uniform`, if
            it is within a factor 1 + `epsilon` of that; or `heuristic`.
        epsilon: 0 for exact samples, None for heuristic ones.
        stopped: what ended the run before it had as many as were asked for, with the guarantee that
            was asked for; or None.
        method: the samplers that were used. It is for people, and may change.
    """

    models: list[list[int]]
    guarantee: SampleGuarantee
    epsilon: float | None
    method: str
    seed: int
    seconds: float
    stopped: Reason | None = None
    _names: Mapping[int, str] = field(default_factory=dict)
    _legend: Legend | None = None

    @property
    def complete(self) -> bool:
        return self.stopped is None

    @cached_property
    def by_name(self) -> list[dict[str, Value]]:
        """Each model as values by name: Booleans, integers and states. Where no variable has a
        name, their numbers stand in."""
        return Names(lambda: self._names, self._legend).decoded(self.models)

    def __repr__(self) -> str:
        stop = f", stopped ({self.stopped})" if self.stopped else ""
        return f"<Samples: {len(self.models)} models, {self.guarantee}{stop}>"


class Marginals(dict[Any, Share]):
    """For each variable, the share of the count in which it is true. A variable with states or with
    few values has a dict of their shares instead. The keys are names where the model has them, and
    otherwise numbers.

    Attributes:
        by_name: only the variables that have names.
        by_variable: every counted Boolean variable, by number.
        guarantee: `exact`, up to rounding; or `pac`: all shares are within `error` of the truth
            with chance `confidence`.
        samples: how many samples an estimate rests on; 0 for exact shares.
        stopped: what ended the run before it had what was asked, or None.
    """

    def __init__(
        self,
        by_variable: dict[int, float],
        by_name: dict[str, Share],
        unnamed: Sequence[int] = (),
        *,
        error: float = 0,
        confidence: float = 1,
        samples: int = 0,
        stopped: Reason | None = None,
    ) -> None:
        super().__init__(by_name or by_variable)
        self.update((var, by_variable[var]) for var in unnamed)
        self.by_variable, self.by_name = by_variable, by_name
        self.error, self.confidence, self.samples = error, confidence, samples
        self.guarantee: Literal["exact", "pac"] = "pac" if error else "exact"
        self.stopped = stopped

    @property
    def complete(self) -> bool:
        return self.stopped is None

    def __missing__(self, key: Any) -> float:
        return self.by_variable[key]


class JointShares(Marginals):
    """What `marginals(joint=)` returns: the share of each combination of values that has any."""

    def __init__(self, shares: dict[Any, float], **facts: Any) -> None:
        super().__init__({}, {}, **facts)
        self.update(shares)

    def __missing__(self, key: Any) -> Any:
        return self.get(key if isinstance(key, tuple) else (key,), 0.0)
