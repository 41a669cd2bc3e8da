"""What a method declares about itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from satcount.core.errors import UsageError
from satcount.core.option import Option
from satcount.core.result import Guarantee
from satcount.engine.answer import Answer
from satcount.engine.context import Context

Feature = Literal["cnf", "projected", "weighted", "xor", "dnf"]
UNWEIGHTED_CNF: tuple[Feature, ...] = ("cnf", "projected", "xor")
UNPROJECTED_CNF: tuple[Feature, ...] = ("cnf", "xor")
ANY_DNF: tuple[Feature, ...] = ("dnf", "projected", "weighted")
EVERYTHING: tuple[Feature, ...] = ("cnf", "projected", "weighted", "xor", "dnf")
ANY_CNF: tuple[Feature, ...] = ("cnf", "projected", "weighted", "xor")


@dataclass(frozen=True)
class Method:
    name: str
    run: Callable[[Context], Answer]
    guarantee: Guarantee
    """The weakest label that a finished run can have at the default options."""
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
