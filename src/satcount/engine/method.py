"""What a method declares about itself, and how it is called.

Its function names what it uses, and gets nothing else: any of `question`, `resources`, `ledger`,
`preprocessor`, `count_part` and `estimate_part`, and any of its options.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from inspect import signature
from typing import Any, Literal

from satcount import _native
from satcount.core.errors import UsageError
from satcount.core.numerals import Number
from satcount.core.option import Option
from satcount.core.result import Guarantee
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.runtime.steps import Steps

CountPart = Callable[[_native.Problem, _native.Meter, float], Steps[tuple[Number, bool]]]
"""Uses a problem up to count it within so many ticks: its count and True, or a certain lower bound
and False. No weight may be signed."""
EstimatePart = Callable[[Question, Resources, _native.Meter], Steps[Answer]]
"""Answers a question about a formula without weights, by the cheapest estimator."""

Feature = Literal["cnf", "projected", "weighted", "xor", "dnf"]
UNWEIGHTED_CNF: tuple[Feature, ...] = ("cnf", "projected", "xor")
UNPROJECTED_CNF: tuple[Feature, ...] = ("cnf", "xor")
ANY_DNF: tuple[Feature, ...] = ("dnf", "projected", "weighted")
EVERYTHING: tuple[Feature, ...] = ("cnf", "projected", "weighted", "xor", "dnf")
ANY_CNF: tuple[Feature, ...] = ("cnf", "projected", "weighted", "xor")


@cache
def _parameters(run: Callable[..., Answer]) -> list[str]:
    return list(signature(run).parameters)


@dataclass(frozen=True)
class Method:
    name: str
    run: Callable[..., Answer]
    guarantee: Guarantee
    """The weakest label that a finished run can have at the default options."""
    accepts: tuple[Feature, ...]
    summary: str
    source: str
    options: tuple[Option, ...] = ()

    def call(self, **available: Any) -> Answer:
        return self.run(**{name: available[name] for name in _parameters(self.run)})

    def settings(self, given: dict[str, Any]) -> dict[str, Any]:
        known = {option.name: option for option in self.options}
        for name in given.keys() - known.keys():
            others = f": it takes {', '.join(known)}" if known else ""
            raise UsageError(f"the method {self.name} has no option {name}{others}")
        return {
            name: option.checked(given.get(name, option.default)) for name, option in known.items()
        }
