"""Trials until the k-th success, plain or on Karp and Luby's (1983) pairs of a cube and a model.

Guarantee: that of `monte-carlo`, whose stopping rule holds for any chance of success. A plain trial
succeeds with the formula's probability. One of Karp and Luby's succeeds with that probability over
the sum of the cubes', which is at least 1 in the number of cubes.
"""

from __future__ import annotations

from fractions import Fraction

from satcount import _native
from satcount._native import TrialKind
from satcount.codes.stopping import hits_needed
from satcount.engine.method import ANY_DNF, Method
from satcount.methods.dnf.cubes import SOURCE, Cubes, estimating


def _success_rate(cubes: Cubes, kind: TrialKind) -> Fraction:
    trials = _native.LaneTrials(cubes.dnf, kind, cubes.stream.child("trials").seed(), cubes.meter)
    trials.run(hits_needed(cubes.epsilon, cubes.delta), _native.UNLIMITED, _native.UNLIMITED)
    return Fraction(trials.hits, trials.trials)


def _plain(cubes: Cubes) -> Fraction:
    return _success_rate(cubes, TrialKind.plain)


def _karp_luby(cubes: Cubes) -> Fraction:
    return cubes.sum * _success_rate(cubes, TrialKind.first_cube)


def _likelier(cubes: Cubes) -> Fraction:
    """The kind of trial that succeeds more often."""
    return _plain(cubes) if cubes.sum >= 1 else _karp_luby(cubes)


sample_dnf = estimating(_plain)
estimate_dnf = estimating(_likelier)

KARP_LUBY = Method(
    name="karp-luby",
    run=estimating(_karp_luby),
    guarantee="pac",
    accepts=ANY_DNF,
    summary="makes a random cube true, and tests that no earlier cube is",
    source=f"{SOURCE}.1",
)
