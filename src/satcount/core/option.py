"""Settings, each declared once with its default, range and help."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from satcount.core.errors import UsageError
from satcount.core.numerals import briefly


@dataclass(frozen=True)
class Option:
    """A keyword of `count` and a flag of the command. Its type is that of its default."""

    name: str
    default: bool | int | float | str
    help: str
    choices: tuple[str, ...] = ()
    least: float = -math.inf
    most: float = math.inf

    def checked(self, value: Any) -> Any:
        kind = type(self.default)
        if self.choices:
            valid = value in self.choices
        elif kind is bool:
            valid = isinstance(value, bool)
        else:
            is_number = isinstance(value, (int, Integral) if kind is int else (float, int, Real))
            valid = is_number and self.least <= value <= self.most
        if not valid:
            shown = briefly(value) if isinstance(value, int) else repr(value)[:60]
            raise UsageError(f"{self.name} must be {self._wanted}, not {shown}")
        try:
            return kind(value)
        except OverflowError:  # a whole number beyond any float
            return math.inf

    @property
    def _wanted(self) -> str:
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        if isinstance(self.default, bool):
            return "true or false"
        return f"{'a whole' if isinstance(self.default, int) else 'a'} number {self.range}"

    @property
    def range(self) -> str:
        if self.most == math.inf:
            return f"of at least {self.least:g}"
        return f"from {self.least:g} to {self.most:g}"


EPSILON = Option("epsilon", 0.8, "", least=1e-4, most=1e9)
DELTA = Option("delta", 0.2, "", least=1e-100, most=0.999)
SEED = Option("seed", 1, "for the random choices", least=0, most=2**64 - 1)
TRIALS = Option("trials", 0, "how many; 0 lets the method choose", least=0, most=1e9)
PRECISION = Option(
    "precision",
    "auto",
    "of a weighted count: exact fractions, or floating point",
    choices=("auto", "exact", "float"),
)
