"""A propositional formula, and what about it is to be counted."""

from __future__ import annotations

import operator
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice, repeat
from typing import Any, NamedTuple, SupportsIndex

from satcount import _native
from satcount.bignum import Poll, no_poll, text_to_integer
from satcount.complex import Complex, Exact, from_parts
from satcount.errors import InputError
from satcount.numerals import in_full, simplest

MAX_VARIABLES = 100_000_000
_MAX_EXPONENT = 10_000

_NAME_LINE = re.compile(r"^[ \t]*([1-9][0-9]{0,8})(\$?)[ \t]+(\S.*)$", re.MULTILINE)

_NEGATIVE = re.compile(r" -[0.]*[1-9]")

_COMPLEX = re.compile(r"\(?(?:(.*[0-9.])(?=[-+]))?([-+]?)([^ij]*)[ij]\)?", re.IGNORECASE)
_ROWS_A_POLL, _INTEGERS_A_POLL = 20_000, 1 << 18

Weight = int | float | complex | str | Fraction | Decimal | Complex


class Packed(NamedTuple):
    """A formula in the flat form that the kernels read. The buffers hold 32-bit integers."""

    num_vars: int
    clauses: memoryview
    """Each clause ends in 0, and so does each XOR."""
    xors: memoryview
    shown: memoryview | None
    """Sorted and distinct."""
    weighted_literals: memoryview
    weights: str | None
    """For each weighted literal a number, or `1-` and a number, and then a space."""
    unlisted_weigh_half: bool
    multiplier: int | Fraction
    names: bytes = b""
    """Lines of a variable's number and more words, which may be its name."""
    is_dnf: bool = False
    """Then `clauses` holds cubes."""
    is_typed_complex: bool = False
    """The file is of the competition's complex track, whatever its weights."""


