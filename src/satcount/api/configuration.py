"""The questions of product lines: what is still possible, why not, and which products to test."""

from __future__ import annotations

from collections.abc import Callable

from satcount.calls.backbones import BackboneCall
from satcount.calls.call import Settings
from satcount.calls.covering import CoverCall
from satcount.calls.explaining import ExplainCall
from satcount.calls.given import Given
from satcount.calls.inputs import Countable
from satcount.calls.limits import UNDECIDED, limits_raise, make_budget
from satcount.circuit.circuit import Circuit
from satcount.core.backbone import Backbone
from satcount.core.cover import Cover
from satcount.core.explanation import Explanation
from satcount.core.names import Assumptions, Variables
from satcount.core.progress import Progress


def backbone(
    formula: Countable | Circuit,
    *,
    assume: Assumptions | None = None,
    project: Variables | None = None,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = 1,
    progress: Callable[[Progress], object] | None = None,
) -> Backbone | None:
    """Finds the variables that have the same value in every model, whatever the model weighs.

    It needs only SAT calls, so it works on models that are far too large to count. For one question
    after another, `Counter.backbone` is faster.

    Examples:
        >>> backbone([[1, 2], [-2, 3], [3, 4]], assume=[-1])
        {1: False, 2: True, 3: True}

    The arguments are as in `count`, and the formula may also be a circuit.

    Returns:
        The values by name, or None if there is no model. A run that is stopped returns those that
        it has proved. If it has not even found a model, it raises TimeoutError or MemoryError.
    """
    call = BackboneCall(Settings(seed, threads, progress), make_budget(timeout, memory))
    with limits_raise(UNDECIDED):
        return call.run(Given(formula, project, assume))


def explain(
    formula: Countable,
    *,
    assume: Assumptions | None = None,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = 1,
    progress: Callable[[Progress], object] | None = None,
) -> Explanation | None:
    """Says why there is no model: which assumptions and constraints conflict.

    Examples:
        >>> explain([[-1, 2], [-2, -3], [3, 4]], assume=[1, 3, 4])
        ['1', '3', '-1 2 0', '-2 -3 0']

    The arguments are as in `count`. Weights play no part.

    Returns:
        A list from which nothing can be left out, or None if there is a model. Other such lists may
        be shorter. The bounds of its integers are listed even if the conflict does not need them.
        A run that is stopped returns a list that conflicts but may not be minimal. If it has none
        yet, it raises TimeoutError or MemoryError.
    """
    call = ExplainCall(Settings(seed, threads, progress), make_budget(timeout, memory))
    with limits_raise(UNDECIDED):
        return call.run(Given(formula, None, assume))


def cover(
    formula: Countable,
    t: int = 2,
    *,
    assume: Assumptions | None = None,
    project: Variables | None = None,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = 1,
    progress: Callable[[Progress], object] | None = None,
) -> Cover:
    """Finds few models that between them have every possible combination of `t` literals.

    It first makes a complete sample, and then shrinks it. It ends once the sample is proved to be
    the smallest, or else at the timeout. Without a timeout, it ends when it has gained nothing for
    long.

    Examples:
        >>> found = cover([[1, 2, 3, 4]])
        >>> len(found.models), found.lower, found.complete
        (5, 5, True)

    Args:
        formula: anything that `count` takes. Weights play no part.
        t: 1, 2 or 3.

    The other arguments are as in `count`.

    Returns:
        The smallest sample that was found. If the run is stopped before it has a complete one, the
        result says how much is covered. A formula without a model has an empty sample.
    """
    call = CoverCall(t, Settings(seed, threads, progress), make_budget(timeout, memory))
    return call.run(Given(formula, project, assume))
