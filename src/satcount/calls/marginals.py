"""One call of `marginals`."""

from __future__ import annotations

from satcount.calls.distribution import Distribution
from satcount.calls.limits import thread_count
from satcount.circuit.named import NamedShares, circuit_marginals
from satcount.circuit.queries import NO_MARGINALS, Queries
from satcount.core.errors import Reason, UsageError
from satcount.core.numerals import confidence_of
from satcount.core.option import DELTA, EPSILON, SEED, Option
from satcount.core.packed import Packed, pack
from satcount.core.samples import Marginals
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.formats.nnf import Stored
from satcount.methods.drawing.source import NoModelError
from satcount.portfolio.elimination import Elimination
from satcount.portfolio.routes.route import WANTED
from satcount.portfolio.shares import Tally, circuit_or_tally
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget, Stopped, reason_of
from satcount.runtime.streams import Stream
from satcount.runtime.threads import local_threads

METHOD = Option("method", "auto", "", choices=("auto", "exact", "sampling"))
SAMPLES = Option("samples", 10_000, "", least=1, most=1e12)
DEFAULT_EPSILON, DEFAULT_DELTA = 0.2, 0.05


class MarginalsCall:
    def __init__(
        self,
        method: str,
        samples: int,
        epsilon: float,
        delta: float,
        seed: int,
        threads: int | None,
    ) -> None:
        self._method, self._samples = METHOD.checked(method), SAMPLES.checked(samples)
        self._accuracy = Accuracy(EPSILON.checked(epsilon), DELTA.checked(delta))
        self._seed = SEED.checked(seed)
        self._threads = thread_count(threads)
        self.formula: Packed = pack()
        """Set once it has been read."""

    def run(self, given: Distribution, budget: Budget) -> Marginals:
        """A stop before the first sample raises Stopped or MemoryError."""
        with budget.enforced(), local_threads(self._threads, budget) as workers:
            found = given.read(budget, takes_tables=self._method != "sampling")
            if isinstance(found, Queries):
                self.formula = found.outline
                return circuit_marginals(found, given.assume, found.weights(given.weighting))
            try:
                if isinstance(found, Elimination):
                    self.formula = found.outline
                    return Marginals(*NamedShares(found.outline).of(found.marginals(), {}))
                self.formula = found.formula
                return self._of_formula(found, Resources(budget, workers=workers))
            except NoModelError:
                raise UsageError(NO_MARGINALS) from None

    def _of_formula(self, instance: Instance, resources: Resources) -> Marginals:
        instance.require_distribution()
        formula, stream = instance.formula, Stream(self._seed)
        question = Question(instance, self._accuracy, stream, {WANTED: self._samples})
        named = NamedShares(formula)
        tally, stopped = Tally(question, named.numbers), None
        try:
            gates = circuit_or_tally(self._method, question, resources, tally)
            if gates is not None:
                # The circuit has the assumptions, and with them the choice of outputs.
                legend = formula.legend and formula.legend._replace(outputs=())
                stored = Stored(gates, formula.outline()._replace(legend=legend))
                return circuit_marginals(Queries(stored, resources.budget), None, None)
        except (Stopped, MemoryError) as error:
            if not tally.samples:
                raise
            stopped = None if tally.samples == self._samples else reason_of(error)
        return self._estimate(named, tally, stopped)

    def _estimate(self, named: NamedShares, tally: Tally, stopped: Reason | None) -> Marginals:
        values = {
            field: [seen[bits] / tally.samples for bits in range(field.most - field.least + 1)]
            for field, seen in tally.values.items()
        }
        return Marginals(
            *named.of(dict(zip(self.formula.visible, tally.shares(), strict=True)), values),
            error=tally.error,
            confidence=confidence_of(self._accuracy.delta),
            samples=tally.samples,
            stopped=stopped,
        )
