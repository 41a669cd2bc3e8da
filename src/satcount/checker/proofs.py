"""The count that a proof shows. The rules are checked in native/checker."""

from __future__ import annotations

import codecs
import math
from array import array
from collections.abc import Callable, Iterable
from fractions import Fraction

from satcount import _native
from satcount.checker.dimacs import PlainFormula


def proved_count(
    formula: PlainFormula, proof: Iterable[bytes], poll: Callable[[], None]
) -> tuple[Fraction, bool]:
    """The count, and whether the formula has a model. Raises ProofFault if the proof fails."""
    shown = array("i", range(1, formula.num_vars + 1) if formula.shown is None else formula.shown)
    checker = _native.ProofChecker(formula.num_vars, memoryview(formula.clauses), memoryview(shown))
    for number, piece in enumerate(proof):
        checker.feed(piece if number else piece.removeprefix(codecs.BOM_UTF8))
    # Each variable's weights become whole numbers, and the count is divided in return.
    weights, denominator = [], 1
    for var, (yes, no) in formula.weights.items():
        common = math.lcm(yes.denominator, no.denominator)
        weights.append((var, f"{int(yes * common):x}", f"{int(no * common):x}"))
        denominator *= common
        poll()
    total = checker.count(weights, poll)
    return Fraction(int(total or "0", 16), denominator), total is not None
