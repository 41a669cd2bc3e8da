"""Importance sampling against mini-buckets (Liu, Fisher and Ihler 2015).

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta. A draw's weight has the count
as its mean and is at most the mini-buckets' bound (native/relax/importance.hpp), so
`codes.bounded_mean` applies, whenever the draws are ended.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from satcount import _native
from satcount.codes.bounded_mean import sum_bounds, sum_needed
from satcount.core import tuning
from satcount.core.numerals import exact_binary, log2_of, logarithm, two_to
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.engine.guesses import Drift, error_of_draws
from satcount.engine.method import ANY_CNF, Method
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.methods.relaxation.batches import Recipe, Sampler, Tally, batches
from satcount.methods.relaxation.mini_buckets import Relaxation, with_a_model
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, finish, sliced
from satcount.runtime.streams import Stream

Proposal = _native.MiniBuckets | _native.Matchings | _native.Outages
"""It has an upper bound on the count, and draws whose weights stay below that bound."""
_SAMPLERS: dict[type, Callable[[Any, int, _native.Meter], Sampler]] = {
    _native.MiniBuckets: _native.ImportanceSampler,
    _native.Matchings: _native.MatchingSampler,
    _native.Outages: _native.OutageSampler,
}


class Draws:
    """One series of draws. The buckets must not be tightened any more."""

    def __init__(
        self, bounds: Bounds, prepared: Prepared, buckets: Proposal, stream: Stream
    ) -> None:
        self._bounds, self.prepared, self._log_bound = bounds, prepared, buckets.log_bound
        self._sampler = _SAMPLERS[type(buckets)](buckets, stream.seed(), prepared.meter)
        self._source = f"importance {stream.seed()}"
        self._ticks, self._tally, self._drift = 0, Tally(), Drift()

    @property
    def total(self) -> float:
        return math.ldexp(*self._tally.sum)

    @property
    def ticks_a_draw(self) -> float:
        return self._ticks / max(self._tally.draws, 1)

    @property
    def gap(self) -> float:
        """In bits, from the mean so far up to the bound."""
        return math.log2(self._tally.draws or 1) - log2_of(self._tally.sum)

    def gap_is_within(self, bits: float) -> bool:
        """Few draws get the benefit of the doubt."""
        return self._tally.draws < 1000 or self.gap < bits

    @property
    def effective(self) -> float:
        """So many draws of equal weight would be as accurate."""
        total, squares = log2_of(self._tally.sum), log2_of(self._tally.sum_of_squares)
        return 2 ** (2 * total - squares) if total > -math.inf else 0

    def _enter(self, tally: Tally) -> None:
        if tally.sum[0] and not self._tally.sum[0]:
            self._bounds.saw_models(self.prepared)
        self._tally = tally
        mean = self._log_bound - self.gap
        error = max(error_of_draws(self.effective), self._drift.after(tally.draws, mean))
        self._bounds.suggest(self.prepared, self._source, mean, error)

    def more(self) -> Steps[float]:
        """Adds an eighth to the draws. Returns log2 of the new ones' mean."""
        sampler, meter = self._sampler, self.prepared.meter
        before, size = exact_binary(*sampler.sum), 4 + sampler.draws // 8
        task = Task(sliced(partial(self._run_to, sampler.draws + size)), meter)
        yield from task.until(math.inf)
        self._ticks += task.ticks
        self._enter(Tally.of(sampler))
        # A sum that was rounded up must not make the new draws look heavier than they were.
        added = exact_binary(*sampler.sum) * (1 - Fraction(size, 2**52)) - before
        return logarithm(max(added, Fraction(0)) / size, 2) + self._log_bound

    def _run_to(self, draws: int, ticks: int) -> bool | None:
        return self._sampler.run(draws, ticks) or None

    def note_bounds(self, epsilon: float, delta: float) -> None:
        """However often this is called with the same arguments, delta is spent once."""
        low, high = sum_bounds(self.total, epsilon, delta)
        unit = self._log_bound - math.log2(self._tally.draws)
        self._bounds.log2_at_most(self.prepared, unit + math.log2(high), is_probabilistic=True)
        if low:
            self._bounds.log2_at_least(self.prepared, unit + math.log2(low), is_probabilistic=True)

    def forecast(self, accuracy: Accuracy, ticks: float, enough: float = 50) -> Steps[float]:
        """Draws for so many ticks, or until so many draws are effective. Says how many ticks a
        fresh series would need for an answer."""

        def endless() -> Steps[None]:
            while self.effective < enough:
                yield from self.more()

        yield from Task(endless(), self.prepared.meter).until(ticks)
        if self.effective < 5 or self.gap > 100:
            return math.inf
        for_proof = sum_needed(accuracy.epsilon, accuracy.delta) / self.total
        return max(self._ticks, 1) * max(for_proof, tuning.effective_draws / self.effective)

    def answer(
        self, accuracy: Accuracy, series: Iterator[Steps[Tally]] | None = None
    ) -> Steps[Answer]:
        """The problem must have a model. A series of batches takes the place of its own draws."""
        epsilon, delta, interim_delta = accuracy
        while self.effective < tuning.effective_draws or not self._is_proved(epsilon, delta):
            if series is None:
                yield from self.more()
            else:
                self._enter(self._tally.plus((yield from next(series))))
            self.note_bounds(epsilon, interim_delta or delta)
        return self._bounds.estimate(self.prepared, two_to(self._log_bound - self.gap), accuracy)

    def _is_proved(self, epsilon: float, delta: float) -> bool:
        if self.total < sum_needed(epsilon, delta):
            return False
        if self.prepared.instance.is_weighted:
            return True
        # The estimate will be rounded to a whole number, which matters if the count is small.
        estimate, tolerance = two_to(self._log_bound - self.gap), 1 + Fraction(epsilon)
        low, high = (
            estimate * Fraction(end / self.total) for end in sum_bounds(self.total, epsilon, delta)
        )
        return math.floor(high) / tolerance <= round(estimate) <= math.ceil(low) * tolerance


