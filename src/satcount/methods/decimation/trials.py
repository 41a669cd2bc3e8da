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
from satcount.core import tuning
from satcount.core.numerals import Number, log2_sum, logarithm
from satcount.core.option import TRIALS, Option
from satcount.engine.answer import Answer
from satcount.engine.context import CountPart
from satcount.engine.guesses import error_of_draws
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.methods.hashing.cells import CELL_SECONDS, cell_ticks, first_models
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, finish
from satcount.runtime.streams import Stream

SOURCE = "Gomes, Sabharwal and Selman 2009, section 20.3"
RESIDUAL = Option(
    "residual",
    -1,
    "count exactly once so many variables are left; -1 as soon as that is quick",
    least=-1,
    most=1e9,
)
OPTIONS = (TRIALS, RESIDUAL, CELL_SECONDS)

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
        return logarithm(self.seen, 2)

    @property
    def log2(self) -> float:
        return self.log2_seen + self.log2_odds


@dataclass(frozen=True)
class Trial:
    guide: Guide
    coin: Coin
    ticks: int
    """Each exact count and each safety check gets so many."""
    residual: float
    stream: Stream
    count_part: CountPart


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
            count, is_exact = yield from trial.count_part(
                state.residual(), prepared.meter, trial.ticks if left else math.inf
            )
            if is_exact:
                return Outcome(count, log2_odds, left)
            residual = tuning.residual_shrink * left
        # Asking the guide takes a pass over the formula, so a large one is asked less often.
        for claim, chance in splits(1 + left // tuning.variables_per_split):
            log2_odds -= math.log2(_decide(state, trial, claim, chance, next(tosses)))
            yield


def run_trial(prepared: Prepared, trial: Trial) -> Outcome:
    return finish(trial_steps(prepared, trial))


@dataclass(frozen=True)
class Decimator:
    """The trials of one of the named methods."""

    question: Question
    resources: Resources
    preprocessor: Preprocessor
    count_part: CountPart

    def outcomes(
        self, prepared: Prepared, guide: Guide, coin: Coin, trials: int
    ) -> Iterator[Outcome]:
        """The outcomes come in order. The first trial finds out where the exact counter can take
        over."""
        residual, stream = self.question.options[RESIDUAL.name], self.question.stream
        start, ticks = math.inf if residual < 0 else residual, cell_ticks(self.question)
        first = Trial(guide, coin, ticks, start, stream.child(0), self.count_part)
        outcome = next(self.resources.spread(run_trial, prepared, [first], Outcome._make))
        yield outcome
        if outcome.log2_odds:
            later = replace(first, residual=outcome.left if residual < 0 else residual)
            rest = (replace(later, stream=stream.child(n)) for n in range(1, trials))
            yield from self.resources.spread(run_trial, prepared, rest, Outcome._make)

    def run(
        self, guide: Guide, coin: Coin, default_trials: int = 0
    ) -> tuple[Prepared, list[float]] | Answer:
        """The trials' log2 estimates, or the exact answer. Lower bounds go to the bounds."""
        # More preprocessing would resolve clauses into long ones, on which the guides do worse.
        prepared, bounds = self.preprocessor.at_level(0), self.preprocessor.bounds
        if first_models(bounds, prepared, 1, cell_ticks(self.question)) == (0, True):
            return Answer.exact(prepared, 0)
        delta = self.question.accuracy.delta
        trials = self.question.options[TRIALS.name] or default_trials or usual_trials(delta)
        bound, estimates, total, squares = MarkovBound(delta), [], -math.inf, -math.inf
        for outcome in self.outcomes(prepared, guide, coin, trials):
            if not outcome.log2_odds:
                return Answer.exact(prepared, int(outcome.seen))
            estimates.append(outcome.log2)
            bounds.at_least(prepared, int(outcome.seen))
            if coin in (Coin.BIASED, Coin.FAIR):
                bound.add(outcome.log2, is_last=len(estimates) == trials)
                bounds.log2_at_least(prepared, bound.lower, is_probabilistic=True)
                total, squares = log2_sum(total, outcome.log2), log2_sum(squares, 2 * outcome.log2)
                error = error_of_draws(2 ** (2 * total - squares))
                bounds.suggest(prepared, "decimation", total - math.log2(len(estimates)), error)
        return prepared, estimates

    def lower_bound(self, guide: Guide, coin: Coin) -> Answer:
        found = self.run(guide, coin)
        return found if isinstance(found, Answer) else self.preprocessor.bounds.answer()
