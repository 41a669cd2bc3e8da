"""The public functions."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable

from satcount.calls.compilation import to_circuit
from satcount.calls.inputs import Countable, to_formula
from satcount.calls.limits import make_budget
from satcount.calls.request import Request
from satcount.circuit.circuit import Circuit
from satcount.core.errors import InputError
from satcount.core.formula import Formula, wrapped
from satcount.core.progress import Progress
from satcount.core.result import Result
from satcount.formats.dimacs import Hints
from satcount.formats.source import Source, is_source
from satcount.runtime.budget import Budget, Stopped


def read(path: Source, *, dialect: str = "auto") -> Formula:
    """Reads a DIMACS file or file object, which may be compressed. `-` is standard input.

    `dialect` says how to read `w` lines, where their form does not: `cachet`, `mc2020` or `waps`.

    Raises InputError if the file is malformed, and OSError if it cannot be read.
    """
    if isinstance(path, bytes):
        path = os.fsdecode(path)
    if not is_source(path):
        raise InputError(f"read takes a path or a file object, not {type(path).__name__}")
    return wrapped(to_formula(path, Hints(dialect), Budget()))


def count(
    formula: Countable,
    method: str = "auto",
    *,
    epsilon: float = 0.8,
    delta: float = 0.2,
    seed: int = 1,
    timeout: float | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    project: Iterable[int] | None = None,
    assume: Iterable[int] | None = None,
    progress: Callable[[Progress], object] | None = None,
    executor: object = None,
    **options: bool | float | str,
) -> Result:
    """Counts the models of a formula.

    >>> count([[1, 2], [-1, 3]]).count
    4

    Args:
        formula: a path, a file object, a Formula, a list of clauses, or a PySAT or CNFgen formula.
        method: one of the names that `satcount methods` lists.
        epsilon: an estimate is within a factor 1 + epsilon of the true count...
        delta: ...except with at most this chance.
        seed: the same formula, options and seed give the same answer.
        timeout: seconds, reading included. A run that is stopped returns the bounds that it has.
        threads: at most this many; the default is every available core.
        memory: how much the process may grow, in bytes or as text such as "4G".
        project: count the assignments to these variables; replaces the formula's own projection.
        assume: count only the models in which these literals are true.
        progress: called ten times a second, on this thread, with what is known so far.
        executor: a Dask client or a concurrent.futures.Executor, for work that can be spread.
        options: those of the method.

    Raises InputError, UsageError or OSError; Ctrl-C raises KeyboardInterrupt.
    """
    budget = make_budget(timeout, memory)
    request = Request(method, epsilon, delta, seed, threads, progress, executor, **options)
    return request.run(formula, project, () if assume is None else assume, budget)


def compile(
    formula: Countable,
    method: str = "exact",
    *,
    project: Iterable[int] | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Circuit:
    """Compiles a formula once, for any number of questions.

    The method is `exact` or `c2d`; the other arguments are as in `count`. Half a circuit is of no
    use, so a limit raises TimeoutError or MemoryError.
    """
    budget = make_budget(timeout, memory)
    try:
        with budget.enforced():
            stored = to_circuit(formula, method, project, None, Hints(), budget)
            return Circuit._within(stored, budget)
    except (Stopped, MemoryError) as stop:
        error = TimeoutError if isinstance(stop, Stopped) else MemoryError
        raise error("the formula could not be compiled within the limit") from None
