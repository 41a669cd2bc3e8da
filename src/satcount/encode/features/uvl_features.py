"""The features that a UVL model declares, each with its instances, attributes and integer value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from satcount.core.guard import Source
from satcount.encode.integers import Integer

Scope = tuple[int, ...]
"""The variables of the instances that something is in, from the outermost."""


class Occurrence(NamedTuple):
    scope: Scope
    var: int


@dataclass(eq=False, slots=True)
class Feature:
    name: str
    parent: Feature | None
    attributes: Mapping[str, Fraction | None]
    """One that is no number is None."""
    is_integer: bool = False
    is_always_there: bool = False
    """The tree alone makes it part of every instance that it is in, and of every model."""
    repeated: tuple[Feature, ...] = ()
    """The features above it that have several instances."""
    occurrences: list[Occurrence] = field(default_factory=list)
    instances: list[Occurrence] = field(default_factory=list)
    """Only if it has several. Each is in its own scope."""
    values: dict[int, Integer] = field(default_factory=dict)
    """Of an integer, by the variable of each occurrence."""
    bounded_by: list[Source] = field(default_factory=list)

    @property
    def chain(self) -> tuple[Feature, ...]:
        return (*self.repeated, self) if self.instances else self.repeated

    def within(self, scope: Scope, *, as_instances: bool = False) -> list[int]:
        """The variables that stand for it in a scope."""
        is_split = self.instances and (as_instances or len(scope) > len(self.repeated))
        own = self.instances if is_split else self.occurrences
        return [var for path, var in own if path[: len(scope)] == scope[: len(path)]]

    def is_below(self, root: Feature) -> bool:
        feature: Feature | None = self
        while feature is not None and feature is not root:
            feature = feature.parent
        return feature is root
