"""Weighted sampling that is confined to strata which hold all the models, for skewed weights.

Guarantee: that of `monte-carlo`. The strata are fixed before the first trial, and a trial succeeds
with chance count / (the weight of the strata). native/bit_parallel/strata.hpp says how they are
made.
"""

from __future__ import annotations

from fractions import Fraction

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import exact_binary, log2_of, logarithm
from satcount.engine.bounds import Bounds
from satcount.engine.question import Question
from satcount.methods.monte_carlo.weighted import WeightedSampling
from satcount.prepare.prepared import Prepared
from satcount.runtime.streams import Stream

_LEAST_GAIN_BITS = 1


def strata_of(prepared: Prepared) -> _native.Strata | None:
    """They are of the widened problem. None if they would not help, or if there is no model."""
    ticks = int(tuning.strata_slices * prepared.time_slice)
    strata = _native.Strata(prepared.widened.problem, tuning.rare_chance, ticks, prepared.meter)
    return strata if strata.size and log2_of(strata.share) < -_LEAST_GAIN_BITS else None


class StratifiedSampling(WeightedSampling):
    def __init__(
        self, question: Question, bounds: Bounds, prepared: Prepared, strata: _native.Strata
    ) -> None:
        self._strata = strata
        super().__init__(question, bounds, prepared)
        bounds.log2_at_most(prepared, logarithm(self._drawn_weight(), 2))

    def _trials(self, stream: Stream) -> _native.UniformTrials:
        trials = super()._trials(stream.child("strata"))
        trials.confine_to(self._strata)
        return trials

    def _drawn_weight(self) -> Fraction:
        return super()._drawn_weight() * exact_binary(*self._strata.share)
