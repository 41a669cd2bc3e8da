"""What an encoded model's variables stand for, beyond a name for each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

Value = bool | int | str


class Field(NamedTuple):
    """One of the user's variables that is not Boolean. With `states`, it has a variable for each,
    of which one is true. Without, it is a number: `least` plus its bits, lowest first."""

    name: str
    variables: tuple[int, ...]
    states: tuple[str, ...] = ()
    least: int = 0
    most: int = 0

    def value_of(self, bits: Sequence[bool]) -> Value:
        if self.states:
            return self.states[bits.index(True)]
        return self.least + sum(bit << place for place, bit in enumerate(bits))

    def spelling(self, number: int) -> list[int]:
        """The literals that give a number this value."""
        bits = number - self.least
        return [var if bits >> place & 1 else -var for place, var in enumerate(self.variables)]


class Legend(NamedTuple):
    """Circuit files and pickles hold `as_data`, so a new field goes last and has a default."""

    num_own: int
    """The user's variables come first. They determine all the later ones."""
    fields: tuple[Field, ...] = ()
    aliases: tuple[tuple[str, int], ...] = ()
    """Further names of literals."""
    needs_choice: bool = False
    """Without an assumption or a projection, there is nothing to count: a circuit with several
    outputs."""

    def as_data(self) -> list[Any]:
        return [self.num_own, [list(field) for field in self.fields], *self[2:]]

    @staticmethod
    def from_data(data: Sequence[Any]) -> Legend:
        num_own, listed, aliases, needs_choice = data
        fields = tuple(
            Field(str(name), tuple(map(int, bits)), tuple(map(str, states)), int(least), int(most))
            for name, bits, states, least, most in listed
        )
        named = tuple((str(name), int(literal)) for name, literal in aliases)
        return Legend(int(num_own), fields, named, bool(needs_choice))
