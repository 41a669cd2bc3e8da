"""Checking the proof of a count."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from satcount.calls.call import Settings
from satcount.calls.checking import CheckCall
from satcount.calls.given import Given
from satcount.calls.inputs import Countable
from satcount.calls.limits import make_budget
from satcount.core.names import Assumptions, Variables
from satcount.core.progress import Progress
from satcount.core.result import Result
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.formats.dimacs import Hints
from satcount.formats.source import Source


def check(
    formula: Countable,
    proof: Source,
    *,
    assume: Assumptions | None = None,
    project: Variables | None = None,
    weights: Mapping[Any, Weight] | None = None,
    probabilities: Mapping[Any, Weight] | None = None,
    mission_time: float = 8760,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = 1,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Checks a proof in the format SCPOG, such as `count(formula, proof=...)` writes.

    Args:
        formula: anything that `count` takes. The checker reads a plain DIMACS file itself. For any
            other input it trusts the counter's encoding, and the result has a note that says so.
        proof: a path or a file object, compressed or not.

    The other arguments are as in `count`. The assumptions and the projection must be those of the
    proof, but the weights may differ.

    Returns:
        The count that the proof shows, as an int or a Fraction. A check that is stopped has none.

    Raises:
        InputError: if the proof fails. The message has its line and the reason.
    """
    call = CheckCall(Settings(seed, threads, progress), make_budget(timeout, memory))
    hints = Hints(mission_time=mission_time)
    return call.run(
        Given(formula, project, assume, Weighting(weights, probabilities), hints), proof
    )
