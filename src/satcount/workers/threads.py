"""Workers that are threads. The kernels release the interpreter's lock."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from satcount.budget import Budget, Stopped
from satcount.prepare.schedule import Prepared
from satcount.workers.protocol import A, R, Ticket, run_task

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor


class Threads:
    is_remote = False

    def __init__(self, size: int, budget: Budget) -> None:
        self.size, self._budget = size, budget
        self._pool: ThreadPoolExecutor | None = None
        self._is_closed = False

    def submit(self, task: Callable[[Prepared, A], R], prepared: Prepared, item: A) -> Ticket[R]:
        from concurrent.futures import ThreadPoolExecutor

        is_cancelled = False

        def poll() -> None:
            self._budget.check()
            if is_cancelled or self._is_closed:
                raise Stopped("interrupt")

        def cancel() -> None:
            nonlocal is_cancelled
            is_cancelled = True

        self._pool = self._pool or ThreadPoolExecutor(self.size, "satcount")
        return Ticket(self._pool.submit(run_task, task, prepared, item, poll), cancel)

    def close(self) -> None:
        self._is_closed = True
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
