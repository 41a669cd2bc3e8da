"""What the readers of text share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from satcount.core.bignum import text_to_integer
from satcount.core.errors import InputError
from satcount.formats.dimacs import Hints
from satcount.runtime.budget import Budget

_BYTES_A_CHARACTER = 4
_WHOLE = re.compile(r"[-+]?[0-9]+")


class File(NamedTuple):
    chunks: Iterable[bytes]
    name: str
    path: str | None
    """If it is known."""
    hints: Hints
    budget: Budget

    def content(self) -> bytes:
        content = b"".join(self.chunks)
        self.budget.require(_BYTES_A_CHARACTER * len(content))
        return content

    def text(self) -> str:
        return decoded(self.content())


def decoded(content: bytes) -> str:
    """Every line ends in a line feed."""
    try:
        text = content.decode()
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    return text.replace("\ufeff", "").rstrip("\x1a") + "\n"


def blanked(match: re.Match[str]) -> str:
    """Stands in for a comment, and keeps the lines where they are."""
    return " " + "\n" * match[0].count("\n")


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def quoted(text: str) -> str:
    return repr(" ".join(text[:200].split())[:50])


def whole_number(word: str, what: str = "a whole number") -> int:
    if not _WHOLE.fullmatch(word):
        raise InputError(f"expected {what}, not {quoted(word)}")
    return text_to_integer(word.lstrip("+-")) * (-1 if word[0] == "-" else 1)


class Place:
    line = 0
    """0 for the file as a whole."""


@contextmanager
def errors_placed() -> Iterator[Place]:
    """An error gets the line that the reader has come to."""
    place = Place()
    try:
        yield place
    except InputError as error:
        raise InputError(f"line {place.line}: {error}" if place.line else str(error)) from None
