"""One call of `marginals`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from satcount import _native
from satcount.calls.call import Call, Settings
from satcount.calls.given import Given
from satcount.calls.inputs import hints_with
from satcount.circuit.joint import Joint, joint_on_circuit
from satcount.circuit.named import NamedShares, circuit_marginals
from satcount.circuit.queries import NO_MARGINALS, Queries
from satcount.core.errors import Reason, UsageError
from satcount.core.names import Variables
from satcount.core.numerals import confidence_of
from satcount.core.option import DELTA, EPSILON, Option
from satcount.core.packed import EMPTY, Packed
from satcount.core.samples import JointShares, Marginals
from satcount.engine.question import Accuracy
from satcount.engine.resources import Resources
from satcount.formats.nnf import Stored
from satcount.methods.exact.network import Elimination
from satcount.methods.sampling.source import NoModelError
from satcount.methods.sampling.tally import Tally
from satcount.portfolio.queries.marginals import query_of
from satcount.portfolio.samplers import sampler
from satcount.portfolio.strategies.kept_circuit import stored
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget, Stopped, reason_of

METHOD = Option("method", "auto", "", choices=("auto", "exact", "sampling"))
SAMPLES = Option("samples", 10_000, "", least=1, most=1e12)
DEFAULT_EPSILON, DEFAULT_DELTA = 0.2, 0.05


class MarginalsCall(Call):
    def __init__(
        self,
        method: str,
        samples: int,
        epsilon: float,
        delta: float,
        settings: Settings,
        budget: Budget,
    ) -> None:
        self._method, self._samples = METHOD.checked(method), SAMPLES.checked(samples)
        self._accuracy = Accuracy(epsilon and EPSILON.checked(epsilon), DELTA.checked(delta))
        if epsilon == 0 and method == "auto":
            self._method = "exact"
        super().__init__(settings, budget)
        self.formula: Packed = EMPTY
        """Set once it has been read."""

    def run(self, given: Given, joint: Variables | None = None) -> Marginals:
        """A stop before the first sample raises Stopped or MemoryError."""
        with self.running() as resources:
            found = replace(given, hints=hints_with(given.hints, joint)).instance_or_circuit(
                self.budget
            )
            if isinstance(found, Instance):
                self.formula = found.formula
                try:
                    return self._of_instance(found, joint, resources)
                except NoModelError:
                    raise UsageError(NO_MARGINALS) from None
            self.formula, queries = found.outline, Queries(found, self.budget)
            assume, weights = queries.literals(given.assume), queries.weights(given.weighting)
            if joint is None:
                return circuit_marginals(queries, assume, weights)
            asked = Joint(joint, queries.names, found.outline.visible)
            return JointShares(joint_on_circuit(asked, queries, assume, weights))

    def _of_instance(
        self, instance: Instance, joint: Variables | None, resources: Resources
    ) -> Marginals:
        instance.require_distribution()
        formula = instance.formula
        visible = formula.visible if instance.visible is None else instance.visible
        asked = None if joint is None else Joint(joint, instance.names, visible)
        if asked is not None and formula.is_network:
            instance = replace(instance, visible=asked.variables)
        named = NamedShares(formula, instance.names, visible)
        groups: list[Sequence[int]] = (
            [asked.variables] if asked else [f.variables for f in named.numbers]
        )
        tally, stopped = Tally(formula.visible, groups), None
        samplers = "auto" if self._accuracy.epsilon else "exact"
        options = {sampler.WANTED: self._samples, sampler.METHOD: samplers}
        question = self.question(instance, self._accuracy, options, tally)
        try:
            found = self.ask(
                f"marginals {self._method}", query_of(self._method), question, resources
            )
        except (Stopped, MemoryError) as error:
            if not tally.samples:
                raise
            found, stopped = tally, None if tally.samples == self._samples else reason_of(error)
        if isinstance(found, Elimination):
            if asked is not None:
                return JointShares(asked.by_chain_rule(found.marginals(), found.marginals_given))
            return Marginals(*named.of(found.marginals(), {}))
        if isinstance(found, _native.Circuit):
            found = stored(found, instance, self.budget)
        if isinstance(found, Stored):
            queries = Queries(found, self.budget)
            if asked is not None:
                return JointShares(joint_on_circuit(asked, queries, [], {}))
            return circuit_marginals(queries, None, None, named)
        return self._estimate(found, asked or named, stopped)

    def _estimate(
        self, tally: Tally, asked: Joint | NamedShares, stopped: Reason | None
    ) -> Marginals:
        delta, size = self._accuracy.delta, tally.samples
        facts = {"confidence": confidence_of(delta), "samples": size, "stopped": stopped}
        if isinstance(asked, Joint):
            # The inequality of Dvoretzky, Kiefer and Wolfowitz bounds all cumulative shares at
            # once.
            error = min(1, 2 * tally.error(1, delta, self._samples))
            shares = {asked.key(row): seen / size for row, seen in tally.assignments[0].items()}
            return JointShares(shares, error=error, **facts)
        values = {
            field: [
                seen[tuple(field.spelling(x))] / size for x in range(field.least, field.most + 1)
            ]
            for field, seen in zip(asked.numbers, tally.assignments, strict=True)
        }
        entries = len(self.formula.visible) + sum(map(len, values.values()))
        error = tally.error(entries, delta, self._samples)
        return Marginals(*asked.of(tally.shares(), values), error=error, **facts)  # type: ignore[arg-type]
