"""Exact samples from a list of all the models, where they are few."""

from __future__ import annotations

from satcount import _native
from satcount.codes.families import no_rows
from satcount.core import tuning
from satcount.methods.sampling.source import FromCircuit, NoModelError, Source
from satcount.oracle.native import NativeOracle
from satcount.portfolio.samplers.sampler import Sampler
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task


class Enumeration(Sampler):
    """Its cost cannot be forecast, so each level gives it a fixed time, ahead of other runs."""

    name = "enumeration"
    _own: Prepared | None = None

    def is_ready(self, prepared: Prepared) -> bool:
        return prepared.level > 0 and not prepared.is_halfway

    def run(self, prepared: Prepared) -> Steps[Source | None]:
        if self._own is None or prepared.is_much_smaller_than(self._own):
            self._own, self._oracle = prepared, NativeOracle(prepared.widened, enumerates=False)
            self._hashing = no_rows(prepared.widened.support_size)
        ticks = tuning.listing_slices * prepared.time_slice
        most = int(ticks / (tuning.node_ticks + 10 * self._hashing.width)) + 1
        listing = Task(self._oracle.count(self._hashing, 0, most), prepared.meter)
        found = yield from listing.until(ticks)
        if found is None or found == most:
            return None
        if not found:
            raise NoModelError
        gates = _native.circuit_of_rows(self._oracle.models(0), found, prepared.meter)
        return FromCircuit(self._own.widened, self.name, gates, self.stream("draws"))
