"""Refusing a run whose cost is known beforehand to be too high."""

from __future__ import annotations

from satcount.core.errors import UsageError
from satcount.core.numerals import briefly
from satcount.core.option import Option

FORCE = Option("force", False, "go on, though the projected cost is out of reach")


def require_in_reach(force: bool, cost: int, most: int, unit: str) -> None:
    if cost > most and not force:
        raise UsageError(
            f"this would take {briefly(cost)} {unit}: use the method approx, or --force to go on"
        )
