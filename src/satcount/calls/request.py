"""One call of `count`: its arguments checked, and its method run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from satcount.calls import registry
from satcount.calls.conditions import posed, projected
from satcount.calls.inputs import Countable, as_formula, hints_with, to_model
from satcount.calls.limits import thread_count
from satcount.calls.resuming import resumed
from satcount.core.errors import Reason, UsageError
from satcount.core.names import Assumptions, Variables
from satcount.core.numerals import bit_size
from satcount.core.option import DELTA, EPSILON, SEED
from satcount.core.packed import Packed, pack
from satcount.core.progress import Progress
from satcount.core.result import Result, abridged, is_long
from satcount.core.weighting import Weighting
from satcount.engine.answer import Answer
from satcount.engine.checkpoint import Checkpoint
from satcount.engine.ledger import Ledger
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.formats.dimacs import Hints
from satcount.portfolio.elimination import Elimination
from satcount.portfolio.subproblems import estimate_part, part_counter
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget, Stopped, reason_of
from satcount.runtime.record import Record
from satcount.runtime.streams import Stream
from satcount.runtime.threads import Threads
from satcount.runtime.workers import Workers


class Request:
    """Checks all that it can before the file is read, so that a typing error costs no time."""

    def __init__(
        self,
        method: str,
        epsilon: float = 0.8,
        delta: float = 0.2,
        seed: int = 1,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
        executor: object = None,
        **options: Any,
    ) -> None:
        self._method = registry.find(method)
        self._options = self._method.settings(options)
        self._accuracy = Accuracy(EPSILON.checked(epsilon), DELTA.checked(delta))
        self._seed = SEED.checked(seed)
        self._threads = thread_count(threads)
        if progress is not None and not callable(progress):
            raise UsageError(f"progress must be a function, not {progress!r}")
        self._progress, self.executor = progress, executor
        self.formula: Packed | None = None
        """Set once it has been read."""
        self.record, self.hints = Record(), Hints()
        self.weighting = Weighting()
        self.checkpoint: Checkpoint | None = None
        self._ledger = Ledger(Instance(pack()))
        self._workers: Workers | None = None
        self._answer: Answer | None = None
        self.shortcut: Callable[[Question, Budget], Answer | None] = lambda *_: None

    def run(
        self,
        source: Countable,
        project: Variables | None,
        assume: Assumptions | None,
        budget: Budget,
    ) -> Result:
        if self._progress is not None:
            budget.watch(partial(self._report, self._progress, budget))
        workers = self._workers = self._hire(budget)
        try:
            with budget.enforced():
                found = self._read(source, project, assume, budget)
                if isinstance(found, Elimination):
                    return self._result(found.count(), budget)
                self._answer = self._ask(
                    found,
                    Resources(
                        budget, self.record, self._threads, workers, checkpoint=self.checkpoint
                    ),
                )
                answer = self._answer.times(found.formula.multiplier, budget.check)
                is_for_people = (
                    found.formula.is_network and self._options.get("precision") != "exact"
                )
                return self._result(answer.as_decimal() if is_for_people else answer, budget)
        except (Stopped, MemoryError) as error:
            reason = reason_of(error)
        finally:
            if workers is not None:
                workers.close()
        return self.stopped(reason, budget)

    def _read(
        self,
        source: Countable,
        project: Variables | None,
        assume: Assumptions | None,
        budget: Budget,
    ) -> Instance | Elimination:
        model = to_model(source, hints_with(self.hints, project), budget)
        if project is not None:
            model = projected(as_formula(model, budget), project, budget)
        self.formula = model if isinstance(model, Packed) else model.outline
        takes_tables = (
            self._method.name in ("auto", "exact", "approx")
            and self._options.get("precision") != "exact"
        )
        found = posed(model, assume, self.weighting, budget, takes_tables=takes_tables)
        self.formula = found.formula if isinstance(found, Instance) else found.outline
        return found

    def _ask(self, instance: Instance, resources: Resources) -> Answer:
        registry.require_accepted(self._method, instance.formula)
        question = Question(instance, self._accuracy, Stream(self._seed), self._options)
        self._ledger, self.record.phase = Ledger(instance, self._accuracy.delta), self._method.name
        if answer := self.shortcut(question, resources.budget):
            return answer
        count = partial(
            self._method.call,
            question=question,
            resources=resources,
            ledger=self._ledger,
            preprocessor=Preprocessor(self._ledger, resources),
            count_part=part_counter(question),
            estimate_part=estimate_part,
            **self._options,
        )
        if self.checkpoint is None:
            return count()
        return resumed(
            self.checkpoint, self._method, question, self._ledger, resources.budget, count
        )

    def stopped(self, reason: Reason, budget: Budget) -> Result:
        """What a stop at this moment would report."""
        return replace(self._result(self._known(), budget), stopped=reason)

    def _result(self, answer: Answer, budget: Budget) -> Result:
        run = {"method": self._method.name, "seed": self._seed, "seconds": budget.seconds}
        return Result(**vars(answer) | run, notes=(*self._ledger.notes, *self._mishaps()))

    def _mishaps(self) -> Iterator[str]:
        if self._workers is not None and self._workers.last_loss is not None:
            yield f"some work was done on this machine instead: {self._workers.last_loss}"
        if self.checkpoint is not None and self.checkpoint.failure is not None:
            yield f"the checkpoint is out of date, since writing failed: {self.checkpoint.failure}"

    def _hire(self, budget: Budget) -> Workers | None:
        if self.executor is None:
            return Threads(self._threads, budget) if self._threads > 1 else None
        from satcount.runtime.remote import workers_of

        return workers_of(self.executor, budget)

    def _known(self) -> Answer:
        """It takes no time worth polling for, however long the numbers are."""
        known = self._answer or self._ledger.with_earlier().answer()
        multiplier = 1 if self.formula is None else self.formula.multiplier
        if multiplier != 1 and is_long(known, bit_size(multiplier)):
            known = abridged(known)
        return known.times(multiplier)

    def _report(self, progress: Callable[[Progress], object], budget: Budget) -> None:
        known, phase, seconds = self._known(), self.record.phase, budget.seconds
        share, seconds_left = self.record.pace.reading()
        progress(
            Progress(
                phase=phase,
                lower=known.lower,
                upper=known.upper,
                confidence=known.confidence,
                seconds=seconds,
                share=share,
                seconds_left=seconds_left,
            )
        )
