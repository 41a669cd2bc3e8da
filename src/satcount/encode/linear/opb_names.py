"""The numbers of an OPB file's variables, which are settled once all of it has been read."""

from __future__ import annotations

import re
from collections.abc import Iterable

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.encode.text import Place, quoted

NUMBERED = re.compile(r"x[1-9][0-9]{0,17}")
_NUMBER = re.compile(r"[1-9][0-9]{0,17}")
_MOST_NAMED = 1_000_000


class Numbering:
    """x7 is variable 7. If there are names of other forms, all are numbered as they appear."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.size = 0
        self._by_appearance = self._has_numbered = False

    def note(self, names: Iterable[str]) -> None:
        self.numbers.update(dict.fromkeys(names, 0))

    def settle(self, declared: int | None, place: Place, poll: Poll) -> None:
        names = list(self.numbers)
        numbered = [name for name in polled(names, poll) if NUMBERED.fullmatch(name)]
        self._by_appearance, self._has_numbered = len(numbered) < len(names), bool(numbered)
        if self._by_appearance:
            self._require_clear_hyphens(declared, poll)
            self.numbers = dict(polled(zip(names, range(1, len(names) + 1), strict=True), poll))
            if declared and declared < len(names):
                place.warn(f"it has {len(names)} variables, but its header declares {declared}")
        else:
            self.numbers = {name: int(name[1:]) for name in polled(names, poll)}
        largest = max(self.numbers.values(), default=0)
        if declared and largest > declared and not self._by_appearance:
            raise InputError(f"it uses x{largest}, but its header declares {declared} variables")
        self.size = max(declared or 0, largest)

    def _require_clear_hyphens(self, declared: int | None, poll: Poll) -> None:
        """`2 a-b` is one term, unless the rest of the file suggests that it is two."""
        if not (joined := [name for name in polled(self.numbers, poll) if "-" in name]):
            return
        parts = {part for name in joined for part in name.split("-")}
        as_differences = len(parts | (self.numbers.keys() - set(joined)))
        if declared == len(self.numbers) != as_differences:
            return
        if declared == as_differences or not parts.isdisjoint(self.numbers):
            raise InputError(
                f"{quoted(joined[0])} may be a name or a difference: put spaces around a minus, "
                "or the right number after '#variable='"
            )

    def find(self, word: str) -> int | None:
        """The variable that a directive means. There, 7 stands for x7 in a file with such names."""
        if _NUMBER.fullmatch(word):
            if self._by_appearance and not self._has_numbered:
                return int(word) if int(word) <= self.size else None
            word = f"x{word}"
        if word in self.numbers or not NUMBERED.fullmatch(word):
            return self.numbers.get(word)
        if not self._by_appearance:
            return int(word[1:]) if int(word[1:]) <= self.size else None
        # The header may declare variables that no constraint uses.
        if self._has_numbered and len(self.numbers) < self.size >= int(word[1:]):
            self.numbers[word] = len(self.numbers) + 1
        return self.numbers.get(word)

    def table(self) -> dict[int, str]:
        unused = range(1, 1 if self._by_appearance else min(self.size, _MOST_NAMED) + 1)
        return {var: f"x{var}" for var in unused} | {var: x for x, var in self.numbers.items()}
