"""What an encoded model's variables stand for, beyond a name for each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from satcount.core.errors import InputError, UsageError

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
        if not self.states:
            return self.least + int("0" + "".join("01"[bit] for bit in reversed(bits)), 2)
        if sum(bits) != 1:
            raise InputError(f"these literals give {self.name!r} {sum(bits)} states, and not one")
        return self.states[bits.index(True)]

    def spelling(self, number: int) -> list[int]:
        """The literals that give a number this value."""
        bits = number - self.least
        return [var if bits >> place & 1 else -var for place, var in enumerate(self.variables)]


class Legend(NamedTuple):
    """Circuit files and pickles hold `as_data`, so a new field goes last and has a default."""

    num_own: int
    """The user's variables come first."""
    num_helpers: int = 0
    """These follow. The user's determine them, so they change no count, and are never shown."""
    fields: tuple[Field, ...] = ()
    aliases: tuple[tuple[str, int], ...] = ()
    """Further names of literals."""
    outputs: tuple[int, ...] = ()
    """Only a circuit or a fault tree has outputs. The first clause requires a lone one. Of several,
    a question names some."""
    is_network: bool = False
    """Then the helpers carry the tables' entries as weights."""
    is_failure: bool = False
    """The count is the chance that a system fails. Any gate that a question names is its output."""

    @property
    def helpers(self) -> range:
        return range(self.num_own + 1, self.num_own + self.num_helpers + 1)

    def chooses_output(self, mentioned: Iterable[int]) -> bool:
        choices = self.helpers if self.is_failure else self.outputs
        return not set(map(abs, mentioned)).isdisjoint(choices)

    def require_output(self, mentioned: Iterable[int]) -> None:
        if len(self.outputs) < 2 or self.chooses_output(mentioned):
            return
        if not self.is_failure:
            raise UsageError(
                f"the circuit has {len(self.outputs)} outputs: assume some, as in --assume=o0, "
                "or project on some"
            )
        by_gate = {literal: name for name, literal in reversed(self.aliases)}
        names = [by_gate[output] for output in self.outputs[:12]]
        raise UsageError(
            f"the model has {len(self.outputs)} top gates or sequences: choose one of "
            f"{', '.join(names)}{', ...' * (len(self.outputs) > 12)}, as in --assume={names[0]}"
        )

    def as_data(self) -> list[Any]:
        """A last field that is not set is left out, as it was before it existed."""
        fields = [list(field) for field in self.fields]
        return [*self[:2], fields, *self[3 : None if self.is_failure else -1]]

    @staticmethod
    def from_data(data: Sequence[Any]) -> Legend:
        num_own, num_helpers, listed, aliases, outputs, is_network, *is_failure = data
        fields = tuple(
            Field(str(name), tuple(map(int, bits)), tuple(map(str, states)), int(least), int(most))
            for name, bits, states, least, most in listed
        )
        named = tuple((str(name), int(literal)) for name, literal in aliases)
        return Legend(
            int(num_own),
            int(num_helpers),
            fields,
            named,
            tuple(map(int, outputs)),
            bool(is_network),
            any(is_failure),
        )

    def fits(self, num_vars: int) -> bool:
        named = [
            *self.outputs,
            *(abs(x) for _, x in self.aliases),
            *(var for field in self.fields for var in field.variables),
        ]
        in_fields = named[len(self.outputs) + len(self.aliases) :]
        return (
            len(set(in_fields)) == len(in_fields)
            and all(var <= self.num_own for var in in_fields)
            and all(f.states or f.most - f.least < 1 << len(f.variables) for f in self.fields)
            and 0 <= self.num_own <= self.num_own + self.num_helpers <= num_vars
            and all(0 < var <= num_vars for var in named)
            and all(
                len(f.states) in (0, len(f.variables)) and f.least <= f.most for f in self.fields
            )
        )
