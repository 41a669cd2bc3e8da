"""Workers in other processes: a Dask cluster, or any executor. A problem travels to each one
once."""

from __future__ import annotations

import os
import shutil
import socket
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from hashlib import sha256
from itertools import count
from typing import Any, NamedTuple

from satcount import _native
from satcount.budget import Budget, Stopped, available_cores
from satcount.errors import UsageError
from satcount.prepare.schedule import Prepared
from satcount.workers.protocol import A, R, Ticket, Workers, run_task

_PROBLEMS_KEPT = 8
_unpacked: dict[str, Prepared] = {}
"""In a worker: the latest problems, by digest."""


class Parcel(NamedTuple):
    digest: str
    effort: int
    content: bytes | None
    """None in the hope that the worker has it."""


class _NotHereError(Exception):
    pass


def _run(
    parcel: Parcel,
    task: Callable[[Prepared, A], R],
    item: A,
    seconds: float | None,
    is_wanted: Callable[[], bool],
) -> R:
    if (prepared := _unpacked.get(parcel.digest)) is None:
        if parcel.content is None:
            raise _NotHereError
        problem = _native.Problem.from_bytes(parcel.content)
        prepared = _unpacked[parcel.digest] = Prepared(
            problem, _native.Meter(lambda: None), parcel.effort
        )
        for digest in list(_unpacked)[:-_PROBLEMS_KEPT]:
            _unpacked.pop(digest, None)
    budget = Budget(seconds)

    def poll() -> None:
        budget.check()
        if not is_wanted():
            raise Stopped("interrupt")

    return run_task(task, prepared, item, poll)


def _pack(prepared: Prepared) -> Parcel:
    content = prepared.problem.to_bytes()
    return Parcel(f"{sha256(content).hexdigest()} {prepared.effort}", prepared.effort, content)


def dask_wants_it() -> bool:
    """A cancelled task runs on in its thread, so it has to look for itself. The scheduler also
    cancels the tasks of a client that has gone."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is not None and task.state != "cancelled"


class Cluster:
    is_remote = True

    def __init__(self, client: Any, budget: Budget) -> None:
        self._client, self._budget = client, budget
        self.executor: Executor = client.get_executor(pure=False)
        self._parcels: dict[_native.Problem, Any] = {}
        self._futures: set[Future[Any]] = set()
        self._size, self._size_expires = 1, 0.0

    @property
    def size(self) -> int:
        """Workers may come and go."""
        if time.monotonic() >= self._size_expires:
            self._size = max(1, sum(self._client.nthreads().values()))
            self._size_expires = time.monotonic() + 2
        return self._size

    def submit(self, task: Callable[[Prepared, A], R], prepared: Prepared, item: A) -> Ticket[R]:
        if prepared.problem not in self._parcels:
            # A task's result, unlike scattered data, can be made again if a worker dies.
            self._parcels[prepared.problem] = self._client.submit(
                Parcel, *_pack(prepared), pure=False
            )
        parcel = self._parcels[prepared.problem]
        future = self.executor.submit(
            _run, parcel, task, item, self._budget.seconds_left, dask_wants_it
        )
        self._futures.add(future)
        future.add_done_callback(self._futures.discard)
        return Ticket(future, future.cancel)

    def close(self) -> None:
        for future in list(self._futures):
            future.cancel()
        self._parcels.clear()


def _has_permit(host: str, path: str) -> bool:
    return host != socket.gethostname() or os.path.exists(path)


class AnyExecutor:
    """An executor cannot stop a task that has started. So on this machine a task runs only while
    its permit, an empty file, is there; elsewhere it stops at the timeout."""

    is_remote = True

    def __init__(self, executor: Executor, budget: Budget) -> None:
        self._executor, self._budget = executor, budget
        self.size: int = getattr(executor, "_max_workers", None) or available_cores()
        self._parcels: dict[_native.Problem, Parcel] = {}
        self._permits, self._numbers = tempfile.mkdtemp(prefix="satcount-"), count()

    def submit(self, task: Callable[[Prepared, A], R], prepared: Prepared, item: A) -> Ticket[R]:
        if prepared.problem not in self._parcels:
            self._parcels[prepared.problem] = _pack(prepared)
        parcel, outcome = self._parcels[prepared.problem], Future[R]()
        permit = os.path.join(self._permits, str(next(self._numbers)))
        open(permit, "x").close()
        is_wanted = partial(_has_permit, socket.gethostname(), permit)

        def revoke() -> None:
            with suppress(FileNotFoundError):
                os.unlink(permit)

        def send(sent: Parcel) -> None:
            self._executor.submit(
                _run, sent, task, item, self._budget.seconds_left, is_wanted
            ).add_done_callback(receive)

        def receive(future: Future[R]) -> None:
            try:
                try:
                    outcome.set_result(future.result())
                except _NotHereError:
                    return send(parcel)
            except BaseException as error:
                with suppress(InvalidStateError):
                    outcome.set_exception(error)
            return revoke()

        send(parcel._replace(content=None))
        return Ticket(outcome, revoke)

    def close(self) -> None:
        shutil.rmtree(self._permits, ignore_errors=True)


def workers_of(executor: object, budget: Budget) -> Workers:
    if isinstance(executor, Executor):
        return AnyExecutor(executor, budget)
    if hasattr(executor, "get_executor"):
        return Cluster(executor, budget)
    raise UsageError(
        f"executor must be a Dask client or a concurrent.futures.Executor, not {executor!r}"
    )
