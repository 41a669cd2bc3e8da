"""One call of `sample`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from satcount import _native
from satcount.calls.distribution import Distribution
from satcount.calls.limits import thread_count
from satcount.circuit.queries import SAMPLES, Queries
from satcount.core.errors import Reason
from satcount.core.option import EPSILON, SEED, Option
from satcount.core.packed import Packed, pack
from satcount.core.samples import Samples, promise_of
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.portfolio.drawing import SAMPLERS, batch_sizes, find_source
from satcount.portfolio.elimination import Elimination
from satcount.portfolio.routes.route import WANTED
from satcount.runtime.budget import Budget, Stopped, reason_of
from satcount.runtime.record import Record
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream
from satcount.runtime.threads import local_threads

METHOD = Option("method", "auto", "", choices=tuple(SAMPLERS))
_BYTES_A_LITERAL = 8
_BYTES_A_VARIABLE = 80


class Drawing:
    def __init__(self, n: int, method: str, epsilon: float, seed: int, threads: int | None) -> None:
        self._wanted, self._method = SAMPLES.checked(n), METHOD.checked(method)
        self._accuracy, self._seed = Accuracy(EPSILON.checked(epsilon)), SEED.checked(seed)
        self._threads = thread_count(threads)
        self.record = Record()
        self.after_batch: Callable[[], None] = lambda: None
        self.formula: Packed = pack()
        """Set before the first sample, like the two that follow."""
        self.epsilon = {"auto": epsilon, "unigen": epsilon, "heuristic": None}.get(method, 0)
        self.routes = method

    def _models(self, given: Distribution, resources: Resources) -> Iterator[list[int]]:
        budget = resources.budget
        found = given.read(budget, takes_tables=self._method in ("auto", "exact"))
        if isinstance(found, Elimination):
            self.formula, self.epsilon, self.routes = found.outline, 0, "elimination"
            yield from found.samples(self._wanted, Stream(self._seed).seed())
            return
        if isinstance(found, Queries):
            self.formula, self.epsilon, self.routes = found.outline, 0, "circuit"
            weights = found.weights(given.weighting)
            yield from found.samples(self._wanted, given.assume, weights, self._seed)
            return
        question = Question(found, self._accuracy, Stream(self._seed), {WANTED: self._wanted})
        source = finish(find_source(self._method, question, resources, budget.meter()))
        self.formula, self.epsilon = found.formula, source.epsilon
        self.routes = ", ".join(source.routes)
        for size in batch_sizes(source, self._wanted):
            budget.check()
            [rows] = finish(source.draw(size))
            budget.require(len(rows) * (_BYTES_A_LITERAL + _BYTES_A_VARIABLE // size))
            yield from _native.as_lists(rows, size)
            self.after_batch()

    def run(
        self, given: Distribution, budget: Budget, take: Callable[[list[int]], object]
    ) -> Reason | None:
        """Hands over each model as it comes. Returns what stopped it, if anything."""
        try:
            with budget.enforced(), local_threads(self._threads, budget) as workers:
                for model in self._models(given, Resources(budget, self.record, 1, workers)):
                    take(model)
        except (Stopped, MemoryError) as error:
            return reason_of(error)
        return None

    def result(self, models: list[list[int]], stopped: Reason | None, budget: Budget) -> Samples:
        return Samples(
            models=models,
            guarantee=promise_of(self.epsilon)[0],
            epsilon=self.epsilon,
            method=self.routes,
            seed=self._seed,
            seconds=budget.seconds,
            stopped=stopped,
            _names=self.formula.name_table(),
            _legend=self.formula.legend,
        )
