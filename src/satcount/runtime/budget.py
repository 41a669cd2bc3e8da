"""The limits of a run. Kernels call `Budget.check` a few dozen times a second."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from satcount import _native
from satcount.core import tuning
from satcount.core.errors import Reason

POLL_SECONDS = 0.02
"""A thread that waits calls `check` this often."""
_GIB = 1 << 30
_FIRST_LOOK_SECONDS = 0.2


class Stopped(Exception):  # noqa: N818
    """Unwinds a run that has reached its deadline or received a signal."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason: Reason = reason


def reason_of(error: Stopped | MemoryError) -> Reason:
    return error.reason if isinstance(error, Stopped) else "memory"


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
        self.on_stop: Callable[[], None] | None = None
        """Called once, before a stop unwinds the run."""

    @property
    def ceiling(self) -> int:
        """The resident size at which the memory limit is reached; 0 without one."""
        return 0 if self._memory is None else self._baseline + self._memory

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Meanwhile a kernel on this thread gets MemoryError rather than memory beyond the
        limit."""
        before = _native.set_memory_ceiling(self.ceiling)
        try:
            yield
        finally:
            _native.set_memory_ceiling(before)

    def overtime(self, seconds: float) -> Budget:
        """For the last words of a run that has been stopped. Memory is as short as before."""
        budget = Budget(seconds, self._memory)
        budget._baseline = self._baseline
        return budget

    def meter(self) -> _native.Meter:
        """It counts a kernel's ticks, and lets the kernel check this budget."""
        return _native.Meter(self.check)

    def require(self, size: int) -> None:
        """Call it before Python allocates so many bytes at once."""
        if self._memory is not None and self.spare_memory() < size:
            _native.release_memory()
            if self.spare_memory() < size:
                raise MemoryError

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
        return self._timeout is not None and self.seconds > self._timeout * tuning.watched_share

    def watch(self, watcher: Callable[[], None]) -> None:
        """`check` calls it ten times a second, on this thread only."""
        self._watcher, self._watching_thread = watcher, threading.get_ident()

    def stop(self, reason: Reason) -> None:
        """Safe to call from a signal handler or another thread."""
        self._stop = self._stop or reason

    def check(self) -> None:
        """Raises Stopped, which is final; or MemoryError, after which a run that frees memory may
        go on."""
        if self._timeout is not None and self.seconds >= self._timeout:
            self.stop("timeout")
        if self._stop:
            on_stop, self.on_stop = self.on_stop, None
            if on_stop:
                on_stop()
            raise Stopped(self._stop)
        self.require(0)
        if (
            self._watcher
            and self.seconds >= self._next_look
            and threading.get_ident() == self._watching_thread
        ):
            self._next_look = self.seconds + 0.1
            self._watcher()

    @property
    def allowed_memory(self) -> int:
        """The default only sizes caches and tables."""
        return self._memory or min(machine_bytes() // 4, 4 * _GIB)

    def spare_memory(self, share: float = 1) -> int:
        """Bytes left of this share of the limit."""
        return int(share * self.allowed_memory) - (resident_bytes() - self._baseline)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def resident_bytes() -> int:
    if sys.platform == "linux":
        return _native.resident_bytes()
    import psutil

    return int(psutil.Process().memory_info().rss)


def machine_bytes() -> int:
    if sys.platform == "linux":
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    import psutil

    return int(psutil.virtual_memory().total)
