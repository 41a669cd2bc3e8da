"""The UAI format for networks, and its evidence files. Variables and states are named from 0."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from itertools import islice

from satcount.core.errors import InputError
from satcount.core.literals import MAX_VARIABLES
from satcount.core.polling import polled
from satcount.encode.network import Network, Table, check_entries
from satcount.encode.text import File, line_at, quoted, whole_number

_COMMENT = re.compile(r"(?:#|//).*|^[ \t]*c\b.*", re.MULTILINE)


def floats(words: list[str]) -> list[float]:
    try:
        numbers = list(map(float, words))
        lost = [
            w
            for w, x in zip(words, numbers, strict=True)
            if x < 1e-307 and (x > 0 or Decimal(w) > 0)
        ]
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"expected a number, not {str(error).partition(': ')[2][:40]}") from None
    if lost:
        raise InputError(f"the entry {quoted(lost[0])} is below the limit of 1e-307")
    return numbers


class _Words:
    def __init__(self, text: str) -> None:
        self._text = _COMMENT.sub("", text)
        self._words, self._at = self._text.split(), 0

    def take(self, how_many: int) -> list[str]:
        self._at += how_many
        if self._at > len(self._words):
            raise InputError("the file ends early")
        return self._words[self._at - how_many : self._at]

    def below(self, end: int, what: str, least: int = 0) -> int:
        if not least <= (number := whole_number(self.take(1)[0], what)) < end:
            raise InputError(f"{what} must be from {least} to {end - 1}")
        return number

    def require_end(self) -> None:
        if self._at < len(self._words):
            raise InputError(f"{quoted(self.take(1)[0])} comes after all that was declared")

    @property
    def line(self) -> int:
        starts = (word.start() for word in re.finditer(r"\S+|\Z", self._text))
        return line_at(self._text, next(islice(starts, min(self._at - 1, len(self._words)), None)))


def _network(words: _Words, file: File) -> Network:
    def listed(what: str) -> range:
        return range(words.below(MAX_VARIABLES, f"the number of {what}"))

    words.take(1)
    poll = file.budget.check
    sizes = [
        words.below(MAX_VARIABLES, "a number of states", 1)
        for _ in polled(listed("variables"), poll)
    ]
    if sum(sizes) > MAX_VARIABLES:
        raise InputError(f"the number of states is beyond the limit of {MAX_VARIABLES}")
    file.budget.require(400 * sum(sizes))
    scopes, tables = [], []
    for _ in polled(listed("tables"), poll):
        scopes.append(
            [words.below(len(sizes), "a variable") for _ in listed("a table's variables")]
        )
        if len(set(scopes[-1])) < len(scopes[-1]):
            raise InputError("a table names a variable twice")
    for scope in scopes:
        if (length := len(listed("entries"))) != math.prod(sizes[var] for var in scope):
            raise InputError(f"a table has {length} entries, which does not fit its variables")
        tables.append(Table(scope, floats(words.take(length))))
        check_entries(tables[-1].entries)
        poll()
    words.require_end()
    states = [list(polled(map(str, range(size)), poll)) for size in sizes]
    return Network(list(map(str, range(len(sizes)))), states, tables)


def read(file: File) -> Network:
    words = _Words(file.text())
    try:
        return _network(words, file)
    except InputError as error:
        raise InputError(f"line {words.line}: {error}") from None


def read_evidence(file: File) -> list[str]:
    """As assumptions. The older form starts with the number of cases, which must be 1."""
    numbers = [whole_number(word) for word in _COMMENT.sub("", file.text()).split()]
    if len(numbers) % 2 == 0 and numbers[:1] == [1]:
        del numbers[0]
    if numbers and len(numbers) != 1 + 2 * numbers[0]:
        raise InputError(
            "expected one case: how many variables are observed, and each with its state"
        )
    return [f"{var}={state}" for var, state in zip(numbers[1::2], numbers[2::2], strict=True)]
