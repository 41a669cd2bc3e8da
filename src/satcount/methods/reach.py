"""Refusing a run whose cost is known beforehand to be too high."""

from __future__ import annotations

from satcount.errors import UsageError
from satcount.methods.job import Job
from satcount.numerals import briefly
from satcount.option import Option

FORCE = Option("force", False, "go on, though the projected cost is out of reach")


def require_in_reach(job: Job, cost: int, most: int, unit: str) -> None:
    if cost > most and not job.options[FORCE.name]:
        raise UsageError(
            f"this would take {briefly(cost)} {unit}: use the method approx, or --force to go on"
        )
