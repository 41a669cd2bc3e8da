"""The questions of reliability engineering."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from satcount.calls.call import Call, Settings
from satcount.calls.given import Given
from satcount.calls.inputs import Countable
from satcount.calls.limits import limits_raise, make_budget
from satcount.calls.reliability import cut_sets, importances
from satcount.circuit.circuit import Circuit
from satcount.core.formula import Formula, wrapped
from satcount.core.names import Assumptions, Variables
from satcount.core.progress import Progress
from satcount.core.reliability import CutSets, Importances
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.encode.reliability.graph import graph_model
from satcount.formats.dimacs import Hints


def importance(
    formula: Countable | Circuit,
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
) -> Importances:
    """How much each event matters to the chance of a failure.

    A model of the formula is a failure, and a variable that is true is an event that has happened.
    The arguments are as in `count`.

    Examples:
        >>> importance([[1, 2]], probabilities={1: 0.5, 2: 0.25})[1].birnbaum
        0.75

    Returns:
        The measures of every event. They are exact, so a limit raises TimeoutError or MemoryError.
    """
    call = Call(Settings(seed, threads, progress), make_budget(timeout, memory))
    hints = Hints(mission_time=mission_time)
    with limits_raise("the importance could not be found"):
        return importances(
            Given(formula, project, assume, Weighting(weights, probabilities), hints), call
        )


def cutsets(
    formula: Countable | Circuit,
    n: int = 10,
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
) -> CutSets:
    """The number of minimal cut sets, and the `n` likeliest.

    A cut set is a set of events that makes the system fail if no other event happens. It is minimal
    if no part of it is one too. The other arguments are as in `count`.

    Examples:
        >>> cutsets([[1, 2], [1, 3]], probabilities={1: 0.01, 2: 0.5, 3: 0.5}).sets[0]
        CutSet(events=(2, 3), probability=0.25)

    Returns:
        The number and the sets. They are exact, so a limit raises TimeoutError or MemoryError.
    """
    call = Call(Settings(seed, threads, progress), make_budget(timeout, memory))
    hints = Hints(mission_time=mission_time)
    with limits_raise("the cut sets could not be found"):
        return cut_sets(
            Given(formula, project, assume, Weighting(weights, probabilities), hints), n, call
        )


def disconnection(
    graph: Any,
    terminals: Iterable[Any] | None = None,
    failure: Weight | Mapping[Any, Weight] | None = None,
    *,
    directed: bool | None = None,
) -> Formula:
    """The failures of links that cut some nodes of a graph apart.

    Examples:
        >>> import satcount
        >>> satcount.count(disconnection(["sa", "at", "st"], ["s", "t"], failure=0.1)).count
        Decimal('0.019')

    Args:
        graph: a NetworkX graph, or a list of links. A link is two nodes, and may then have its own
            chance of failing.
        terminals: the nodes that must stay joined; by default all. In a directed graph, the first
            must be able to reach each of the others.
        failure: the chance that a link fails: a number, a dict by link, or the name of an attribute
            of the links. The default is the attribute `failure`.
        directed: whether the links of a list lead one way only.

    Returns:
        A formula whose count is the chance that the terminals are cut apart. It has a variable for
        each link, named like `a-b` or `a->b`, which is true if the link fails.
    """
    return wrapped(graph_model(graph, terminals, failure, directed))
