"""Reading, counting, sampling and compiling."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from satcount.calls.call import Call, Settings
from satcount.calls.compilation import compiled
from satcount.calls.counting import DEFAULT_EPSILON as COUNT_EPSILON
from satcount.calls.counting import CountCall, Counting
from satcount.calls.given import Given
from satcount.calls.inputs import Countable, are_sources, to_model
from satcount.calls.limits import limits_raise, make_budget
from satcount.calls.marginals import DEFAULT_DELTA, DEFAULT_EPSILON, MarginalsCall
from satcount.calls.proving import Proving
from satcount.calls.sampling import SampleCall
from satcount.circuit.circuit import Circuit
from satcount.core.errors import InputError
from satcount.core.formula import Formula, wrapped
from satcount.core.names import Assumptions, Variables
from satcount.core.progress import Progress
from satcount.core.result import Result
from satcount.core.samples import Marginals, Samples
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.formats.dimacs import Hints
from satcount.formats.source import Source, is_source
from satcount.runtime.budget import Budget


def read(
    path: Source | Sequence[Source],
    *,
    dialect: str = "auto",
    mission_time: float = 8760,
    concrete: bool = False,
) -> Formula:
    """Reads a file or file object in any format, compressed or not. `-` is standard input.

    `dialect` says how to read `w` lines, where their form does not: `cachet`, `mc2020` or `waps`.

    An Open-PSA model may be a list of files, and its `mission_time` is in hours.
    With `concrete`, a feature model is projected on the features that are not abstract.

    Returns:
        A formula that every query takes. It keeps the model's names and structure.

    Raises:
        InputError: if the file is malformed.
        OSError: if it cannot be read.
    """
    if isinstance(path, bytes):
        path = os.fsdecode(path)
    if not is_source(path) and not are_sources(path):
        raise InputError(f"read takes a path or a file object, not {type(path).__name__}")
    hints = Hints(dialect, mission_time=mission_time, is_concrete=concrete, keeps_statements=True)
    return wrapped(to_model(path, hints, Budget()))


def count(
    formula: Countable,
    method: str = "auto",
    *,
    epsilon: float = COUNT_EPSILON,
    delta: float = 0.2,
    seed: int = 1,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    project: Variables | None = None,
    assume: Assumptions | None = None,
    weights: Mapping[Any, Weight] | None = None,
    probabilities: Mapping[Any, Weight] | None = None,
    progress: Callable[[Progress], object] | None = None,
    executor: object = None,
    checkpoint: str | os.PathLike[str] | None = None,
    mission_time: float = 8760,
    proof: str | os.PathLike[str] | None = None,
    **options: bool | float | str,
) -> Result:
    """Counts the models of a formula.

    Examples:
        >>> count([[1, 2], [-1, 3]]).count
        4

    Args:
        formula: a path, a file object, a Formula, a list of clauses, or a model of Z3, CPMpy,
            SymPy, PySAT, CNFgen, pgmpy or pyAgrum.
        method: one of the names that `satcount methods` lists.
        epsilon: an estimate is within a factor 1 + epsilon of the true count. With 0, the run
            tightens its interval until the count is exact. That is the default for a fault tree.
        delta: the most that the chance of a wrong estimate or interval may be.
        seed: the same formula, options and seed give the same answer.
        timeout: seconds, reading included. A run that is stopped returns the bounds that it has.
        threads: at most this many; the default is every available core.
        memory: how much the process may grow, in bytes or as text such as "4G".
        project: count the assignments to these variables; replaces the formula's own projection.
        assume: count only the models in which these literals are true. Names such as `-Rack` and
            `HISTORY=TRUE` stand wherever numbers do, and so does a dict of values by name.
        weights: by literal, in place of the formula's own. The opposite literal keeps its weight.
        probabilities: by literal; p gives it the weight p, and its opposite 1 - p.
        progress: called ten times a second, on this thread, with what is known so far.
        executor: a Dask client or a concurrent.futures.Executor, for work that can be spread.
        checkpoint: a file that keeps the work done, so that the same call goes on from it.
        mission_time: for an Open-PSA file, in hours.
        proof: a file for a proof of the count, which is then exact. `check` checks it. It is
            compressed if its name ends in .gz, .xz or .bz2.
        options: those of the method.

    Returns:
        The count or an estimate, with what is guaranteed about it. A run that is stopped by a limit
        returns bounds, and its `complete` is false. Ctrl-C raises KeyboardInterrupt.

    Raises:
        InputError: if the formula is malformed.
        UsageError: if an argument is wrong, or the method cannot take the formula.
        OSError: if a file cannot be read or written.
    """
    budget = make_budget(timeout, memory)
    how = Counting(method, epsilon, delta, **options)
    settings = Settings(seed, threads, progress, executor, checkpoint)
    call = CountCall(how, settings, budget, None if proof is None else Proving(proof))
    hints = Hints(mission_time=mission_time)
    return call.run(Given(formula, project, assume, Weighting(weights, probabilities), hints))


def sample(
    formula: Countable | Circuit,
    n: int = 1,
    method: str = "auto",
    *,
    epsilon: float = 0.8,
    seed: int = 1,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    project: Variables | None = None,
    assume: Assumptions | None = None,
    weights: Mapping[Any, Weight] | None = None,
    probabilities: Mapping[Any, Weight] | None = None,
    on_sample: Callable[[list[int]], object] | None = None,
    progress: Callable[[Progress], object] | None = None,
    executor: object = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Samples:
    """Draws `n` independent models, uniformly or in proportion to their weights.

    Examples:
        >>> sample([[1], [-2]], 2).models
        [[1, -2], [1, -2]]

    Args:
        formula: anything that `count` takes, or a circuit.
        method: `auto` is exact where it can be, and otherwise almost uniform. `exact` is always
            exact. `heuristic` is fast, and promises nothing. The manual lists the single samplers.
        epsilon: an almost uniform model's chance is within a factor 1 + epsilon of its share.
        on_sample: called with each model as soon as it has been drawn.

    The other arguments are as in `count`.

    Returns:
        The models, and what is promised about them. A run that is stopped returns those that it
        has. If `auto` has none at its timeout, it returns heuristic ones and labels them so, unless
        there are weights or `on_sample`.

    Raises:
        UsageError: if there is no model of any weight.
    """
    budget, models = make_budget(timeout, memory), list[list[int]]()
    settings = Settings(seed, threads, progress, executor, checkpoint)
    call = SampleCall(n, method, epsilon, settings, budget, shows_label=on_sample is None)

    def take(batch: list[list[int]]) -> None:
        for model in batch:
            models.append(model)
            if on_sample is not None:
                on_sample(model)

    stopped = call.run(Given(formula, project, assume, Weighting(weights, probabilities)), take)
    return call.result(models, stopped)


def marginals(
    formula: Countable | Circuit,
    method: str = "auto",
    *,
    project: Variables | None = None,
    assume: Assumptions | None = None,
    weights: Mapping[Any, Weight] | None = None,
    probabilities: Mapping[Any, Weight] | None = None,
    samples: int = 10_000,
    epsilon: float = DEFAULT_EPSILON,
    delta: float = DEFAULT_DELTA,
    seed: int = 1,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    joint: Variables | None = None,
    progress: Callable[[Progress], object] | None = None,
    executor: object = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Marginals:
    """For each variable, the share of the count in which it is true, or has each of its states.

    Examples:
        >>> marginals([[1, 2]], assume=[-2])
        {1: 1.0, 2: 0.0}

    Args:
        formula: anything that `count` takes, or a circuit.
        method: `exact` compiles, `sampling` estimates, and `auto` estimates only where compiling
            does not end soon.
        samples: how many an estimate rests on.
        epsilon: of those samples, if they can only be almost uniform. With 0, `auto` is `exact`.
        joint: give the joint distribution of these variables instead, by tuples of their values.
        delta: an estimate is within its `error`, except with this chance.

    The other arguments are as in `count`.

    Returns:
        A dictionary of the shares, which also says what is guaranteed. A run that is stopped
        estimates from the samples that it has. Without any, it raises TimeoutError or MemoryError.
    """
    budget = make_budget(timeout, memory)
    settings = Settings(seed, threads, progress, executor, checkpoint)
    call = MarginalsCall(method, samples, epsilon, delta, settings, budget)
    with limits_raise("no marginals could be had"):
        return call.run(Given(formula, project, assume, Weighting(weights, probabilities)), joint)


def compile(
    formula: Countable,
    method: str = "exact",
    *,
    project: Variables | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    weights: Mapping[Any, Weight] | None = None,
    probabilities: Mapping[Any, Weight] | None = None,
    progress: Callable[[Progress], object] | None = None,
    executor: object = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Circuit:
    """Compiles a formula once, for any number of questions.

    The method is `exact` or `c2d`; the other arguments are as in `count`, and the weights become
    the circuit's own.

    Returns:
        The circuit. Half a circuit is of no use, so a limit raises TimeoutError or MemoryError.
    """
    budget = make_budget(timeout, memory)
    call = Call(Settings(1, threads, progress, executor, checkpoint), budget)
    given = Given(formula, project, None, Weighting(weights, probabilities))
    with limits_raise("the formula could not be compiled"), budget.enforced():
        return Circuit._within(compiled(given, method, call), budget)
