"""Where the files of a batch are counted."""

from __future__ import annotations

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Any, Protocol

from satcount.batch.counting import count_content, count_file, failure
from satcount.batch.records import INTERNAL_ERROR, WORKER_DIED, Record
from satcount.runtime.budget import Budget
from satcount.runtime.remote import Cluster, dask_wants_it
from satcount.runtime.workers import Ticket, result_of

_SET_PARENT_DEATH_SIGNAL = 1


class Pool(Protocol):
    @property
    def size(self) -> int:
        """So many files may be under way at once."""

    def submit(self, path: str, settings: dict[str, Any]) -> Future[Record]: ...

    def record_of(self, future: Future[Record]) -> Record: ...

    def close(self) -> None: ...


def _leave_with_the_parent() -> None:
    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # the thread below cannot run while a library holds the interpreter
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    threading.Thread(target=watch, daemon=True).start()


class Processes:
    """A crash breaks a whole pool, so each worker is a pool of its own."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._idle: list[ProcessPoolExecutor] = []
        self._busy: dict[Future[Record], ProcessPoolExecutor] = {}
        self._earlier_children = set(multiprocessing.active_children())

    def submit(self, path: str, settings: dict[str, Any]) -> Future[Record]:
        context = multiprocessing.get_context("spawn")
        worker = (
            self._idle.pop()
            if self._idle
            else ProcessPoolExecutor(1, context, _leave_with_the_parent)
        )
        try:
            future = worker.submit(count_file, path, settings)
        except BrokenExecutor:  # it died between two files
            return self.submit(path, settings)
        self._busy[future] = worker
        return future

    def record_of(self, future: Future[Record]) -> Record:
        worker = self._busy.pop(future)
        if (error := future.exception()) is not None:
            worker.shutdown()
            return failure(
                WORKER_DIED if isinstance(error, BrokenExecutor) else f"{INTERNAL_ERROR}: {error!r}"
            )
        # A process seldom gives memory back, and the next file's limit is on its growth.
        if future.result()["stopped"] == "memory":
            worker.shutdown()
        else:
            self._idle.append(worker)
        return future.result()

    def close(self) -> None:
        if self._busy:
            for child in set(multiprocessing.active_children()) - self._earlier_children:
                child.kill()
        for worker in *self._idle, *self._busy.values():
            worker.shutdown()


class OnCluster:
    """A file that kills its worker is tried a few times, so no other file waits behind it."""

    def __init__(self, client: Any, budget: Budget) -> None:
        self._cluster, self._futures = Cluster(client, budget), set[Future[Record]]()

    @property
    def size(self) -> int:
        return max(1, self._cluster.size)

    def submit(self, path: str, settings: dict[str, Any]) -> Future[Record]:
        with open(path, "rb") as file:
            future = self._cluster.executor.submit(
                count_content, file.read(), settings, dask_wants_it
            )
        self._futures.add(future)
        return future

    def record_of(self, future: Future[Record]) -> Record:
        from distributed import KilledWorker

        self._futures.remove(future)
        if not future.cancelled() and isinstance(future.exception(), KilledWorker):
            return failure(WORKER_DIED)
        return result_of(Ticket(future, future.cancel))

    def close(self) -> None:
        for future in self._futures:
            future.cancel()
        self._cluster.close()
