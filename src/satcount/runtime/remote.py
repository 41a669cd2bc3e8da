"""Workers in other processes: a Dask cluster, or any executor. A shared value travels to each one
once."""

from __future__ import annotations

import os
import pickle
import shutil
import socket
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from hashlib import sha256
from itertools import count
from typing import Any, Generic, NamedTuple

from satcount.core import tuning
from satcount.core.errors import UsageError
from satcount.runtime.budget import Budget, Stopped, available_cores, machine_bytes, resident_bytes
from satcount.runtime.workers import (
    A,
    LostError,
    R,
    S,
    Shared,
    Ticket,
    Workers,
    run_task,
    spare_for_task,
)

_LOOK_SECONDS = 0.5
_GONE = ("cancelled", "error")
_VALUES_KEPT = 8
_unpacked: dict[str, Any] = {}
"""In a worker: the latest shared values, by digest."""


class Message(NamedTuple):
    digest: str
    content: bytes | None
    """None in the hope that the worker has it."""


class _Limits(NamedTuple):
    seconds: float | None
    is_wanted: Callable[[], bool]
    spare: Callable[[], int]


class _Call(Generic[S, A, R]):
    """No tuple, since Dask would search that for its own kinds of reference."""

    def __init__(self, task: Callable[[S, A], R], item: A, limits: _Limits) -> None:
        self.task, self.item, self.limits = task, item, limits


class _NotHereError(Exception):
    pass


def _run(message: Message, call: _Call[S, A, R]) -> R:
    seconds, is_wanted, spare = call.limits
    if (shared := _unpacked.get(message.digest)) is None:
        if message.content is None:
            raise _NotHereError
        shared = _unpacked[message.digest] = pickle.loads(message.content)
        for digest in list(_unpacked)[:-_VALUES_KEPT]:
            _unpacked.pop(digest, None)
    budget = Budget(seconds)

    def poll() -> None:
        budget.check()
        if not is_wanted():
            raise Stopped("interrupt")

    before = spare_for_task.set(spare)
    try:
        return run_task(call.task, shared, call.item, poll)
    finally:
        spare_for_task.reset(before)


def _failed(error: Exception) -> Ticket[R]:
    future = Future[R]()
    future.set_exception(LostError(f"the workers take no more tasks: {error}"))
    return Ticket(future, future.cancel)


def _pack(shared: Shared) -> Message:
    content = pickle.dumps(shared)
    return Message(sha256(content).hexdigest(), content)


def dask_wants_it() -> bool:
    """A cancelled task runs on in its thread, so it has to look for itself. The scheduler also
    cancels the tasks of a client that has gone."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is not None and task.state != "cancelled"


def _spare_on_dask() -> int:
    """A worker starts to spill at 70% of its limit, pauses at 80%, and is killed at 95%."""
    from distributed import get_worker

    worker = get_worker()
    threads, limit = worker.state.nthreads, worker.memory_manager.memory_limit
    if not limit:
        return _spare_of_a_core()
    return (int(tuning.worker_memory_share * limit) - resident_bytes()) // int(threads)


def _spare_of_a_core() -> int:
    """Where nothing says how much a worker may take, every core of its machine may have one."""
    return machine_bytes() // (2 * available_cores()) - resident_bytes()


class Cluster:
    is_remote, losses = True, 0
    last_loss: str | None = None

    def __init__(self, client: Any, budget: Budget) -> None:
        self._client, self._budget = client, budget
        self.executor: Executor = client.get_executor(pure=False)
        self._messages: dict[Shared, Any] = {}
        self._futures: set[Future[Any]] = set()
        self._size, self._is_closed, has_looked = 0, threading.Event(), threading.Event()
        threading.Thread(target=self._watch, args=[has_looked], daemon=True).start()
        has_looked.wait(_LOOK_SECONDS)

    def _watch(self, has_looked: threading.Event) -> None:
        """On a thread of its own, since a scheduler that has gone blocks the question for long."""
        while True:
            try:
                self._size = sum(self._client.nthreads().values())
            except Exception:
                self._size = 0
            has_looked.set()
            if self._is_closed.wait(_LOOK_SECONDS):
                return

    @property
    def size(self) -> int:
        if self._client.status == "running":
            return self._size
        self.last_loss = "the connection to the scheduler was lost"
        return 0

    def _cancel(self, future: Future[Any]) -> None:
        if self._client.status == "running":
            future.cancel()

    def submit(self, task: Callable[[S, A], R], shared: S, item: A) -> Ticket[R]:
        from distributed.client import ClosedClientError

        try:
            if shared not in self._messages or self._messages[shared].status in _GONE:
                # A task's result, unlike scattered data, can be made again if a worker dies.
                self._messages[shared] = self._client.submit(Message, *_pack(shared), pure=False)
            limits = _Limits(self._budget.seconds_left, dask_wants_it, _spare_on_dask)
            future = self.executor.submit(_run, self._messages[shared], _Call(task, item, limits))
        except ClosedClientError as error:
            return _failed(error)
        self._futures.add(future)
        future.add_done_callback(self._futures.discard)
        return Ticket(future, partial(self._cancel, future))

    def close(self) -> None:
        self._is_closed.set()
        for future in list(self._futures):
            self._cancel(future)
        self._messages.clear()


def _has_permit(host: str, path: str) -> bool:
    return host != socket.gethostname() or os.path.exists(path)


class AnyExecutor:
    """An executor cannot stop a task that has started. So on this machine a task runs only while
    its permit, an empty file, is there; elsewhere it stops at the timeout."""

    is_remote, losses = True, 0
    last_loss: str | None = None

    def __init__(self, executor: Executor, budget: Budget) -> None:
        self._executor, self._budget = executor, budget
        self.size: int = getattr(executor, "_max_workers", None) or available_cores()
        self._messages: dict[Shared, Message] = {}
        self._permits, self._numbers = tempfile.mkdtemp(prefix="satcount-"), count()

    def submit(self, task: Callable[[S, A], R], shared: S, item: A) -> Ticket[R]:
        if shared not in self._messages:
            self._messages[shared] = _pack(shared)
        message, outcome = self._messages[shared], Future[R]()
        permit = os.path.join(self._permits, str(next(self._numbers)))
        open(permit, "x").close()
        is_wanted = partial(_has_permit, socket.gethostname(), permit)

        def revoke() -> None:
            with suppress(FileNotFoundError):
                os.unlink(permit)

        def send(sent: Message) -> None:
            limits = _Limits(self._budget.seconds_left, is_wanted, _spare_of_a_core)
            try:
                future = self._executor.submit(_run, sent, _Call(task, item, limits))
            except RuntimeError as error:  # it is broken, or has been shut down
                future = _failed(error).future
            future.add_done_callback(receive)

        def receive(future: Future[R]) -> None:
            try:
                try:
                    outcome.set_result(future.result())
                except _NotHereError:
                    return send(message)
            except BaseException as error:
                with suppress(InvalidStateError):
                    outcome.set_exception(error)
            return revoke()

        send(message._replace(content=None))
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