class Formula:
    """A conjunction of clauses and XORs, or a disjunction of cubes. It cannot be changed.

    Args:
        clauses: lists of literals. A literal is a variable's number, from 1, or its negative.
        num_vars: variables that occur nowhere count too. The default is the largest one mentioned.
        cubes: lists of literals, of one of which all must be true; in place of clauses and XORs.
        xors: lists of literals, of each of which an odd number must be true.
        project: count the assignments to these variables that extend to a model.
        weights: the weight of each literal; one that is left out weighs 1. A float stands for the
            decimal that it prints as, so 0.1 is exactly 1/10. A weight may be negative or complex.
        multiplier: a factor for the count.
        names: of variables, for the output of marginals.
    """

    __slots__ = ("_packed",)
    _packed: Packed

    def __init__(
        self,
        clauses: Iterable[Iterable[int]] = (),
        num_vars: int | None = None,
        *,
        cubes: Iterable[Iterable[int]] | None = None,
        xors: Iterable[Iterable[int]] = (),
        project: Iterable[int] | None = None,
        weights: Mapping[int, Weight] | None = None,
        multiplier: Weight = 1,
        names: Mapping[int, str] | None = None,
    ) -> None:
        flat_clauses, flat_xors = flatten(clauses, "clause"), flatten(xors, "XOR")
        if cubes is not None:
            if flat_clauses or flat_xors:
                raise InputError("a formula of cubes cannot also have clauses or XORs")
            flat_clauses = flatten(cubes, "cube")
        shown = None if project is None else pack_variables(project)
        weighted = pack_literals(weights or (), "the weights")
        parts = (flat_clauses, flat_xors, shown, weighted)
        largest = max(largest_variable(part) for part in parts)
        num_vars = largest if num_vars is None else _checked_size(num_vars)
        if max(largest, num_vars) > MAX_VARIABLES:
            raise InputError(f"the number of variables is beyond the limit of {MAX_VARIABLES}")
        if largest > num_vars:
            raise InputError(f"variable {largest} is above num_vars, which is {num_vars}")
        texts = None
        if weights is not None:
            texts = "".join(f"{in_full(exact_weight(weight))} " for weight in weights.values())
        self._packed = Packed(
            num_vars,
            flat_clauses,
            flat_xors,
            shown,
            weighted,
            texts,
            False,
            exactly(multiplier),
            _name_lines(names or {}),
            cubes is not None,
        )

    @classmethod
    def _from_packed(cls, packed: Packed) -> Formula:
        formula = cls.__new__(cls)
        formula._packed = packed
        return formula

    def _with(self, **changes: Any) -> Formula:
        return Formula._from_packed(self._packed._replace(**changes))

    def _extended(self, num_vars: int, clauses: memoryview, xors: memoryview) -> Formula:
        packed = self._packed
        return self._with(
            num_vars=num_vars,
            clauses=_joined(packed.clauses, clauses),
            xors=_joined(packed.xors, xors),
        )

    def _reweighted(self, changes: Mapping[int, Weight]) -> Formula:
        packed, more = self._packed, Formula(weights=changes)._packed
        texts = dict(zip(packed.weighted_literals, (packed.weights or "").split(), strict=True))
        texts |= zip(more.weighted_literals, (more.weights or "").split(), strict=True)
        return self._with(
            weighted_literals=memoryview(array("i", texts)),
            weights="".join(f"{text} " for text in texts.values()),
        )

    def _outline(self) -> Formula:
        """Without its constraints, and without the weights that its projection ignores."""
        packed = self._packed
        outline = self._with(clauses=packed.clauses[:0], xors=packed.xors[:0])
        if packed.weights is None or packed.shown is None:
            return outline
        shown = set(packed.shown)
        kept = [
            pair
            for pair in zip(packed.weighted_literals, packed.weights.split(), strict=True)
            if abs(pair[0]) in shown
        ]
        literals = pack_literals((literal for literal, _ in kept), "the weights")
        return outline._with(
            weighted_literals=literals, weights="".join(f"{text} " for _, text in kept)
        )

    @property
    def _is_signed(self) -> bool:
        """Some weight is negative or complex, so terms can cancel."""
        texts = self._packed.weights or ""
        may_be_negative = texts.startswith("-") or " -" in texts
        return "i" in texts or (may_be_negative and bool(_NEGATIVE.search(f" {texts}")))

    @property
    def _counted(self) -> Sequence[int]:
        packed = self._packed
        return range(1, packed.num_vars + 1) if packed.shown is None else packed.shown

    @property
    def num_vars(self) -> int:
        return self._packed.num_vars

    @property
    def clauses(self) -> list[list[int]]:
        """A new list on each access."""
        return [] if self._packed.is_dnf else unflatten(self._packed.clauses)

    @property
    def cubes(self) -> list[list[int]] | None:
        """None for a CNF formula."""
        return unflatten(self._packed.clauses) if self._packed.is_dnf else None

    @property
    def xors(self) -> list[list[int]]:
        return unflatten(self._packed.xors)

    @property
    def project(self) -> list[int] | None:
        shown = self._packed.shown
        return None if shown is None else shown.tolist()

    @property
    def weights(self) -> dict[int, Exact] | None:
        """Exact weights by literal, or None if the formula has none. A missing literal weighs 1."""
        packed = self._packed
        if packed.weights is None:
            return None
        weights: dict[int, Exact] = {}
        if packed.unlisted_weigh_half:
            weights = {literal: Fraction(1, 2) for var in self._counted for literal in (var, -var)}
        values = map(lru_cache(_stored_weight), packed.weights.split())
        weights.update(zip(packed.weighted_literals, values, strict=True))
        return weights

    @property
    def multiplier(self) -> int | Fraction:
        return self._packed.multiplier

    @property
    def names(self) -> dict[int, str]:
        """From comments such as `c 12 NAME`."""
        text = self._packed.names.decode(errors="replace")
        found = {
            int(number): (mark, name.strip()) for number, mark, name in _NAME_LINE.findall(text)
        }
        # Prose such as `c 100 nodes in all` looks the same, but does not come in a numbered run.
        return {
            var: name
            for var, (mark, name) in found.items()
            if var <= self.num_vars
            and (mark or " " not in name or var - 1 in found or var + 1 in found)
        }

    def __repr__(self) -> str:
        packed = self._packed
        kind = "cubes" if packed.is_dnf else "clauses"
        facts = [f"{packed.num_vars} variables", f"{operator.countOf(packed.clauses, 0)} {kind}"]
        if packed.xors:
            facts.append(f"{operator.countOf(packed.xors, 0)} XORs")
        if packed.shown is not None:
            facts.append(f"projected on {len(packed.shown)}")
        if packed.weights is not None:
            facts.append("weighted")
        return f"<Formula: {', '.join(facts)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        fields = [
            array("i", bytes(field)) if isinstance(field, memoryview) else field
            for field in self._packed
        ]
        return _unpickle, tuple(fields)


def _joined(own: memoryview, more: memoryview) -> memoryview:
    return memoryview(array("i", bytes(own) + bytes(more)))


def _unpickle(*fields: Any) -> Formula:
    views: list[Any] = [
        memoryview(field) if isinstance(field, array) else field for field in fields
    ]
    return Formula._from_packed(Packed(*views))


def _stored_weight(text: str) -> Exact:
    is_complement = text.startswith("1-") and not text.endswith("i")
    return 1 - exactly(text[2:]) if is_complement else exact_weight(text)


