"""What every sampler gives: independent assignments to the support of one problem."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from functools import partial

from satcount import _native
from satcount.core.bignum import integer_to_text
from satcount.core.errors import UsageError
from satcount.core.literals import pack_literals
from satcount.core.packed import Packed
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, until_done
from satcount.runtime.streams import Stream

Rows = memoryview
"""See native/sample/rows.hpp."""
MOST_AT_ONCE = 1 << _native.LOG_LANES


class NoModelError(UsageError):
    def __init__(
        self,
        message: str = ("there is no model of any weight to sample: check the constraints"),
    ) -> None:
        super().__init__(message)


class Source(ABC):
    def __init__(
        self, prepared: Prepared, samplers: Sequence[str], cost: float, epsilon: float | None = 0
    ) -> None:
        self.prepared, self.samplers = prepared, samplers
        self.cost = cost
        """The ticks that a sample is forecast to take."""
        self.epsilon = epsilon
        """Each assignment's chance is within a factor 1 + epsilon of its share. None if nothing is
        promised."""

    @abstractmethod
    def draw(self, how_many: int) -> Steps[list[Rows]]:
        """The samples come in parts that together cover the support."""


class FromKernel(Source):
    kernel: _native.RowSource

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        yield from until_done(partial(self.kernel.fill, how_many))
        return [self.kernel.take()]


class FromCircuit(Source):
    """The circuit is over the support, which has all the weighted variables."""

    def __init__(
        self, prepared: Prepared, sampler: str, gates: _native.Circuit, stream: Stream
    ) -> None:
        super().__init__(prepared, [sampler], 5 * prepared.support_size)
        if gates.num_vars < prepared.support_size:  # only a circuit that is false leaves any out
            raise NoModelError
        names, weights, meter = prepared.problem.names(), prepared.problem.weights(), prepared.meter
        literals = (sign * names[var - 1] for var, _ in weights for sign in (1, -1))
        texts = "".join(f"{integer_to_text(weight)} " for _, pair in weights for weight in pair)
        table = _native.CircuitWeights(gates, pack_literals(literals, ""), texts, False, meter)
        self._sampler = _native.Sampler(_native.Question(gates, table, [], meter), stream.seed())
        if not self._sampler.has_weight:
            raise NoModelError

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        yield
        return [self._sampler.draw(how_many)]


class Extended(Source):
    """Samples of a simplified problem, extended to these variables of the problem as it was."""

    def __init__(self, whole: Prepared, counted: memoryview, inner: Source, stream: Stream) -> None:
        super().__init__(whole, inner.samplers, inner.cost, inner.epsilon)
        self._inner = inner
        self._extender = _native.Extender(
            whole.problem, counted, inner.prepared.problem, stream.seed(), whole.meter
        )

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        return [self._extender.extend((yield from self._inner.draw(how_many)), how_many)]


def without_helpers(rows: Rows, formula: Packed) -> Rows:
    """The rows have all counted variables, in order."""
    if not (helpers := formula.helpers):
        return rows
    kept, width = array("i"), formula.num_vars
    for start in range(0, len(rows), width):
        kept.frombytes(bytes(rows[start : start + helpers.start - 1]))
        kept.frombytes(bytes(rows[start + helpers.stop - 1 : start + width]))
    return memoryview(kept)
