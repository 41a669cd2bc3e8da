"""DIMACS files. The dialects are parsed natively, in native/parse."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from satcount import _native
from satcount.core import bignum
from satcount.core.errors import InputError, warn
from satcount.core.guard import Lines
from satcount.core.literals import MAX_VARIABLES
from satcount.core.numerals import bit_size, in_full, power_of_two
from satcount.core.option import Option
from satcount.core.packed import Packed
from satcount.core.polling import Poll, joined, no_poll
from satcount.core.weights import exactly
from satcount.formats.output import printable
from satcount.formats.source import Digest
from satcount.runtime.budget import Budget

_WCNF = re.compile(r"\.wcnf(\.\w+)?$", re.IGNORECASE)
_POWER_OF_TWO = re.compile(r"2(?:\*\*|\^)(-?[0-9]+)")
# Longer factors are written as a power of two where they can be; other tools know no such form.
_LONGEST_PLAIN_POWER = 100_000


DIALECT = Option(
    "dialect",
    "auto",
    "how to read the `w` lines of a file",
    choices=tuple(_native.Dialect.__members__),
)
TASKS = ("mc", "wmc", "pmc", "pwmc", "amc-complex")


MISSION_TIME = Option(
    "mission_time",
    8760.0,
    "the hours for which a fault tree's parts have to last",
    least=0,
    most=1e15,
)


class Hints(NamedTuple):
    """What the user says about a file."""

    dialect: str = "auto"
    task: str = ""
    """It replaces the file's `c t` line."""
    mentioned: tuple[object, ...] = ()
    """What a call projects on. A library's variable among these counts even if it is unused."""
    digest: Digest | None = None
    """It is told the file's bytes."""
    mission_time: float = MISSION_TIME.default  # type: ignore[assignment]
    is_concrete: bool = False
    """A feature model's abstract features are projected away."""
    keeps_statements: bool = False
    """The constraints are kept as they were written, for `explain`."""


class Parsed(NamedTuple):
    formula: Packed
    said_determined: list[int]
    """The variables with weights that the file says its shown ones determine."""
    lines: Lines


def parse(
    text: Iterable[bytes], name: str, hints: Hints, budget: Budget, least_vars: int | None = None
) -> Parsed:
    """Text that is made from an object has `least_vars` in place of a header."""
    is_wcnf, keeps_lines = bool(_WCNF.search(name)), hints.keeps_statements and least_vars is None
    dialect = _native.Dialect[DIALECT.checked(hints.dialect)]
    parser = _native.DimacsParser(
        budget.meter(),
        _native.DimacsHints(dialect, hints.task, is_wcnf, least_vars, keeps_lines),
    )
    for chunk in text:
        parser.feed(chunk)
    file = parser.finish()
    multiplier = _product(file.multipliers, budget)
    for message in file.warnings:
        warn(f"{name}: {message}")
    packed = Packed(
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
        file.is_typed_complex,
        chosen=tuple(file.chosen),
    )
    return Parsed(packed, file.said_determined, Lines(*file.take_lines()))


def _product(multipliers: Iterable[tuple[int, str]], budget: Budget) -> int | Fraction:
    product: int | Fraction = 1
    for line, text in multipliers:
        budget.check()
        try:
            if power := _POWER_OF_TWO.fullmatch(text):
                if len(power[1]) > 10 or abs(int(power[1])) > MAX_VARIABLES:
                    raise InputError(f"its exponent is beyond the limit of {MAX_VARIABLES}")
                factor = power_of_two(int(power[1]))
            else:
                factor = exactly(text)
        except InputError as error:
            raise InputError(f"line {line}: in the multiplier, {error}") from None
        budget.require(bit_size(product) + bit_size(factor))
        product = bignum.product(product, factor, budget.check)
    return product


def problem_type(packed: Packed) -> str:
    """One of TASKS."""
    if packed.is_typed_complex or packed.is_complex:
        return "amc-complex"
    return "p" * (packed.shown is not None) + "w" * (packed.weights is not None) + "mc"


def variable_line(keyword: str, variables: Iterable[int], poll: Poll = no_poll) -> list[str]:
    return list(joined(chain(["c p", keyword], variables, ["0\n"]), " ", poll))


def origin_lines(origins: Iterable[int], names: Mapping[int, str], poll: Poll) -> Iterator[str]:
    """Comments that tie a simplified formula's variables to the user's numbers and names."""
    kept = ((var, old) for var, old in enumerate(origins, 1) if old)
    lines = (
        f"c map {var} {old}\n" + (f"c {var}$ {printable(names[old])}\n" if old in names else "")
        for var, old in kept
    )
    return joined(lines, "", poll)


def _multiplier_lines(multiplier: int | Fraction, poll: Poll) -> Iterator[str]:
    lowest_bit = multiplier.numerator & -multiplier.numerator
    if lowest_bit.bit_length() > _LONGEST_PLAIN_POWER:
        doublings = lowest_bit.bit_length() - 1
        yield f"c MUST MULTIPLY BY 2**{doublings} 0\n"
        multiplier = bignum.ratio(multiplier.numerator >> doublings, multiplier.denominator, poll)
    if multiplier != 1:
        yield f"c MUST MULTIPLY BY {in_full(multiplier, poll)} 0\n"


def lines(packed: Packed, budget: Budget, *, also_determined: Iterable[int] = ()) -> Iterator[str]:
    """The formula in the competition's dialect, in pieces."""
    meter = budget.meter()
    clauses = _native.format_lines(packed.clauses, "", meter)
    xors = _native.format_lines(packed.xors, "x ", meter)
    yield f"c t {problem_type(packed)}\n"
    yield f"p cnf {packed.num_vars} {clauses.count(chr(10)) + xors.count(chr(10))}\n"
    if packed.shown is not None:
        yield from variable_line("show", packed.shown, budget.check)
        if determined := list(also_determined):
            yield from variable_line("optshow", sorted([*packed.shown, *determined]), budget.check)
    weights = packed.weight_table()
    for var in sorted({abs(literal) for literal in weights}):
        budget.check()
        for literal in (var, -var):
            yield f"c p weight {literal} {in_full(weights.get(literal, 1))} 0\n"
    yield from _multiplier_lines(packed.multiplier, budget.check)
    yield clauses
    yield xors
