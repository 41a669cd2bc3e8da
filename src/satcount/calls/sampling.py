"""One call of `sample`."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Generator, Iterator
from contextlib import closing

from satcount import _native
from satcount.calls.call import Call, Settings
from satcount.calls.given import Given
from satcount.calls.resuming import kept
from satcount.circuit.queries import SAMPLES, Queries
from satcount.core.errors import Reason
from satcount.core.option import EPSILON, Option
from satcount.core.packed import Packed, pack
from satcount.core.samples import Samples, promise_of
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.portfolio.queries.sample import SAMPLERS, batch_sizes, extended, query_of
from satcount.portfolio.samplers import sampler
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget, Stopped, reason_of
from satcount.runtime.steps import finish

METHOD = Option("method", "auto", "", choices=tuple(SAMPLERS))
_BYTES_A_LITERAL = 8
_BYTES_A_VARIABLE = 80


class SampleCall(Call):
    def __init__(
        self,
        n: int,
        method: str,
        epsilon: float,
        settings: Settings,
        budget: Budget,
        *,
        shows_label: bool = True,
    ) -> None:
        """Only a caller that `shows_label` may get samples without a promise from `auto`."""
        self._wanted, self._method = SAMPLES.checked(n), METHOD.checked(method)
        is_exact = epsilon == 0 and method in ("auto", "exact")
        self._method = "exact" if is_exact else self._method
        self._accuracy = Accuracy(0 if is_exact else EPSILON.checked(epsilon))
        super().__init__(settings, budget)
        self.formula: Packed = pack()
        """Set before the first sample, like the two that follow."""
        self.epsilon = {"auto": epsilon, "unigen": epsilon, "heuristic": None}.get(method, 0)
        self.samplers = method
        self.on_reserve: Callable[[], None] = lambda: None
        """It is called before samples without a promise are handed over at the timeout."""
        may_fall_back = shows_label and self._method == "auto" and budget.seconds_left is not None
        is_plain = settings.executor is None and settings.checkpoint is None
        self._reserve: list[list[int]] | None = [] if may_fall_back and is_plain else None

    def _drawn(self, question: Question, resources: Resources) -> Iterator[list[list[int]]]:
        """An attempt after the first repeats the samples so far, and draws the rest afresh."""
        saved = resources.checkpoint.saved.results if resources.checkpoint else {}
        page = saved.setdefault("samples", {"batches": [], "promises": []})
        done = sum(size for size, _ in page["batches"])
        if done and resources.checkpoint is not None:
            attempt = f"attempt {resources.checkpoint.attempt}"
            question = question._replace(stream=question.stream.child(attempt))
        source = None
        if done < self._wanted or not done:
            source = extended(self.schedule(query_of(self._method), question, resources), question)
            page["promises"].append((source.epsilon, ", ".join(source.samplers)))
        epsilons = [epsilon for epsilon, _ in page["promises"]]
        self.epsilon = None if None in epsilons else max(epsilons)
        self.samplers, resources.record.phase = page["promises"][-1][1], "drawing samples"
        for size, content in page["batches"].copy():
            yield _native.as_lists(memoryview(array("i", content)), size)
        for size in batch_sizes(source, self._wanted - done) if source else ():
            assert source is not None
            self.budget.check()
            [rows] = finish(source.draw(size))
            self.budget.require(len(rows) * (_BYTES_A_LITERAL + _BYTES_A_VARIABLE // size))
            page["batches"] += [(size, bytes(rows))] if resources.checkpoint else []
            resources.record.pace.note((done := done + size) / self._wanted)
            yield _native.as_lists(rows, size)

    def _batches(
        self, given: Given, resources: Resources
    ) -> Generator[list[list[int]], None, None]:
        found = given.instance_or_circuit(self.budget)
        if not isinstance(found, Instance):
            self.formula, self.epsilon, self.samplers = found.outline, 0, "circuit"
            queries = Queries(found, self.budget)
            weights = queries.weights(given.weighting)
            yield from queries.sample_batches(self._wanted, given.assume, weights, self.seed)
            return
        found.require_distribution()
        self.formula, options = found.formula, dict[str, object]({sampler.WANTED: self._wanted})
        options |= {sampler.METHOD: self._method}
        question = self.question(found, self._accuracy, options, self._reserve)
        with kept(resources, "sample", question):
            for batch in self._drawn(question, resources):
                visible = found.visible
                yield batch if visible is None else [[x[v - 1] for v in visible] for x in batch]

    def run(self, given: Given, take: Callable[[list[list[int]]], object]) -> Reason | None:
        """Hands over the models in batches, as they come. Returns what stopped it, if anything."""
        try:
            with self.running() as resources, closing(self._batches(given, resources)) as batches:
                for batch in batches:
                    self._reserve = None
                    take(batch)
        except (Stopped, MemoryError) as error:
            stopped = reason_of(error)
        else:
            return None
        if self._reserve and stopped == "timeout":
            self.epsilon, self.samplers = None, "heuristic"
            self.on_reserve()
            take(self._reserve)
        return stopped

    def result(self, models: list[list[int]], stopped: Reason | None) -> Samples:
        return Samples(
            models=models,
            guarantee=promise_of(self.epsilon)[0],
            epsilon=self.epsilon,
            method=self.samplers,
            seed=self.seed,
            seconds=self.budget.seconds,
            stopped=stopped,
            _names=self.formula.name_table(),
            _legend=self.formula.legend,
        )
