"""Marginals: from a circuit if one can be had, and otherwise from samples."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from satcount import _native
from satcount.core import tuning
from satcount.core.legend import Field
from satcount.engine.ledger import Ledger
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.portfolio.compiling import compiling
from satcount.portfolio.drawing import batch_sizes, find_source
from satcount.portfolio.routes.route import WANTED
from satcount.runtime.steps import Steps, Task, finish

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Tally:
    """How often each variable was true in the samples so far, and each of these numbers had each
    value."""

    def __init__(self, question: Question, numbers: Sequence[Field]) -> None:
        self._question, self.samples, self._epsilon = question, 0, 0.0
        self.values = {field: Counter[int]() for field in numbers}
        self._trues: NDArray[np.int64] | None = None

    def fill(self, resources: Resources, meter: _native.Meter) -> Steps[bool]:
        import numpy as np

        source = yield from find_source("auto", self._question, resources, meter)
        counted = np.asarray(self._question.instance.formula.visible)
        self._epsilon = source.epsilon or 0
        for size in batch_sizes(source, self._question.options[WANTED]):
            [rows] = yield from source.draw(size)
            table = np.asarray(rows).reshape(size, len(counted)) > 0
            trues = table.sum(0) + (0 if self._trues is None else self._trues)
            values = {}
            for field, seen in self.values.items():
                bits = table[:, np.searchsorted(counted, field.variables)]
                values[field] = seen + Counter((bits @ (1 << np.arange(bits.shape[1]))).tolist())
            # All at once, since the memory can run out anywhere above.
            self.values, self._trues, self.samples = values, trues, self.samples + size
            meter.charge(table.size // 8)
        return True

    def shares(self) -> list[float]:
        assert self._trues is not None
        return (self._trues / self.samples).tolist()  # type: ignore[no-any-return]

    @property
    def error(self) -> float:
        """Hoeffding's inequality, with delta shared among the entries and among the numbers of
        samples at which a run can end; plus the most that almost uniform samples can be off."""
        entries = len(self._question.instance.formula.visible)
        entries += sum(field.most - field.least + 1 for field in self.values)
        delta, samples = self._question.accuracy.delta / (2 * max(1, entries)), self.samples
        if samples < self._question.options[WANTED]:
            delta /= samples * (samples + 1)
        root = math.sqrt(1 + self._epsilon)
        return min(1, math.sqrt(math.log(2 / delta) / (2 * samples)) + (root - 1) / (root + 1))


def circuit_or_tally(
    method: str, question: Question, resources: Resources, tally: Tally
) -> _native.Circuit | None:
    """None if the tally is the answer. The two take turns by their ticks, and a full tally still
    waits a while for the circuit."""
    budget = resources.budget
    meter = budget.meter()
    # Workers count no ticks, so they would change who wins.
    own = resources if method == "sampling" else resources._replace(workers=None)
    sampling = Task(tally.fill(own, meter), meter)

    def race() -> _native.Circuit | None:
        ledger, other = Ledger(question.instance.unweighted()), budget.meter()
        exact = Task(compiling("exact", ledger, question.stream, {}, resources, other), other)
        finish(exact.until(math.inf if method == "exact" else tuning.marginals_head_start))
        while not exact.is_done and not sampling.is_done:
            (exact if exact.ticks <= sampling.ticks else sampling).step()
        return finish(exact.until(tuning.marginals_patience))

    try:
        if method != "sampling" and (gates := race()) is not None:
            return gates
    except MemoryError:
        if method == "exact" or sampling.has_failed:
            raise
    finish(sampling.until(math.inf))
    return None
