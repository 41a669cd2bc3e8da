"""The loop that the sampling counters share (Gomes, Sabharwal and Selman 2009, section 20.3).

A trial splits the models in two, keeps one side with some chance p, multiplies by 1/p, and repeats
until the exact counter can count the rest. Whatever the guide chooses from what it has seen, each
step keeps the mean, so a trial's mean is the count. That is all that `codes.markov` needs for a
lower bound. Splits are on variables that the support determines, so projections are counted right.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple, Protocol

from satcount import _native
from satcount.codes.markov import MarkovBound, usual_trials
from satcount.methods.answer import Answer
from satcount.methods.exact.within import counting_within
from satcount.methods.hashing.cells import CELL_SECONDS, cell_ticks, first_models
from satcount.methods.job import Job
from satcount.numerals import Number, logarithm
from satcount.option import TRIALS, Option
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, finish
from satcount.streams import Stream

SOURCE = "Gomes, Sabharwal and Selman 2009, section 20.3"
RESIDUAL = Option(
    "residual",
    -1,
    "count exactly once so many variables are left; -1 as soon as that is quick",
    least=-1,
    most=1e9,
)
OPTIONS = (TRIALS, RESIDUAL, CELL_SECONDS)

_SHRINK = 0.75
"""After the exact counter has failed, it tries again at this share of the variables."""
_VARIABLES_A_SPLIT = 100
"""Asking the guide takes a pass over the formula, so a large one gets several splits at a time."""

Claim = tuple[int, int]
"""See native/decimate/decimation.hpp."""
Splits = Callable[[int], list[tuple[Claim, float]]]


class Guide(Protocol):
    def start(self, state: _native.Decimation, stream: Stream) -> Splits:
        """A function from a number to so many claims, each with the chance that it holds."""


class Coin(Enum):
    BIASED = auto()
    FAIR = auto()
    MAJORITY = auto()
    """No coin: the likelier side, trusting its chance. The mean is then not the count."""
    UNCHECKED = auto()
    """Fair, but the other side is taken to have models unseen. The mean is then too high."""


class Outcome(NamedTuple):
    seen: Number
    """The count of what was left, which is a certain lower bound."""
    log2_odds: float
    """Against the decisions that were taken. 0 if nothing was left to chance."""
    left: int
    """The number of variables at which the exact counter took over."""

    @property
    def log2_seen(self) -> float:
        return logarithm(self.seen, 2) if self.seen else -math.inf

    @property
    def log2(self) -> float:
        return self.log2_seen + self.log2_odds


@dataclass(frozen=True)
class Trial:
    guide: Guide
    coin: Coin
    ticks: int
    """For each exact count and each safety check."""
    residual: float
    stream: Stream


def _decide(
    state: _native.Decimation, trial: Trial, claim: Claim, chance: float, toss: float
) -> float:
    """Takes one side, and returns the chance with which it did."""
    chance = chance if trial.coin in (Coin.BIASED, Coin.MAJORITY) else 0.5
    sides = claim, (-claim[0], claim[1])
    # A side that is known to have no model gets no chance. The solver learns, so what it can show
    # within its budget depends on the order of the questions: they must all come before the toss.
    for empty, other in () if trial.coin is Coin.UNCHECKED else (sides, sides[::-1]):
        if state.is_possible(empty, trial.ticks) is False:
            state.require(other)
            return 1
    kept, other = sides
    if (0.5 if trial.coin is Coin.MAJORITY else toss) >= chance:
        kept, other, chance = other, kept, 1 - chance
    if trial.coin is Coin.UNCHECKED and state.is_possible(kept, trial.ticks) is False:
        kept, chance = other, 1
    state.require(kept)
    return chance


def trial_steps(prepared: Prepared, trial: Trial) -> Steps[Outcome]:
    state = _native.Decimation(prepared.clausal, prepared.meter)
    splits = trial.guide.start(state, trial.stream.child("guide"))
    tosses = trial.stream.child("coin").units()
    log2_odds, residual = 0.0, trial.residual
    while True:
        if (left := state.num_open()) <= residual:
            count, is_exact = yield from counting_within(
                state.residual(), prepared.meter, trial.ticks if left else math.inf
            )
            if is_exact:
                return Outcome(count, log2_odds, left)
            residual = _SHRINK * left
        for claim, chance in splits(1 + left // _VARIABLES_A_SPLIT):
            log2_odds -= math.log2(_decide(state, trial, claim, chance, next(tosses)))
            yield


def run_trial(prepared: Prepared, trial: Trial) -> Outcome:
    return finish(trial_steps(prepared, trial))


def outcomes(
    job: Job, prepared: Prepared, guide: Guide, coin: Coin, trials: int
) -> Iterator[Outcome]:
    """In order. The first trial finds out where the exact counter can take over."""
    residual = job.options[RESIDUAL.name]
    first = Trial(
        guide, coin, cell_ticks(job), math.inf if residual < 0 else residual, job.stream.child(0)
    )
    outcome = next(job.spread(run_trial, prepared, [first]))
    yield outcome
    if outcome.log2_odds:
        later = replace(first, residual=outcome.left if residual < 0 else residual)
        yield from job.spread(
            run_trial,
            prepared,
            (replace(later, stream=job.stream.child(n)) for n in range(1, trials)),
        )


def decimate(
    job: Job, guide: Guide, coin: Coin, default_trials: int = 0
) -> tuple[Prepared, list[float]] | Answer:
    """The trials' log2 estimates, or the exact answer. The lower bound, if any, goes to the job."""
    # More preparation would resolve clauses into long ones, on which the guides do worse.
    prepared = job.prepare()
    if first_models(job, prepared, 1, cell_ticks(job)) == (0, True):
        return Answer.exact(0)
    trials = job.options[TRIALS.name] or default_trials or usual_trials(job.delta)
    bound, estimates = MarkovBound(job.delta), []
    for outcome in outcomes(job, prepared, guide, coin, trials):
        if not outcome.log2_odds:
            return Answer.exact(int(outcome.seen) * prepared.factor)
        estimates.append(outcome.log2)
        job.bounds.at_least(int(outcome.seen) * prepared.factor)
        if coin in (Coin.BIASED, Coin.FAIR):
            bound.add(outcome.log2, is_last=len(estimates) == trials)
            job.bounds.likely_at_least(job.below(bound.lower + prepared.log2_factor))
    return prepared, estimates


def lower_bound(job: Job, guide: Guide, coin: Coin) -> Answer:
    found = decimate(job, guide, coin)
    return found if isinstance(found, Answer) else job.bounds.answer()
