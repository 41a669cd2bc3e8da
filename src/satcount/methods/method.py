"""What a method declares about itself."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from satcount.errors import UsageError
from satcount.methods.job import Answer, Job
from satcount.result import Guarantee

Feature = Literal["cnf", "projected", "weighted", "xor", "dnf"]
UNWEIGHTED_CNF: tuple[Feature, ...] = ("cnf", "projected", "xor")
ANY_CNF: tuple[Feature, ...] = ("cnf", "projected", "weighted", "xor")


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
        if self.choices:
            valid, wanted = value in self.choices, f"one of {', '.join(self.choices)}"
        elif isinstance(self.default, bool):
            valid, wanted = isinstance(value, bool), "true or false"
        else:
            whole = isinstance(self.default, int)
            is_number: bool = isinstance(value, Integral if whole else Real)
            valid = is_number and self.least <= value <= self.most
            wanted = f"{'a whole' if whole else 'a'} number {self.range}"
        if not valid:
            raise UsageError(f"{self.name} must be {wanted}, not {value!r}")
        return type(self.default)(value)

    @property
    def range(self) -> str:
        if self.most == math.inf:
            return f"of at least {self.least:g}"
        return f"from {self.least:g} to {self.most:g}"


@dataclass(frozen=True)
class Method:
    name: str
    run: Callable[[Job], Answer]
    guarantee: Guarantee
    """The weakest label that a finished run can have."""
    accepts: tuple[Feature, ...]
    summary: str
    source: str
    options: tuple[Option, ...] = ()

    def settings(self, given: dict[str, Any]) -> dict[str, Any]:
        known = {option.name: option for option in self.options}
        for name in given.keys() - known.keys():
            others = f": it takes {', '.join(known)}" if known else ""
            raise UsageError(f"the method {self.name} has no option {name}{others}")
        return {
            name: option.checked(given.get(name, option.default)) for name, option in known.items()
        }
