"""The count of a finished recursive conditioning (Darwiche 2001).

Guarantee: exact, as for the search with hashed keys. A count without weights is first found in
floating point, which shows its size, and then modulo enough numbers to fix every digit.
"""

from __future__ import annotations

import math

from satcount import _native
from satcount.core.numerals import log2_of
from satcount.engine.answer import Answer, zero_count
from satcount.methods.exact.counting import rounded_answer
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps

_MODULI_A_PASS = 4


def _whole_count(search: _native.Conditioning, bits: float) -> Steps[int]:
    """By the Chinese remainder theorem. The count is below 2^bits."""
    count, known_modulo, candidates = 0, 1, iter(range(2**31 - 1, 0, -2))
    while known_modulo.bit_length() <= bits + 1:
        moduli, product = list[int](), known_modulo
        while len(moduli) < _MODULI_A_PASS:
            if math.gcd(modulus := next(candidates), product) == 1:
                moduli.append(modulus)
                product *= modulus
        for modulus, residue in zip(moduli, search.modulo(moduli), strict=True):
            steps = (residue - count) % modulus * pow(known_modulo, -1, modulus) % modulus
            count, known_modulo = count + steps * known_modulo, known_modulo * modulus
        yield
    return count


def conditioned_answer(search: _native.Conditioning, prepared: Prepared) -> Steps[Answer]:
    if not search.has_model:
        return (yield from zero_count(prepared))
    rounded, problem = search.rounded(), prepared.clausal
    if prepared.instance.is_weighted:
        # Its chances take two roundings more than weights do, and a long clause adds variables.
        return rounded_answer(prepared, rounded, 2 * problem.num_vars + problem.num_literals)
    return Answer.exact(prepared, (yield from _whole_count(search, log2_of(rounded) + 1)))
