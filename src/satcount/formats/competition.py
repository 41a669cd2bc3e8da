"""The output format of the Model Counting Competition."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from satcount.core.complex import Complex
from satcount.core.numerals import Number, logarithm, to_decimal
from satcount.core.result import Result
from satcount.formats.results import Spell

_STATUS = {True: "SATISFIABLE", False: "UNSATISFIABLE", None: "UNKNOWN"}


def competition_layout(problem_type: str | None, result: Result, spell: Spell) -> str:
    """`problem_type` is None if the run ended before the file was read."""
    count, lines = result.count, [f"c o {line}" for line in str(result).splitlines()]
    # Any other status would promise that a count follows.
    lines.append(f"s {_STATUS[None if count is None else result.satisfiable]}")
    if problem_type:
        lines.append(f"c s type {problem_type}")
    if count is None:
        return "\n".join(lines)
    is_complex = problem_type == "amc-complex"
    parts = {"-real": count.real, "-imag": count.imag} if is_complex else {"": count.real}
    lines += [f"c s {_estimate(part, suffix)}" for suffix, part in parts.items()]
    kind = {"exact": "exact", "pac": "approx"}.get(result.guarantee, "heuristic")
    no_imaginary = "+0i" * (is_complex and not count.imag)
    lines.append(f"c s {kind} {_notation(count, problem_type, spell)}{no_imaginary}")
    return "\n".join(lines)


def heuristic_layout(problem_type: str | None, result: Result, spell: Spell) -> str:
    """In the ranking that asks no guarantee, a stopped run's guess stands in for its count."""
    if result.count is None and result.estimate is not None and result.satisfiable:
        result = replace(result, count=result.estimate, guarantee="heuristic", confidence=None)
    return competition_layout(problem_type, result, spell)


def _estimate(count: Number, suffix: str) -> str:
    if count == 0:
        return f"log10-estimate{suffix} -inf"
    magnitude = to_decimal(count, 40).copy_abs()
    return f"{'neg' * (count < 0)}log10-estimate{suffix} {logarithm(magnitude, 10):.15g}"


def _notation(count: Number | Complex, problem_type: str | None, spell: Spell) -> str:
    if isinstance(count, Decimal):
        return f"double prec-sci {count:e}"
    if not isinstance(count, int):
        return f"arb frac {spell(count)}"
    return f"arb {'int' if problem_type in (None, 'mc', 'pmc') else 'float'} {spell(count)}"
