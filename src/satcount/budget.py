"""The limits of a run. Kernels call `Budget.check` a few dozen times a second."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Literal

Reason = Literal["timeout", "memory", "interrupt", "terminated"]

POLL_SECONDS = 0.02
"""A thread that waits calls `check` this often."""
_GIB = 1 << 30
_FIRST_LOOK_SECONDS = 0.2


class Stopped(Exception):  # noqa: N818
    """Unwinds a run that has reached a limit or received a signal."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason: Reason = reason


class Budget:
    """A deadline, a memory limit and a stop flag. The clock starts when it is made.

    Memory is the process's resident size. Inside a program only the growth since the start is the
    run's own; for the command, `whole_process` counts it all.
    """

    def __init__(
        self,
        timeout: float | None = None,
        memory: int | None = None,
        *,
        whole_process: bool = False,
    ) -> None:
        self._started = time.perf_counter()
        self._timeout = timeout
        self._memory = memory
        self._baseline = 0 if whole_process else resident_bytes()
        self._stop: Reason | None = None
        self._watcher: Callable[[], None] | None = None
        self._watching_thread, self._next_look = 0, _FIRST_LOOK_SECONDS

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float | None:
        return None if self._timeout is None else max(0, self._timeout - self.seconds)

    @property
    def is_watched(self) -> bool:
        """Whether what is known now is likely to be seen: on display, or at a timeout."""
        if self._watcher is not None and self.seconds > _FIRST_LOOK_SECONDS:
            return True
        return self._timeout is not None and self.seconds > self._timeout / 5

    def watch(self, watcher: Callable[[], None]) -> None:
        """`check` calls it ten times a second, on this thread only."""
        self._watcher, self._watching_thread = watcher, threading.get_ident()

    def stop(self, reason: Reason) -> None:
        """Safe to call from a signal handler or another thread."""
        self._stop = self._stop or reason

    def check(self) -> None:
        if self._timeout is not None and self.seconds >= self._timeout:
            self.stop("timeout")
        if self._memory is not None and self.spare_memory() < 0:
            self.stop("memory")
        if self._stop:
            raise Stopped(self._stop)
        if (
            self._watcher
            and self.seconds >= self._next_look
            and threading.get_ident() == self._watching_thread
        ):
            self._next_look = self.seconds + 0.1
            self._watcher()

    def spare_memory(self, share: float = 1) -> int:
        """Bytes left of this share of the limit. The default limit only sizes caches."""
        allowed = self._memory or min(_machine_bytes() // 4, 4 * _GIB)
        return int(share * allowed) - (resident_bytes() - self._baseline)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def resident_bytes() -> int:
    if sys.platform == "linux":
        with open("/proc/self/statm", "rb", buffering=0) as statm:
            return int(statm.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    import psutil

    return int(psutil.Process().memory_info().rss)


def _machine_bytes() -> int:
    if sys.platform == "linux":
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    import psutil

    return int(psutil.virtual_memory().total)
