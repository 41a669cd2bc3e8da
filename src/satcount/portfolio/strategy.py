"""What a strategy is: one way to count, estimate or bound, which the scheduler gives time to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, ClassVar, Generic, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.method import CountPart, EstimatePart
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.portfolio.crew import Crew
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Metered, Steps

T = TypeVar("T")


class Role(Enum):
    EXACT = "exact"
    ESTIMATE = "estimate"
    BOUND = "bound"


@dataclass
class Forecast:
    """What a group of strategies tells the scheduler about its coming work. These are guesses."""

    next_step: float = 0
    """The ticks of the coming step, if that is long."""
    ends_by: float = 0
    """It expects to finish before its meter reads this."""
    is_stuck: bool = False
    is_committed: bool = False
    """An estimator has been chosen, and will run to its end."""

    def expect_end(self, meter: Metered, ticks: float) -> None:
        self.ends_by = meter.ticks + tuning.forecast_margin * ticks


@dataclass
class Context:
    """What the strategies of one group share."""

    question: Question
    resources: Resources
    preprocessor: Preprocessor
    count_part: CountPart
    estimate_part: EstimatePart
    forecast: Forecast = field(default_factory=Forecast)
    decomposition: tuple[Prepared, _native.Decomposer] | None = None
    """The one that the search follows, with the problem that it belongs to."""

    relaxations: dict[str, tuple[float, Prepared, _native.MiniBuckets]] = field(
        default_factory=dict
    )
    """The latest mini-buckets of each strategy, with the ticks that they were given. All groups
    share this, so only bounds may read it: an estimate must not depend on another's progress."""

    crew: Crew | None = None
    place: dict[str, Any] = field(default_factory=dict)
    """The group's page of the checkpoint: its stage, and the strategies done with it."""

    @property
    def ledger(self) -> Ledger:
        return self.preprocessor.ledger


class Strategy(Generic[T]):
    """It lives through all preprocessing levels, so it can keep what it has learnt. Both `pilot`
    and `run` give the answer if they find it, and None otherwise."""

    name: ClassVar[str]
    role: ClassVar[Role]
    keeps_its_place: ClassVar[bool] = False
    """It knows by itself how much of a stage an earlier attempt has done."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.cost = math.inf
        """The ticks that `run` is expected to take. The pilot sets it."""

    @staticmethod
    def applies(question: Question) -> bool:
        return True

    def is_ready(self, prepared: Prepared) -> bool:
        """Whether this is preprocessed enough."""
        return True

    def resume(self, prepared: Prepared) -> None:
        """Called for each stage, also one that an earlier attempt has finished."""

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[T | None]:
        """A short try. `rival_cost` is the lowest forecast of the strategies listed before."""
        yield from ()
        return None

    def patience(self, prepared: Prepared) -> float:
        """In time slices. At a higher cost, more preprocessing is the better bet."""
        return 0

    def run(self, prepared: Prepared) -> Steps[T | None]:
        raise NotImplementedError

    def achieved(self) -> Facts:
        """For the run record."""
        return {}


class Estimator(Strategy[Answer]):
    """Pilots have random streams of their own, and the estimator that they choose runs to its end.
    So the choice does not bias the estimate."""

    role = Role.ESTIMATE

    def patience(self, prepared: Prepared) -> float:
        return tuning.halfway_patience if prepared.is_halfway else tuning.estimate_patience

    def run(self, prepared: Prepared) -> Steps[Answer]:
        self.context.forecast.is_committed = True
        self.context.forecast.expect_end(prepared.meter, self.cost + prepared.time_slice)
        yield
        return (yield from self.estimate(prepared))

    def estimate(self, prepared: Prepared) -> Steps[Answer]:
        raise NotImplementedError


Strategies = Sequence[type[Strategy[T]]]
