"""Plain DIMACS: a header, clauses, and the competition's lines for a projection and for weights.
Whatever another reader might understand differently is refused."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

_MOST_VARIABLES = 100_000_000
_NOT_CLAUSES = re.compile(rb"^[ \t]*[^-0-9\s].*", re.MULTILINE)
_NUMBERS = re.compile(rb"[-0-9\s]*")
_WEIGHT = re.compile(r"-?([0-9]+/[0-9]*[1-9][0-9]*|([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,4})?)")
_OTHER_DIRECTIVES = re.compile(r"c (ind( -?[0-9]+)*$|must multiply|weights:? |p (?!optshow))")


class NotPlainError(ValueError):
    """The file is not plain DIMACS, for this reason."""


class PlainFormula(NamedTuple):
    num_vars: int
    clauses: array[int]
    """Each ends in 0."""
    shown: list[int] | None
    weights: dict[int, tuple[Fraction, Fraction]]
    """For each shown variable that has weights: that of true, and that of false."""


class _Reader:
    def __init__(self) -> None:
        self.header: list[int] | None = None
        self.clauses = array("i")
        self.shown: set[int] | None = None
        self.weights: dict[int, Fraction] = {}
        self.kind: str | None = None
        self.has_optional_show = False

    def take_lines(self, text: bytes) -> None:
        for line in _NOT_CLAUSES.findall(text):
            self._take_words(line.decode("latin-1").lower().split())
        numbers = _NOT_CLAUSES.sub(b"", text)
        if not _NUMBERS.fullmatch(numbers):
            raise NotPlainError("a clause has something other than numbers")
        self.clauses.extend(map(int, numbers.split()))

    def _take_words(self, words: list[str]) -> None:
        match words:
            case ["p", "cnf", num_vars, num_clauses] if self.header is None:
                self.header = [int(num_vars), int(num_clauses)]
            case ["c", "p", "show", *variables, "0"]:
                self.shown = self.shown or set()
                self.shown.update(map(int, variables))
            case ["c", "p", "weight", literal, weight, "0"] if _WEIGHT.fullmatch(weight):
                if self.weights.setdefault(int(literal), Fraction(weight)) != Fraction(weight):
                    raise NotPlainError(f"literal {literal} has two weights")
            case ["c", "t", kind] if kind.endswith("mc") or kind.startswith("amc"):
                self.kind = kind if self.kind in (None, kind) else "several types"
            case ["c", *_] if not _OTHER_DIRECTIVES.match(" ".join(words)):
                self.has_optional_show |= words[1:3] == ["p", "optshow"]
            case _:
                raise NotPlainError(f"it has the line {' '.join(words)[:40]!r}")

    def formula(self) -> PlainFormula:
        if self.header is None or not 0 <= self.header[0] <= _MOST_VARIABLES:
            raise NotPlainError("it has no header")
        (size, num_clauses), clauses, weights = self.header, self.clauses, self.weights
        if clauses.count(0) != num_clauses or any(clauses[-1:]):
            raise NotPlainError("it does not have the clauses that its header announces")
        named = [*(self.shown or ()), *map(abs, weights)]
        if max(max(clauses, default=0), -min(clauses, default=0), *named) > size:
            raise NotPlainError("a variable is above the header's number")
        if min(named, default=1) < 1:
            raise NotPlainError("a directive names something that is no variable")
        kind = "p" * (self.shown is not None) + "w" * bool(weights) + "mc"
        if self.kind not in (None, kind):
            raise NotPlainError(f"its type is given as {self.kind}, but its lines say {kind}")
        counted = {abs(x) for x in weights if self.shown is None or abs(x) in self.shown}
        if self.has_optional_show and not counted.issuperset(map(abs, weights)):
            raise NotPlainError("a variable outside the projection has a weight")

        def weight_of(literal: int) -> Fraction:
            return weights[literal] if literal in weights else 1 - weights[-literal]

        shown = None if self.shown is None else sorted(self.shown)
        return PlainFormula(
            size, clauses, shown, {x: (weight_of(x), weight_of(-x)) for x in counted}
        )


def read_plain(pieces: Iterable[bytes], poll: Callable[[], None]) -> PlainFormula:
    reader, rest = _Reader(), bytearray()
    try:
        for piece in pieces:
            lines, newline, unfinished = piece.replace(b"\r", b"\n").rpartition(b"\n")
            if newline:
                reader.take_lines(bytes(rest + lines))
                rest.clear()
            rest += unfinished
            poll()
        reader.take_lines(bytes(rest))
    except (ValueError, OverflowError) as error:
        is_own = isinstance(error, NotPlainError)
        raise NotPlainError(error if is_own else "it has a number that cannot be read") from None
    return reader.formula()
