"""The least Hamming distance between models: proving it, and making it by a code."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import chain
from operator import xor

from satcount import _native
from satcount.codes.bch import Code
from satcount.codes.linear import generators, proves_weight
from satcount.core import tuning
from satcount.core.literals import rows_of
from satcount.prepare.export import extended
from satcount.prepare.passes import first_stage, has_model
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


def keeping_distances(loaded: Prepared) -> Prepared:
    """Takes out chains of XORs, but no counted variable that has two values."""
    merged, meter = loaded.problem.copy(), loaded.meter
    merged.merge_equivalent(meter)
    problem = merged if merged.support_size == loaded.support_size else loaded.problem.copy()
    problem.solve_linear(loaded.time_slice, meter, keep_support=True)
    return replace(loaded, problem=problem)


def _at_most(literals: range, most: int, first_new: int) -> Iterator[list[int]]:
    """Sinz's sequential counter: a variable for "more than k of the first i"."""

    def more_than(k: int, i: int) -> int:
        return first_new + i * (most + 1) + k

    for i, literal in enumerate(literals):
        yield from ([-literal, more_than(0, i)], [-more_than(most, i)])
        for k in range(most if i else 0):
            earlier = more_than(k, i - 1)
            yield from ([-earlier, more_than(k, i)], [-earlier, -literal, more_than(k + 1, i)])


def _xors_keep_apart(problem: _native.Problem, distance: int, meter: _native.Meter) -> Steps[bool]:
    """The difference of two models meets every XOR with even parity, whatever the clauses say."""
    if not 0 < problem.num_xors <= problem.num_vars <= tuning.longest_code:
        return False
    order = dict.fromkeys([*problem.support(), *range(1, problem.num_vars + 1)])
    bits = {var: 1 << position for position, var in enumerate(order)}
    checks = (reduce(xor, (bits[abs(x)] for x in row), 0) for row in rows_of(problem.xors()))
    return (yield from proves_weight(generators(checks, problem.support_size), distance, meter))


def has_close_pair(problem: _native.Problem, distance: int, meter: _native.Meter) -> Steps[bool]:
    """Whether two models differ on the support, but in fewer than `distance` variables."""
    if (yield from _xors_keep_apart(problem, distance, meter)):
        return False
    size, support = problem.num_vars, problem.support()
    twice = Prepared.derived(_native.power(problem, 2, meter), meter)
    differs = range(2 * size + 1, 2 * size + 1 + len(support))
    few = _at_most(differs, min(distance - 1, len(support)), differs.stop)
    flags = ([var, var + size, -flag] for var, flag in zip(support, differs, strict=True))
    num_vars = differs.stop + len(support) * min(distance, len(support) + 1)
    pair = extended(twice, num_vars, (), chain([differs], few), flags)
    return (yield from has_model(first_stage(pair.load(meter))))


def embedded(prepared: Prepared, code: Code) -> Prepared:
    """The same count, over a support that also holds the code's parity bits (Boreale and Gorla
    2019, section 4.3). The problem's own factor is left out."""
    problem = prepared.problem
    support = problem.support()
    parities = range(problem.num_vars + 1, problem.num_vars + 1 + len(code.checks))
    checks = (
        [-bit, *(support[position] for position in check)]
        for bit, check in zip(parities, code.checks, strict=True)
    )
    return extended(prepared, parities.stop - 1, [*support, *parities], xors=checks).load(
        prepared.meter
    )
