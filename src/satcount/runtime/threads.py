"""Workers that are threads. The kernels release the interpreter's lock.

The standard pool would keep a program from exiting while a daemon thread counts, and fails where
there is no room for a thread.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from queue import SimpleQueue

from satcount.core.option import Option
from satcount.core.polling import started
from satcount.runtime.budget import Budget, Stopped, available_cores
from satcount.runtime.workers import A, R, S, Ticket, run_task

_THREADS = Option("threads", 1, "", least=1, most=4096)


def thread_count(threads: int | None) -> int:
    return available_cores() if threads is None else _THREADS.checked(threads)


class Threads:
    is_remote, losses = False, 0
    last_loss: str | None = None

    def __init__(self, size: int, budget: Budget) -> None:
        self.size, self._budget = size, budget
        self._threads: list[threading.Thread] = []
        self._waiting = SimpleQueue[Callable[[], None] | None]()
        self._is_closed = False

    def _work(self) -> None:
        with self._budget.enforced():
            while (work := self._waiting.get()) is not None:
                work()

    def submit(self, task: Callable[[S, A], R], shared: S, item: A) -> Ticket[R]:
        from concurrent.futures import Future

        future, is_cancelled = Future[R](), threading.Event()

        def poll() -> None:
            self._budget.check()
            if is_cancelled.is_set() or self._is_closed:
                raise Stopped("interrupt")

        def work() -> None:
            try:
                future.set_result(run_task(task, shared, item, poll))
            except BaseException as error:
                future.set_exception(error)

        if len(self._threads) < self.size and (thread := started(self._work)):
            self._threads.append(thread)
        if self._threads:
            self._waiting.put(work)
        else:
            future.set_result(run_task(task, shared, item, poll))
        return Ticket(future, is_cancelled.set)

    def close(self) -> None:
        self._is_closed = True
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()


@contextmanager
def local_threads(size: int, budget: Budget) -> Iterator[Threads | None]:
    if size == 1:
        yield None
        return
    with closing(Threads(size, budget)) as threads:
        yield threads
