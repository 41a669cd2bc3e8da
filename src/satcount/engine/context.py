"""All that a method or a strategy is given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from satcount import _native
from satcount.core.numerals import Number
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.runtime.steps import Steps

CountPart = Callable[[_native.Problem, _native.Meter, float], Steps[tuple[Number, bool]]]
"""Uses a problem up to count it within so many ticks: its count and True, or a certain lower bound
and False. No weight may be signed."""
EstimatePart = Callable[[Question, Resources, _native.Meter], Steps[Answer]]
"""Answers a question about a formula without weights, by the cheapest estimator."""


@dataclass
class Context:
    question: Question
    resources: Resources
    preprocessor: Preprocessor
    count_part: CountPart
    estimate_part: EstimatePart

    @property
    def bounds(self) -> Bounds:
        return self.preprocessor.bounds

    def option(self, name: str) -> Any:
        return self.question.options[name]