def exact_weight(weight: Weight) -> Exact:
    """Like `exactly`, but it may be complex."""
    if isinstance(weight, Complex | complex):
        return from_parts(exactly(weight.real), exactly(weight.imag))
    if isinstance(weight, int | float | Fraction):
        return exactly(weight)
    if parts := _COMPLEX.fullmatch(str(weight).replace(" ", "").replace("+-", "-")):
        return from_parts(exactly(parts[1] or 0), exactly(parts[2] + (parts[3] or "1")))
    return exactly(weight)


def exactly(weight: Weight) -> int | Fraction:
    """A number, or the text of a decimal or a fraction, without rounding."""
    if isinstance(weight, int | Fraction):
        return simplest(weight)
    top, slash, bottom = str(weight).strip().partition("/")
    try:
        value = _decimal_to_fraction(top)
        return simplest(value / _decimal_to_fraction(bottom) if slash else value)
    except ArithmeticError:
        raise InputError(f"{str(weight)[:30]!r} is not a finite number") from None


def _decimal_to_fraction(text: str) -> Fraction:
    if text.isascii() and text.isdigit():
        return Fraction(text_to_integer(text))
    value = Decimal(text)
    if not value.is_finite():
        raise ArithmeticError
    if abs(value.adjusted()) > 2 * _MAX_EXPONENT:
        raise InputError(f"{text[:30]!r} has an exponent beyond the limit of {_MAX_EXPONENT}")
    return Fraction(value)


def _name_lines(names: Mapping[int, str]) -> bytes:
    lines = (f"{var}$ {' '.join(str(name).split())}\n" for var, name in names.items())
    return "".join(lines).encode(errors="replace")


def _checked_size(num_vars: object) -> int:
    if not isinstance(num_vars, SupportsIndex) or operator.index(num_vars) < 0:
        raise InputError(f"num_vars must be a whole number, not {num_vars!r}")
    return operator.index(num_vars)


def largest_variable(literals: memoryview | None) -> int:
    return _native.largest_variable(literals) if literals else 0


def _integers(values: Iterable[int], where: str, poll: Poll = no_poll) -> array[int]:
    if isinstance(values, str | bytes | bytearray):
        raise InputError(f"{where} must hold integers, and cannot be {type(values).__name__}")
    try:
        packed, rest = array("i"), iter(values)
        while more := array("i", islice(rest, _INTEGERS_A_POLL)):
            packed += more
            if len(more) == _INTEGERS_A_POLL:
                poll()
        return packed
    except TypeError as error:
        raise InputError(f"{where} must hold integers: {error}") from None
    except OverflowError:
        raise InputError(f"a variable in {where} is beyond the limit of {MAX_VARIABLES}") from None


def pack_literals(literals: Iterable[int], where: str, poll: Poll = no_poll) -> memoryview:
    packed = _integers(literals, where, poll)
    if 0 in packed:
        raise InputError(f"0 in {where} is not a literal: variables are numbered from 1")
    return memoryview(packed)


def pack_variables(variables: Iterable[int], poll: Poll = no_poll) -> memoryview:
    packed = _integers(variables, "the projection", poll)
    distinct = _native.sorted_distinct(memoryview(packed), _native.Meter(poll))
    if distinct and distinct[0] < 1:
        raise InputError(f"{distinct[0]} in the projection is not a variable: they start from 1")
    return distinct


def _require_rows(rows: object, kind: str) -> None:
    """These can be iterated, but what comes out is not what they mean."""
    is_other = isinstance(rows, str | bytes | bytearray | Mapping) or hasattr(rows, "read")
    if is_other or hasattr(rows, "clausify") or not isinstance(rows, Iterable):
        raise InputError(f"the {kind}s must be lists of literals, not {type(rows).__name__}")


def flatten(rows: Iterable[Iterable[int]], kind: str, poll: Poll = no_poll) -> memoryview:
    if not hasattr(rows, "nv"):  # a PySAT CNF is its clauses
        _require_rows(rows, kind)
    flat, rest = array("i"), iter(rows)
    while listed := list(islice(rest, _ROWS_A_POLL)):
        for row_type in set(map(type, listed)) - {list, tuple}:
            if issubclass(row_type, str | bytes | bytearray | Mapping):
                raise InputError(
                    f"each {kind} must hold integers, and cannot be {row_type.__name__}"
                )
        terminated = chain.from_iterable(zip(listed, repeat((0,))))
        more = _integers(chain.from_iterable(terminated), f"each {kind}", poll)
        if more.count(0) != len(listed):
            raise InputError(f"0 is not a literal: leave out the 0 that ends a {kind} in a file")
        flat += more
        if len(listed) == _ROWS_A_POLL:
            poll()
    return memoryview(flat)


def rows_of(flat: memoryview) -> Iterator[list[int]]:
    rest = iter(flat)
    for first in rest:
        yield [first, *iter(rest.__next__, 0)] if first else []


def unflatten(flat: memoryview) -> list[list[int]]:
    return list(rows_of(flat))
