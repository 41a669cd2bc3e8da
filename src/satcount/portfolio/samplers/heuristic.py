"""Models from the randomized solver: fast, with no promise about their distribution."""

from __future__ import annotations

from functools import partial

from satcount import _native
from satcount.core import tuning
from satcount.methods.sampling.source import FromKernel, NoModelError, Source
from satcount.portfolio.samplers.sampler import Sampler
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, until_done


class RandomSolver(Sampler):
    name = "heuristic"
    _own: Prepared | None = None

    def pilot(self, prepared: Prepared, rival_cost: float) -> Steps[None]:
        if self._own is None or prepared.is_much_smaller_than(self._own):
            seed = self.stream(str(prepared.stage)).seed()
            self._own = prepared
            self._kernel = _native.RandomModels(prepared.problem, seed, prepared.meter)
        # The first model may be far more expensive than the later ones.
        if not self._kernel.size:
            yield from self._find(1, 4 * prepared.time_slice, prepared)
        if self._kernel.size:
            spent = yield from self._find(
                1 + tuning.sampling_pilot_hits, prepared.time_slice, prepared
            )
            self.cost = self.wanted * spent / max(self._kernel.size - 1, 0.5)
            self._kernel.take()

    def _find(self, wanted: int, ticks: int, prepared: Prepared) -> Steps[int]:
        fill = partial(self._kernel.fill, wanted)
        task = Task(until_done(lambda step: fill(step) or self._kernel.is_refuted), prepared.meter)
        yield from task.until(ticks)
        if self._kernel.is_refuted:
            raise NoModelError
        return task.ticks

    def source(self) -> Source:
        assert self._own is not None
        source = FromKernel(self._own, [self.name], self.cost / self.wanted, None)
        source.kernel = self._kernel
        return source
