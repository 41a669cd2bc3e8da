"""Bregman's bound for variables that must all differ (Bregman 1973).

Guarantee: a certain upper bound, and draws whose weights stay below it; docs/guarantees.md has the
proof.
"""

from __future__ import annotations

from satcount import _native
from satcount.core import tuning
from satcount.engine.bounds import Bounds
from satcount.methods.exact.network import has_float_weights
from satcount.prepare.csp import csp_of, may_have_csp
from satcount.prepare.prepared import Prepared, Unencoded


def matchings_of(prepared: Prepared, bounds: Bounds) -> tuple[Prepared, _native.Matchings] | None:
    """Enters the bound, if the instance has such groups. It returns them if they can be sampled,
    with the stage that their numbers are about."""
    instance, meter = prepared.instance, prepared.meter
    if prepared.problem.num_hidden or not may_have_csp(instance):
        return None
    if (csp := csp_of(prepared, tuning.matching_slices)) is None:
        return None
    if csp.unsatisfiable or csp.is_projected or csp.structured_share < tuning.structured_share:
        return None
    if not has_float_weights(instance):
        return None
    weights = instance.formula.outline().weight_table() if instance.is_weighted else {}
    matchings = _native.Matchings(csp, list(weights), list(map(float, weights.values())), meter)  # type: ignore[arg-type]
    own = Unencoded.of(instance, meter)
    bounds.log2_at_most(own, matchings.log_bound)
    is_of_use = matchings.can_draw and matchings.covered_share >= tuning.structured_share
    return (own, matchings) if is_of_use else None
