"""Putting a question to the native circuit, which knows only the variables that it mentions."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from functools import cached_property

from satcount import _native
from satcount.core import tuning
from satcount.core.complex import Complex, over, times
from satcount.core.errors import InputError, UsageError
from satcount.core.literals import concatenated, largest_variable, pack_literals
from satcount.core.names import Assumptions
from satcount.core.numerals import (
    FLOAT_DIGITS,
    Number,
    decimal_context,
    from_binary,
    to_decimal,
)
from satcount.core.option import PRECISION, SEED, Option
from satcount.core.packed import Packed, pack
from satcount.core.polling import polled
from satcount.core.weighting import Weighting
from satcount.core.weights import NO_DISTRIBUTION, Weight
from satcount.formats.nnf import Stored
from satcount.runtime.budget import Budget
from satcount.runtime.streams import Stream

SAMPLES = Option("n", 1, "", least=0)
NO_MARGINALS = "there is no model of any weight, so there are no marginals"
_FEW_VARIABLES = 100_000
_BYTES_A_NUMBER = 48
"""A number takes so much in a Python list."""
_LITERALS_A_CHUNK = 1 << 18


class Queries:
    def __init__(self, stored: Stored, budget: Budget) -> None:
        self.outline = stored.outline
        self.budget, self.names = budget, stored.outline.names()
        self._unseeded_draws = itertools.count()
        self._base = self._weighed(
            stored.gates.covering(self.outline.weighted_literals, self.meter())
        )

    def meter(self) -> _native.Meter:
        return self.budget.meter()

    def _weighed(
        self, gates: _native.Circuit, changes: Packed | None = None
    ) -> tuple[_native.Circuit, _native.CircuitWeights]:
        packed = self.outline
        literals, texts = packed.weighted_literals, packed.weights or ""
        if changes is not None:
            literals = concatenated(literals, changes.weighted_literals)
            texts += changes.weights or ""
        try:
            return gates, _native.CircuitWeights(
                gates, literals, texts, packed.unlisted_weigh_half, self.meter()
            )
        except ValueError as error:  # a weight is beyond the limits
            raise InputError(str(error)) from None

    @cached_property
    def whole(self) -> tuple[_native.Circuit, _native.CircuitWeights]:
        """Gives a circuit that mentions every counted variable."""
        if self._base[0].num_vars == len(self.outline.counted):
            return self._base
        counted = pack_literals(self.outline.counted, "the variables", self.budget.check)
        return self._weighed(self._base[0].covering(counted, self.meter()))

    def mentioning(self, literals: memoryview) -> tuple[_native.Circuit, _native.CircuitWeights]:
        """The circuit and its own weights, with gates for these literals. Zeros are passed over."""
        if self._base[0].mentions(literals):
            return self._base
        self._require_counted(literals)
        if len(self.outline.counted) <= _FEW_VARIABLES:
            return self.whole
        return self._weighed(self._base[0].covering(literals, self.meter()))

    def _require_counted(self, literals: memoryview) -> None:
        if (largest := largest_variable(literals)) > self.outline.num_vars:
            raise UsageError(
                f"variable {largest} is named, but there are only {self.outline.num_vars}"
            )
        shown = self.outline.shown
        if shown is not None and (hidden := set(map(abs, literals)).difference(shown, [0])):
            raise UsageError(
                f"variable {min(hidden)} is outside the projection that was compiled: "
                "compile with it"
            )

    def literals(self, assume: Assumptions | None) -> list[int]:
        literals = pack_literals(
            self.names.literals(() if assume is None else assume), "assume"
        ).tolist()
        if (legend := self.outline.legend) is not None and self.outline.shown is None:
            legend.require_output(literals)
            if len(legend.outputs) == 1 and -legend.outputs[0] in literals:
                raise UsageError("only the inputs that set the output were compiled: use count")
            if (
                len(legend.outputs) == 1
                and legend.is_failure
                and legend.outputs[0] not in literals
                and legend.chooses_output(literals)
            ):
                raise UsageError("only the top gate was compiled: use count for another")
        return literals

    def weights(self, weighting: Weighting) -> dict[int, Weight]:
        return weighting.by_literal(self.outline, self.names)

    def reweighted(self, weights: Mapping[int, Weight]) -> Queries:
        if not weights:
            return self
        self._require_counted(pack_literals(weights, "the weights"))
        return Queries(Stored(self._base[0], self.outline.reweighted(weights)), self.budget)

    def _visible(self, literals: list[int] | None) -> list[int] | None:
        helpers = self.outline.helpers
        return [x for x in literals if abs(x) not in helpers] if literals and helpers else literals

    def _ask(
        self, assume: Assumptions | None, weights: Mapping[int, Weight] | None, *, whole: bool
    ) -> tuple[_native.Question, _native.Circuit, _native.CircuitWeights]:
        assumed = self.literals(assume)
        changes = pack(weights=weights) if weights else None
        gates, table = self.mentioning(pack_literals([*assumed, *(weights or ())], "the query"))
        if whole:
            gates, table = self.whole
        if changes is not None:
            gates, table = self._weighed(gates, changes)
        return _native.Question(gates, table, assumed, self.meter()), gates, table

    def whole_question(
        self, assume: Assumptions | None, weights: Mapping[int, Weight] | None
    ) -> tuple[_native.Question, _native.Circuit]:
        """Its circuit mentions every counted variable, and no weight is negative."""
        question, gates, table = self._ask(assume, weights, whole=True)
        if table.is_signed:
            raise UsageError(NO_DISTRIBUTION)
        return question, gates

    def _ask_of_distribution(
        self, assume: Assumptions | None, weights: Mapping[int, Weight] | None
    ) -> _native.Question:
        return self.whole_question(assume, weights)[0]

    def doublings(self, gates: _native.Circuit) -> int:
        """What the counted variables that the circuit does not mention add to a count."""
        if self.outline.unlisted_weigh_half:
            return 0
        return len(self.outline.counted) - gates.num_vars

    def count(
        self, assume: Assumptions | None, weights: Mapping[int, Weight] | None, precision: str
    ) -> tuple[Number | Complex, float | None]:
        """The count, and a bound on its relative error if it is rounded."""
        precision = PRECISION.checked(precision)
        question, gates, table = self._ask(assume, weights, whole=False)
        is_weighted = bool(weights) or self.outline.weights is not None
        is_cheap = table.bits * gates.num_edges <= tuning.fraction_bit_edges
        multiplier, doublings = self.outline.multiplier, self.doublings(gates)
        if (
            not is_weighted
            or table.is_signed
            or precision == "exact"
            or (precision == "auto" and is_cheap and not self.outline.is_probability)
        ):
            poll = self.budget.check
            total = over(question.exact_count(), table.denominator(self.meter()), poll, doublings)
            return (total if multiplier == 1 else times(total, multiplier, poll)), None
        mantissa, exponent = question.rounded_count()
        spare = decimal_context(40)
        value = spare.multiply(
            from_binary(mantissa, exponent + doublings, spare), to_decimal(multiplier, 40)
        )
        return to_decimal(value, FLOAT_DIGITS), self._rounding_error

    def count_on(
        self, diagram: _native.Diagram | _native.ModuleBdds, precision: str
    ) -> tuple[Number, float] | None:
        """The diagram's rounded count under this circuit's weights, unless the count is to be
        exact. The circuit must mention the diagram's variables."""
        gates, table = self._base
        is_cheap = table.bits * diagram.num_edges <= tuning.fraction_bit_edges
        is_cheap &= not self.outline.is_probability
        if table.is_signed or precision == "exact" or (precision == "auto" and is_cheap):
            return None
        total, error = diagram.rounded_weight(gates, table, self.meter())
        value = from_binary(total[0], total[1] + self.doublings(gates), decimal_context(40))
        return to_decimal(value, FLOAT_DIGITS), error + 10.0 ** (1 - FLOAT_DIGITS)

    @cached_property
    def _rounding_error(self) -> float:
        # Variables that a question adds to the circuit take a few roundings each.
        added = min(len(self.outline.counted) - self._base[0].num_vars, 10**7)
        return (
            self._base[0].rounding_error(self.meter())
            + added * 2.0**-50
            + 10.0 ** (1 - FLOAT_DIGITS)
        )

    def is_satisfiable(self, assume: Assumptions | None) -> bool:
        return self._ask(assume, None, whole=False)[0].is_satisfiable()

    def marginals(
        self, assume: Assumptions | None, weights: Mapping[int, Weight] | None
    ) -> dict[int, float]:
        return dict(self.shares(assume, weights))

    def shares(
        self, assume: Assumptions | None, weights: Mapping[int, Weight] | None
    ) -> Iterator[tuple[int, float]]:
        question = self._ask_of_distribution(assume, weights)
        self.budget.require(_BYTES_A_NUMBER * len(self.outline.counted))
        shares = question.marginals()
        if shares is None:
            raise UsageError(NO_MARGINALS)
        del shares[self.outline.helpers.start - 1 : self.outline.helpers.stop - 1]
        return polled(zip(self.outline.visible, shares, strict=True), self.budget.check)

    def backbone(self, assume: Assumptions | None) -> list[int] | None:
        return self._visible(self._ask(assume, None, whole=False)[0].backbone())

    def most_probable(
        self, assume: Assumptions | None, weights: Mapping[int, Weight] | None
    ) -> list[int] | None:
        return self._visible(self._ask_of_distribution(assume, weights).most_probable_model())

    def _rows(self, flat: memoryview, count: int) -> list[list[int]]:
        self.budget.require(_BYTES_A_NUMBER * len(flat))
        rows, helpers = _native.as_lists(flat, count), self.outline.helpers
        for row in rows if helpers else ():
            del row[helpers.start - 1 : helpers.stop - 1]
        return rows

    @property
    def _rows_a_chunk(self) -> int:
        return 1 + _LITERALS_A_CHUNK // (1 + len(self.outline.counted))

    def models(self, assume: Assumptions | None) -> Iterator[list[int]]:
        enumerator = _native.Enumerator(self._ask(assume, None, whole=True)[0])

        def generate() -> Iterator[list[int]]:
            wanted = 1
            while (chunk := enumerator.next(wanted))[0]:
                yield from self._rows(chunk[1], chunk[0])
                wanted = min(2 * wanted, self._rows_a_chunk)

        return generate()

    def sampler(
        self, assume: Assumptions | None, weights: Mapping[int, Weight] | None, stream: Stream
    ) -> _native.Sampler:
        return _native.Sampler(self._ask_of_distribution(assume, weights), stream.seed())

    def sample_batches(
        self,
        n: int,
        assume: Assumptions | None,
        weights: Mapping[int, Weight] | None,
        seed: int | None,
    ) -> Iterator[list[list[int]]]:
        n = SAMPLES.checked(n)
        stream = Stream(
            f"draw {next(self._unseeded_draws)}" if seed is None else SEED.checked(seed)
        )
        sampler = self.sampler(assume, weights, stream)
        if not sampler.has_weight:
            raise UsageError("there is no model of any weight to sample: check the constraints")
        for done in range(0, n, self._rows_a_chunk):
            count = min(self._rows_a_chunk, n - done)
            self.budget.check()
            yield self._rows(sampler.draw(count), count)
