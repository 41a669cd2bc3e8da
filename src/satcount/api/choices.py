"""The best choice."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from satcount.calls.call import Settings
from satcount.calls.counting import DEFAULT_EPSILON
from satcount.calls.given import Given
from satcount.calls.inputs import Countable
from satcount.calls.limits import make_budget
from satcount.calls.maximizing import MaximizeCall
from satcount.core.maximum import Maximum
from satcount.core.names import Assumptions, Variables
from satcount.core.progress import Progress
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.formats.dimacs import Hints


def maximize(
    formula: Countable,
    over: Variables | None = None,
    *,
    assume: Assumptions | None = None,
    project: Variables | None = None,
    weights: Mapping[Any, Weight] | None = None,
    probabilities: Mapping[Any, Weight] | None = None,
    epsilon: float = DEFAULT_EPSILON,
    delta: float = 0.2,
    mission_time: float = 8760,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = 1,
    progress: Callable[[Progress], object] | None = None,
) -> Maximum:
    """Finds the values of some variables under which the count is largest.

    This is Max#SAT on a formula, and marginal MAP on a network. A choice's count includes the
    weights of its own literals.

    Examples:
        >>> best = maximize([[1, 2], [1, 3]], over=[1])
        >>> best.model, best.lower, best.guarantee
        ([1], 4, 'exact')

    Args:
        formula: anything that `count` takes. No weight may be negative or complex.
        over: the variables to choose. The default is those of the file's `c max` lines, or else
            every counted variable. They are added to the projection, if there is one.
        epsilon: where the best choice is hard to prove, the run may end once `upper` is at most
            (1 + epsilon)^2 times `lower`. With 0 it goes on until it has the proof, which is the
            default for a network.

    The other arguments are as in `count`.

    Returns:
        The best choice that was found. A run that is stopped returns the best that it has, with a
        lower bound on its count and an upper bound on that of every choice.
    """
    call = MaximizeCall(
        epsilon, delta, Settings(seed, threads, progress), make_budget(timeout, memory)
    )
    hints = Hints(mission_time=mission_time)
    return call.run(Given(formula, project, assume, Weighting(weights, probabilities), hints), over)
