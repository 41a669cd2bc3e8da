"""A formula as the package holds it. `Formula` is its public face."""

from __future__ import annotations

import operator
import re
from array import array
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, SupportsIndex

from satcount.core.complex import Exact
from satcount.core.errors import InputError
from satcount.core.legend import Legend
from satcount.core.literals import (
    MAX_VARIABLES,
    concatenated,
    flatten,
    largest_variable,
    pack_literals,
    pack_variables,
)
from satcount.core.names import Names
from satcount.core.numerals import in_full
from satcount.core.polling import Poll, no_poll, polled
from satcount.core.weights import Weight, exact_weight, exactly

_NAME_LINE = re.compile(r"^[ \t]*([1-9][0-9]{0,8})(\$?)[ \t]+(\S.*)$", re.MULTILINE)
_NEGATIVE = re.compile(r" -[0.]*[1-9]")


class Packed(NamedTuple):
    """Pickles list these fields in order, so a new one goes last and has a default."""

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
    name_lines: bytes = b""
    """Lines of a variable's number and more words, which may be its name."""
    is_dnf: bool = False
    """Then `clauses` holds cubes."""
    is_typed_complex: bool = False
    """The file is of the competition's complex track, whatever its weights."""
    legend: Legend | None = None
    """Only a model that was encoded has one."""
    chosen: tuple[int, ...] = ()
    """The variables that `maximize` chooses by default, in increasing order."""

    @property
    def counted(self) -> Sequence[int]:
        return range(1, self.num_vars + 1) if self.shown is None else self.shown

    @property
    def helpers(self) -> range:
        """Those of an encoding, unless a projection says what is counted."""
        return range(1, 1) if self.legend is None or self.shown is not None else self.legend.helpers

    @property
    def visible(self) -> Sequence[int]:
        """The counted variables that a user gets values for."""
        if not (helpers := self.helpers):
            return self.counted
        return [*range(1, helpers.start), *range(helpers.stop, self.num_vars + 1)]

    @property
    def is_network(self) -> bool:
        return self.legend is not None and self.legend.is_network

    @property
    def is_failure(self) -> bool:
        return self.legend is not None and self.legend.is_failure

    @property
    def is_probability(self) -> bool:
        """Its users expect a decimal number, and not a fraction."""
        return self.is_network or self.is_failure

    @property
    def is_complex(self) -> bool:
        return "i" in (self.weights or "")

    @property
    def is_signed(self) -> bool:
        """Some weight is negative or complex, so terms can cancel."""
        texts = f" {self.weights}"
        return (" -" in texts and bool(_NEGATIVE.search(texts))) or self.is_complex

    def _weight_texts(self) -> dict[int, str]:
        return dict(zip(self.weighted_literals, (self.weights or "").split(), strict=True))

    def _with_weight_texts(self, texts: Mapping[int, str]) -> Packed:
        joined = "".join(f"{text} " for text in texts.values())
        return self._replace(weighted_literals=memoryview(array("i", texts)), weights=joined)

    def weight_table(self) -> dict[int, Exact]:
        if not self.weights and not self.unlisted_weigh_half:
            return {}
        halves = self.counted if self.unlisted_weigh_half else ()
        table: dict[int, Exact] = {lit: Fraction(1, 2) for var in halves for lit in (var, -var)}
        value = lru_cache(_stored_weight)
        return table | {literal: value(text) for literal, text in self._weight_texts().items()}

    def name_table(self) -> dict[int, str]:
        text = self.name_lines.decode(errors="replace")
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

    def names(self) -> Names:
        return Names(self.name_table, self.legend)

    def extended(self, num_vars: int, clauses: memoryview, xors: memoryview) -> Packed:
        clauses, xors = concatenated(self.clauses, clauses), concatenated(self.xors, xors)
        return self._replace(num_vars=num_vars, clauses=clauses, xors=xors)

    def reweighted(self, changes: Mapping[int, Weight]) -> Packed:
        return self.with_weights_of(pack(weights=changes))

    def with_weights_of(self, other: Packed) -> Packed:
        return self._with_weight_texts(self._weight_texts() | other._weight_texts())

    def unweighted(self) -> Packed:
        return self._replace(
            weighted_literals=self.xors[:0], weights=None, unlisted_weigh_half=False
        )

    def outline(self) -> Packed:
        """Without its constraints, and without the weights that its projection ignores."""
        outline = self._replace(clauses=self.clauses[:0], xors=self.xors[:0])
        if self.weights is None or self.shown is None:
            return outline
        shown, texts = set(self.shown), self._weight_texts()
        return outline._with_weight_texts({x: text for x, text in texts.items() if abs(x) in shown})


def _stored_weight(text: str) -> Exact:
    is_complement = text.startswith("1-") and not text.endswith("i")
    return 1 - exactly(text[2:]) if is_complement else exact_weight(text)


def pack(
    clauses: Iterable[Iterable[int]] = (),
    num_vars: int | None = None,
    cubes: Iterable[Iterable[int]] | None = None,
    xors: Iterable[Iterable[int]] = (),
    project: Iterable[int] | None = None,
    weights: Mapping[int, Weight] | None = None,
    multiplier: Weight = 1,
    names: Mapping[int, str] | None = None,
    poll: Poll = no_poll,
) -> Packed:
    """See `Formula` for the arguments."""
    flat, flat_xors = flatten(clauses, "clause", poll), flatten(xors, "XOR", poll)
    if cubes is not None:
        if flat or flat_xors:
            raise InputError("a formula of cubes cannot also have clauses or XORs")
        flat = flatten(cubes, "cube", poll)
    shown = None if project is None else pack_variables(project, poll)
    parts = flat, flat_xors, shown, pack_literals(weights or (), "the weights")
    largest = max(map(largest_variable, parts))
    if num_vars is not None and not (isinstance(num_vars, SupportsIndex) and num_vars >= 0):
        raise InputError(f"num_vars must be a whole number, not {num_vars!r}")
    num_vars = largest if num_vars is None else operator.index(num_vars)
    if max(largest, num_vars) > MAX_VARIABLES:
        raise InputError(f"the number of variables is beyond the limit of {MAX_VARIABLES}")
    if largest > num_vars:
        raise InputError(f"variable {largest} is above num_vars, which is {num_vars}")
    values = None if weights is None else map(exact_weight, polled(weights.values(), poll))
    texts = None if values is None else "".join(f"{in_full(value)} " for value in values)
    lines = "".join(
        f"{var}$ {' '.join(str(name).split())}\n"
        for var, name in polled((names or {}).items(), poll)
    )
    labels = lines.encode(errors="replace")
    return Packed(num_vars, *parts, texts, False, exactly(multiplier), labels, cubes is not None)


EMPTY = pack()
