"""Workers in other processes: a Dask cluster, or any executor. A shared value travels to each one
once."""

from __future__ import annotations

import os
import pickle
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

from satcount.core.errors import UsageError
from satcount.runtime.budget import Budget, Stopped, available_cores
from satcount.runtime.workers import A, R, S, Shared, Ticket, Workers, run_task

_VALUES_KEPT = 8
_unpacked: dict[str, Any] = {}
"""In a worker: the latest shared values, by digest."""


class Parcel(NamedTuple):
    digest: str
    content: bytes | None
    """None in the hope that the worker has it."""


class _NotHereError(Exception):
    pass


def _run(
    parcel: Parcel,
    task: Callable[[S, A], R],
    item: A,
    seconds: float | None,
    is_wanted: Callable[[], bool],
) -> R:
    if (shared := _unpacked.get(parcel.digest)) is None:
        if parcel.content is None:
            raise _NotHereError
        shared = _unpacked[parcel.digest] = pickle.loads(parcel.content)
        for digest in list(_unpacked)[:-_VALUES_KEPT]:
            _unpacked.pop(digest, None)
    budget = Budget(seconds)

    def poll() -> None:
        budget.check()
        if not is_wanted():
            raise Stopped("interrupt")

    return run_task(task, shared, item, poll)


def _pack(shared: Shared) -> Parcel:
    content = pickle.dumps(shared)
    return Parcel(sha256(content).hexdigest(), content)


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
        self._parcels: dict[Shared, Any] = {}
        self._futures: set[Future[Any]] = set()
        self._size, self._size_expires = 1, 0.0

    @property
    def size(self) -> int:
        """Workers may come and go."""
        if time.monotonic() >= self._size_expires:
            self._size = max(1, sum(self._client.nthreads().values()))
            self._size_expires = time.monotonic() + 2
        return self._size

    def submit(self, task: Callable[[S, A], R], shared: S, item: A) -> Ticket[R]:
        if shared not in self._parcels:
            # A task's result, unlike scattered data, can be made again if a worker dies.
            self._parcels[shared] = self._client.submit(Parcel, *_pack(shared), pure=False)
        parcel = self._parcels[shared]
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
        self._parcels: dict[Shared, Parcel] = {}
        self._permits, self._numbers = tempfile.mkdtemp(prefix="satcount-"), count()

    def submit(self, task: Callable[[S, A], R], shared: S, item: A) -> Ticket[R]:
        if shared not in self._parcels:
            self._parcels[shared] = _pack(shared)
        parcel, outcome = self._parcels[shared], Future[R]()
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
