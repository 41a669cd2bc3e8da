"""The search on a formula whose long clauses are replaced by signed weights."""

import random

import pytest

import brute
import satcount
from formulas import literals, mixed
from internals import at_stage, context_of
from satcount import Formula
from satcount.core import tuning
from satcount.portfolio import turns
from satcount.portfolio.strategies.inclusion_exclusion import InclusionExclusion
from satcount.runtime.steps import finish


@pytest.mark.parametrize("weights", [False, True])
def test_it_matches_brute_force(monkeypatch, weights):
    monkeypatch.setattr(tuning, "long_clause", 3)
    monkeypatch.setattr(tuning, "narrower_share", 100)
    answered = 0
    for seed in range(150):
        formula = mixed(seed, 12, weights=weights, signed=False)
        context = context_of(formula, precision="exact")
        prepared = at_stage(context, seed % 2 * 2)
        if answer := finish(turns.at_stage([InclusionExclusion(context)], prepared, [])):
            answered += 1
            assert (answer.count, answer.satisfiable) == (
                brute.count(formula),
                len(brute.models(formula)) > 0,
            )
    assert answered > 50


def test_long_clauses_across_a_narrow_formula(clock_of_polls):
    """In a row of 300, no two neighbours are true, and each of eight sets has a true one."""
    rng, size = random.Random(1), 300
    sets = [set(map(abs, literals(rng, range(1, size + 1), 60))) for _ in range(8)]
    ways = {(0, False): 1}
    for var in range(1, size + 1):
        met, before, ways = sum(1 << n for n, own in enumerate(sets) if var in own), ways, {}
        for (mask, last), count in before.items():
            for state in [(mask, False)] + [(mask | met, True)] * (not last):
                ways[state] = ways.get(state, 0) + count
    formula = Formula([*([-var, -var - 1] for var in range(1, size)), *sets])
    assert satcount.count(formula, "exact", timeout=1).count == ways[255, False] + ways[255, True]
