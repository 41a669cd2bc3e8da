"""What a strategy is: one way to answer a query or bound a count, which the scheduler gives
time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import ClassVar, Generic, TypeVar

from satcount import _native
from satcount.core import tuning
from satcount.engine.context import Context
from satcount.engine.question import Question
from satcount.engine.saved import Position
from satcount.methods.relaxation.importance import Proposal
from satcount.parallel.pool import WorkerPool
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Metered, Steps

T = TypeVar("T")


class Role(StrEnum):
    EXACT = "exact"
    """Its answer does not depend on chance, or loses nothing by being chosen."""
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
class GroupContext(Context):
    """What the strategies of one group share. None of them needs another to have filled it in."""

    forecast: Forecast = field(default_factory=Forecast)
    decomposition: tuple[Prepared, _native.Decomposer] | None = None
    """The latest tree decomposition, with the problem that it belongs to."""
    relaxations: dict[str, tuple[float, Prepared, Proposal]] = field(default_factory=dict)
    """The latest mini-buckets of each strategy, with the ticks that they were given. All groups
    share this, so only bounds may read it: an estimate must not depend on another's progress."""
    pool: WorkerPool | None = None
    position: Position = field(default_factory=Position)
    estimate_will_do: bool = False
    first: Prepared | None = None
    """The problem before any level of preprocessing, for a strategy for bounds."""

    def decomposer_of(self, prepared: Prepared) -> _native.Decomposer:
        if self.decomposition is None or self.decomposition[0].problem is not prepared.problem:
            seed = self.question.stream.child("tree").seed()
            self.decomposition = (
                prepared,
                _native.Decomposer(prepared.clausal, seed, prepared.meter),
            )
        return self.decomposition[1]

    def recent_decomposition(self, prepared: Prepared) -> tuple[Prepared, _native.Decomposer]:
        """It is of this level, or of an earlier one that is not much larger."""
        if self.decomposition is None or prepared.is_much_smaller_than(self.decomposition[0]):
            ticks = int(tuning.decomposition_share * prepared.time_slice)
            self.decomposer_of(prepared).improve(ticks)
        assert self.decomposition is not None
        return self.decomposition


class Strategy(Generic[T]):
    """It lives through all preprocessing levels, so it can keep what it has learnt."""

    name: ClassVar[str]
    role: ClassVar[Role] = Role.EXACT
    needs_clauses: ClassVar[bool] = True
    """If not, it reads the instance itself, and gets a turn before that is encoded."""
    keeps_its_place: ClassVar[bool] = False
    """It knows by itself how much of a stage an earlier attempt has done."""
    is_certain: ClassVar[bool] = False
    """Its bounds cannot be wrong, so it takes no share of delta."""
    seeks_model: ClassVar[bool] = False
    """It is the strategy for bounds that gets the time while no model is known."""

    def __init__(self, context: GroupContext) -> None:
        self.context = context
        self.cost = math.inf
        """The ticks that `run` is expected to take."""

    @staticmethod
    def applies(question: Question) -> bool:
        return True

    def is_ready(self, prepared: Prepared) -> bool:
        """Whether this is preprocessed enough."""
        return True

    def resume(self, prepared: Prepared) -> None:
        """It is called for each stage, also one that an earlier attempt has finished."""

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        """A short try that sets `cost`, and never answers. With a cost of 0 it is run at once.
        `rival_cost` is the lowest forecast of the strategies that are listed before it."""
        yield from ()
        self.cost = 0

    def cost_limit(self, prepared: Prepared) -> float:
        """The unit is a time slice. At a higher cost, more preprocessing is the better bet."""
        return math.inf

    def run(self, prepared: Prepared) -> Steps[T | None]:
        """Gives None if it has found no answer at this stage."""
        raise NotImplementedError

    def achieved(self) -> Facts:
        """These facts go into the run record."""
        return {}


class Estimator(Strategy[T]):
    """Pilots have random streams of their own, and the estimator that they choose runs to its end.
    So the choice does not bias the estimate."""

    role = Role.ESTIMATE

    def cost_limit(self, prepared: Prepared) -> float:
        return tuning.halfway_cost_limit if prepared.is_halfway else tuning.estimate_cost_limit

    def run(self, prepared: Prepared) -> Steps[T]:
        self.context.forecast.is_committed = True
        self.context.forecast.expect_end(prepared.meter, self.cost + prepared.time_slice)
        yield
        return (yield from self.estimate(prepared))

    def estimate(self, prepared: Prepared) -> Steps[T]:
        raise NotImplementedError


Strategies = Sequence[type[Strategy[T]]]
