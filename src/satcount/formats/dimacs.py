"""DIMACS files. The dialects are parsed natively, in native/parse."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator
from fractions import Fraction

from satcount import _native
from satcount.budget import Budget
from satcount.errors import InputError, InputWarning
from satcount.formats.source import Path, chunks, display_name
from satcount.formula import MAX_VARIABLES, Formula, Packed, exactly
from satcount.numerals import in_full, power_of_two, simplest

_POWER_OF_TWO = re.compile(r"2(?:\*\*|\^)(-?[0-9]+)")
# Longer factors are written as a power of two where they can be; other tools know no such form.
_LONGEST_PLAIN_POWER = 100_000


def read(path: Path, budget: Budget) -> Formula:
    return parse(chunks(path, budget), path, budget)


def parse(text: Iterable[bytes], path: Path, budget: Budget) -> Formula:
    name = display_name(path)
    parser = _native.DimacsParser(_native.Meter(budget.check))
    try:
        for chunk in text:
            parser.feed(chunk)
        file = parser.finish()
        multiplier = _product(file.multipliers, budget)
    except (_native.ParseError, InputError) as error:
        raise InputError(f"{name}: {error}") from None
    for message in file.warnings:
        warnings.warn(f"{name}: {message}", InputWarning, stacklevel=4)
    return Formula._from_packed(
        Packed(
            file.num_vars,
            file.take_clauses(),
            file.take_xors(),
            file.take_shown(),
            file.take_weighted_literals(),
            file.weights if file.weighted else None,
            file.unlisted_weigh_half,
            multiplier,
            file.names,
            file.is_dnf,
        )
    )


def _product(multipliers: Iterable[tuple[int, str]], budget: Budget) -> int | Fraction:
    product = Fraction(1)
    for line, text in multipliers:
        budget.check()
        try:
            if power := _POWER_OF_TWO.fullmatch(text):
                if len(power[1]) > 10 or abs(int(power[1])) > MAX_VARIABLES:
                    raise InputError(f"its exponent is beyond the limit of {MAX_VARIABLES}")
                product *= power_of_two(int(power[1]))
            else:
                product *= exactly(text)
        except InputError as error:
            raise InputError(f"line {line}: in the multiplier, {error}") from None
    return simplest(product)


def problem_type(formula: Formula) -> str:
    """`mc`, `pmc`, `wmc` or `pwmc`."""
    packed = formula._packed
    return "p" * (packed.shown is not None) + "w" * (packed.weights is not None) + "mc"


def variable_line(keyword: str, variables: Iterable[int]) -> str:
    return " ".join(["c p", keyword, *map(str, variables), "0\n"])


def _multiplier_lines(multiplier: int | Fraction) -> Iterator[str]:
    lowest_bit = multiplier.numerator & -multiplier.numerator
    if lowest_bit.bit_length() > _LONGEST_PLAIN_POWER:
        doublings = lowest_bit.bit_length() - 1
        yield f"c MUST MULTIPLY BY 2**{doublings} 0\n"
        multiplier = Fraction(multiplier.numerator >> doublings, multiplier.denominator)
    if multiplier != 1:
        yield f"c MUST MULTIPLY BY {in_full(multiplier)} 0\n"


def lines(
    formula: Formula, budget: Budget, *, also_determined: Iterable[int] = ()
) -> Iterator[str]:
    """The formula in the competition's dialect, in pieces that each end a line."""
    packed = formula._packed
    meter = _native.Meter(budget.check)
    clauses = _native.format_lines(packed.clauses, "", meter)
    xors = _native.format_lines(packed.xors, "x ", meter)
    yield f"c t {problem_type(formula)}\n"
    yield f"p cnf {packed.num_vars} {clauses.count(chr(10)) + xors.count(chr(10))}\n"
    if packed.shown is not None:
        yield variable_line("show", packed.shown)
        if determined := list(also_determined):
            yield variable_line("optshow", sorted([*packed.shown, *determined]))
    weights = formula.weights or {}
    for var in sorted({abs(literal) for literal in weights}):
        for literal in (var, -var):
            yield f"c p weight {literal} {in_full(weights.get(literal, 1))} 0\n"
    yield from _multiplier_lines(packed.multiplier)
    yield clauses
    yield xors
