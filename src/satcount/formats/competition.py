"""The output format of the Model Counting Competition."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

from satcount.numerals import Number, in_full, logarithm, to_decimal
from satcount.result import Result

_STATUS = {True: "SATISFIABLE", False: "UNSATISFIABLE", None: "UNKNOWN"}


def competition_text(result: Result, problem_type: str | None) -> str:
    """`problem_type` is None if the run ended before the file was read."""
    lines = [f"c o {line}" for line in str(result).splitlines()]
    # Any other status would promise that a count follows.
    lines.append(f"s {_STATUS[None if result.count is None else result.satisfiable]}")
    if problem_type:
        lines.append(f"c s type {problem_type}")
    if result.count is not None:
        kind = "exact" if result.guarantee == "exact" else "approx"
        lines.append(f"c s {_estimate(result.count)}")
        lines.append(f"c s {kind} {_notation(result.count, problem_type)}")
    return "\n".join(lines)


def _estimate(count: Number) -> str:
    if count == 0:
        return "log10-estimate -inf"
    magnitude = to_decimal(count, 40).copy_abs()
    return f"{'neg' * (count < 0)}log10-estimate {logarithm(magnitude, 10):.15g}"


def _notation(count: Number, problem_type: str | None) -> str:
    if isinstance(count, Decimal):
        return f"double prec-sci {count:e}"
    if isinstance(count, Fraction):
        return f"arb frac {in_full(count)}"
    is_weighted = problem_type is not None and "w" in problem_type
    return f"arb {'float' if is_weighted else 'int'} {in_full(count)}"
