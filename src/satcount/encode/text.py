"""What the readers of text share: decoding, limits, and the line that a message is about."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from satcount.core.bignum import text_to_integer
from satcount.core.errors import InputError, warn
from satcount.formats.dimacs import Hints
from satcount.formats.source import MAX_MODEL_BYTES
from satcount.runtime.budget import Budget

MAX_DECLARED = 10_000_000
"""The most bits, states or gates that a model may declare. Each takes memory, used or not."""

_BYTES_A_CHARACTER = 4
_MOST_WARNINGS = 10
_MOST_DIGITS = 100_000
_WHOLE = re.compile(r"[-+]?[0-9]+")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class File(NamedTuple):
    chunks: Iterable[bytes]
    name: str
    path: str | None
    """None for a file that is not on a disk."""
    hints: Hints
    budget: Budget

    def content(self) -> bytes:
        content = bytearray()
        for chunk in self.chunks:
            content += chunk
            if len(content) > MAX_MODEL_BYTES:
                raise InputError(
                    f"the text is larger than the limit of {MAX_MODEL_BYTES >> 20} MiB, "
                    "which holds for every format but DIMACS"
                )
        self.budget.require(_BYTES_A_CHARACTER * len(content))
        return bytes(content)

    def text(self) -> str:
        return decoded(self.content())


def decoded(content: bytes) -> str:
    """Reads UTF-8, and takes any other byte as Windows does in western Europe."""
    try:
        return tidied(content.decode())
    except UnicodeDecodeError:
        return tidied(content.decode(errors="surrogateescape").translate(_WINDOWS_1252))


def tidied(text: str) -> str:
    """Every line ends in a line feed, and what editors add unseen is gone."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a") + "\n"


def quoted(text: str) -> str:
    return repr(" ".join(text[:200].split())[:50])


def whole_number(word: str, what: str = "a whole number") -> int:
    if not _WHOLE.fullmatch(word):
        raise InputError(f"expected {what}, not {quoted(word)}")
    if len(word) > _MOST_DIGITS:
        raise InputError(f"a number has more digits than the limit of {_MOST_DIGITS}")
    return text_to_integer(word.lstrip("+-")) * (-1 if word[0] == "-" else 1)


def require_within(size: int, what: str, limit: int = MAX_DECLARED) -> None:
    if size > limit:
        raise InputError(f"the number of {what} is beyond the limit of {limit}")


class Place:
    """Where a reader is. It sets `line`, or else `offset` in the text, whose line is then counted
    only for a message. With neither, a message is about the file as a whole."""

    def __init__(self, name: str, text: str) -> None:
        self._name, self._text, self._warnings = name, text, 0
        self.line, self.offset, self._counted = 0, -1, (0, 1)

    def current_line(self) -> int:
        """It is 0 if there is none. Rising offsets take one pass over the text in all."""
        if self.offset < 0:
            return self.line
        start, line = self._counted if self._counted[0] <= self.offset else (0, 1)
        self._counted = self.offset, line + self._text.count("\n", start, self.offset)
        return self._counted[1]

    def placed(self, message: str) -> str:
        return f"line {line}: {message}" if (line := self.current_line()) else message

    def leave(self) -> None:
        self.line, self.offset = 0, -1

    def warn(self, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_WARNINGS:
            warn(f"{self._name}: {self.placed(message)}")
        elif self._warnings == _MOST_WARNINGS + 1:
            warn(f"{self._name}: there are more warnings than these {_MOST_WARNINGS}")


@contextmanager
def errors_placed(file: File, text: str = "") -> Iterator[Place]:
    """An error gets the line that the reader has come to."""
    place = Place(file.name, text)
    try:
        yield place
    except InputError as error:
        raise InputError(place.placed(str(error))) from None


class Scanner:
    """Takes tokens from a text by the patterns of a grammar. It passes over nothing but `blank`,
    which is the format's white space and comments."""

    def __init__(self, text: str, blank: re.Pattern[str], place: Place, budget: Budget) -> None:
        self._text, self._blank, self._place, self._budget = text, blank, place, budget
        self._position = self._next_poll = 0

    def _start(self) -> int:
        blank = self._blank.match(self._text, self._position)
        assert blank is not None
        self._position = blank.end()
        if self._position >= self._next_poll:
            self._next_poll = self._position + 8192
            self._budget.check()
        return self._position

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if (found := pattern.match(self._text, self._start())) is not None:
            self._place.offset, self._position = found.span()
        return found

    def expect(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if (found := self.take(pattern)) is not None:
            return found
        if self.is_at_end:
            raise InputError(f"the file ends early: expected {what}")
        self._place.offset = start = self._position
        rest = self._text[start : start + 200].partition("\n")[0]
        if rest.startswith("/*") and self._text.find("*/", start + 2) < 0:
            raise InputError("this comment is never closed")
        raise InputError(f"expected {what}, not {quoted(rest)}")

    @property
    def is_at_end(self) -> bool:
        return self._start() == len(self._text)


def path_within(top: str, folder: str, name: str) -> str:
    """The file that a model refers to, which must not lead outside the model's own folder."""
    path = "" if "\0" in name else os.path.realpath(os.path.join(folder, name))
    if not path.startswith(os.path.join(top, "")):
        raise InputError(f"the import {quoted(name)} leaves the model's folder")
    if not os.path.isfile(path):
        raise InputError(f"the imported file {quoted(name)} is missing")
    return path
