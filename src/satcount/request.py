"""One call of `count` or `compile`: its arguments checked, and its method run."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from satcount.budget import Budget, Reason, Stopped, available_cores, reason_of
from satcount.errors import UsageError, warn
from satcount.formats import dimacs, nnf
from satcount.formats.detect import CIRCUIT, format_of
from satcount.formats.output import polled
from satcount.formats.source import chunks, display_name, errors_named, is_source
from satcount.formula import Formula, largest_variable, pack_literals, pack_variables
from satcount.inputs import Countable, from_text, to_formula
from satcount.methods import registry
from satcount.methods.answer import Answer
from satcount.methods.bounds import Bounds
from satcount.methods.exact.compiling import GUIDES, compiled
from satcount.methods.job import Job
from satcount.numerals import bit_size, briefly
from satcount.option import SEED, Option
from satcount.progress import Progress
from satcount.result import Result, abridged, is_long
from satcount.streams import Stream
from satcount.workers.protocol import Workers
from satcount.workers.threads import Threads

_EPSILON = Option("epsilon", 0.8, "", least=1e-4, most=1e9)
_DELTA = Option("delta", 0.2, "", least=1e-100, most=0.999)
_THREADS = Option("threads", 1, "", least=1, most=4096)
_TIMEOUT = Option("timeout", 0.0, "", least=0)
_MOST_MEMORY = 10**6 << 40
_SIZE = re.compile(r"([0-9]+\.?[0-9]*) ?(?:([kmgt])i?)?b?", re.IGNORECASE)


def make_budget(
    timeout: float | None, memory: int | str | None, *, whole_process: bool = False
) -> Budget:
    return Budget(
        None if timeout is None else _TIMEOUT.checked(timeout),
        None if memory is None else _to_bytes(memory),
        whole_process=whole_process,
    )


def _to_bytes(size: int | str) -> int:
    text = briefly(size) if isinstance(size, int) and abs(size) > _MOST_MEMORY else str(size)
    match = _SIZE.fullmatch(text.strip())
    total = float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower()) if match else 0
    if not 1 << 20 <= total <= _MOST_MEMORY:
        raise UsageError(
            f"memory must be a size from 1M to 1000000T, such as 500M or 4G, not {text[:30]!r}"
        )
    return int(total)


def projected(formula: Formula, variables: Iterable[int] | None, budget: Budget) -> Formula:
    if variables is None:
        return formula
    shown = pack_variables(variables, budget.check)
    _require_known(shown, formula, "project")
    hidden = set(map(abs, formula._packed.weighted_literals))
    if hidden and hidden.difference(polled(shown, budget.check)):
        warn("weights outside the projection are ignored")
    return formula._with(shown=shown)


def _require_known(literals: memoryview, formula: Formula, argument: str) -> None:
    if (largest := largest_variable(literals)) > formula.num_vars:
        raise UsageError(
            f"{argument} names variable {largest}, but there are only {formula.num_vars}"
        )


def to_circuit(
    source: Countable,
    method: str,
    project: Iterable[int] | None,
    num_vars: int | None,
    hints: dimacs.Hints,
    budget: Budget,
) -> nnf.Stored:
    """Compiles a formula, or reads a circuit."""
    if method not in GUIDES:
        raise UsageError(f"the method must be one of {', '.join(GUIDES)}, not {method!r}")
    if is_source(source):
        with errors_named(name := display_name(source)):
            format, advice, text = format_of(chunks(source, budget))
            if format == CIRCUIT and project is not None:
                raise UsageError(
                    "a circuit cannot be projected: compile its formula with the projection"
                )
            if format == CIRCUIT:
                return nnf.parse(text, name, num_vars, budget)
            source = from_text(format, advice, text, name, hints, budget)
    if num_vars is not None:
        raise UsageError("num_vars is for circuits: a formula states its own")
    formula = projected(to_formula(source, hints, budget), project, budget)
    return compiled(Job(formula, (), 0, 0, Stream(1), budget, 1, {}), method)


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
        self._epsilon = _EPSILON.checked(epsilon)
        self._delta = _DELTA.checked(delta)
        self._seed = SEED.checked(seed)
        self._threads = available_cores() if threads is None else _THREADS.checked(threads)
        if progress is not None and not callable(progress):
            raise UsageError(f"progress must be a function, not {progress!r}")
        self._progress, self._phase = progress, "reading"
        self.executor = executor
        self._bounds, self._notes = Bounds(self._delta), list[str]()
        self.formula: Formula | None = None
        """Set once it has been read."""
        self.tell: Callable[[str], None] = lambda _text: None
        self.is_verbose, self.hints = False, dimacs.Hints()
        self._answer: Answer | None = None
        self.shortcut: Callable[[Job], Answer | None] = lambda _job: None

    def run(
        self,
        source: Countable,
        project: Iterable[int] | None,
        assume: Iterable[int],
        budget: Budget,
    ) -> Result:
        if self._progress is not None:
            budget.watch(partial(self._report, self._progress, budget))
        workers = self._workers(budget)
        try:
            with budget.enforced():
                self.formula = projected(to_formula(source, self.hints, budget), project, budget)
                job = self._job(self.formula, assume, budget, workers)
                self._phase = self._method.name
                self._answer = self.shortcut(job) or self._method.run(job)
                return self._result(
                    self._answer.times(self.formula.multiplier, budget.check), budget
                )
        except (Stopped, MemoryError) as error:
            reason = reason_of(error)
        finally:
            if workers is not None:
                workers.close()
        return self.stopped(reason, budget)

    def stopped(self, reason: Reason, budget: Budget) -> Result:
        """What a stop at this moment would report."""
        return replace(self._result(self._known(), budget), stopped=reason)

    def _result(self, answer: Answer, budget: Budget) -> Result:
        return Result(
            **vars(answer),
            method=self._method.name,
            seed=self._seed,
            seconds=budget.seconds,
            notes=tuple(self._notes),
        )

    def _workers(self, budget: Budget) -> Workers | None:
        if self.executor is None:
            return Threads(self._threads, budget) if self._threads > 1 else None
        from satcount.workers.remote import workers_of

        return workers_of(self.executor, budget)

    def _known(self) -> Answer:
        """It takes no time worth polling for, however long the numbers are."""
        known = self._answer or self._bounds.answer()
        multiplier = 1 if self.formula is None else self.formula.multiplier
        if multiplier != 1 and is_long(known, bit_size(multiplier)):
            known = abridged(known)
        return known.times(multiplier)

    def _report(self, progress: Callable[[Progress], object], budget: Budget) -> None:
        known = self._known()
        progress(
            Progress(
                phase=self._phase,
                lower=known.lower,
                upper=known.upper,
                confidence=known.confidence,
                seconds=budget.seconds,
            )
        )

    def _trace(self, budget: Budget, text: str) -> None:
        self._phase = text
        if self.is_verbose:
            self.tell(f"{budget.seconds:.2f} s: {text}")

    def _job(
        self, formula: Formula, assume: Iterable[int], budget: Budget, workers: Workers | None
    ) -> Job:
        assumed = pack_literals(assume, "assume", budget.check)
        _require_known(assumed, formula, "assume")
        registry.require_accepted(self._method, formula)
        return Job(
            formula,
            assumed.tolist(),
            self._epsilon,
            self._delta,
            Stream(self._seed),
            budget,
            self._threads,
            self._options,
            self._bounds,
            self._notes,
            self.tell,
            partial(self._trace, budget),
            workers,
        )