class Importance:
    """Pilots on ever tighter relaxations, and then the real draws against the best."""

    def __init__(self, question: Question, resources: Resources, bounds: Bounds) -> None:
        self._question, self._resources, self._bounds = question, resources, bounds
        self._best: Recipe | None = None
        self.cost = math.inf
        """The ticks that `answer` is likely to take."""
        self.width, self.gap = 0, 0.0
        self.latest: tuple[float, Prepared, _native.MiniBuckets] | None = None

    def pilot(self, prepared: Prepared) -> Steps[None]:
        ticks = (
            tuning.relax_slices * prepared.time_slice / (5 if self.gap > tuning.hopeless_gap else 1)
        )
        relaxation = Relaxation(self._question, self._resources.budget, self._bounds, prepared)
        buckets = yield from relaxation.within(ticks)
        if buckets.log_bound == -math.inf:
            return
        self.latest = ticks, prepared, buckets
        draws = Draws(
            self._bounds,
            prepared,
            buckets,
            self._question.stream.child(f"pilot draws {prepared.stage}"),
        )
        cost = yield from draws.forecast(self._question.accuracy, tuning.relax_draws * ticks)
        self.width, self.gap = relaxation.width, draws.gap
        if cost < self.cost:
            memory, shape = (
                self._resources.budget.allowed_memory,
                (buckets.log_bound, buckets.entries),
            )
            self._best = Recipe(prepared, self._question.stream, ticks, memory, shape, [buckets])
            self.cost = cost
            self._batch_size = math.ceil(tuning.draws_batch / max(draws.ticks_a_draw, 1))

    def answer(self) -> Steps[Answer]:
        assert self._best is not None
        best, stream = self._best, self._question.stream.child("draws")
        draws = Draws(self._bounds, best.prepared, best.made[0], stream)
        if (expected := int(self.cost / tuning.draws_batch)) < 2:
            return draws.answer(self._question.accuracy)
        series = batches(self._resources, best, stream, self._batch_size, expected)
        return draws.answer(self._question.accuracy, series)


def _run(context: Context) -> Answer:
    question, preprocessor = context.question, context.preprocessor
    if isinstance(prepared := with_a_model(question, preprocessor), Answer):
        return prepared
    importance = Importance(question, context.resources, context.bounds)
    while True:
        finish(importance.pilot(prepared))
        if importance.cost <= tuning.estimate_cost_limit * prepared.time_slice:
            return finish(importance.answer())
        prepared = preprocessor.next_level(prepared)


IMPORTANCE = Method(
    name="importance",
    run=_run,
    guarantee="pac",
    accepts=ANY_CNF,
    summary="draws models from a relaxation, and weighs them; for wide formulas with weights",
    source="Liu, Fisher and Ihler 2015",
)
