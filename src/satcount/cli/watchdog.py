"""The last resort of a command that is stuck beyond a limit or a signal: a native thread that ends
the process. See native/bindings/watchdog.cpp."""

from __future__ import annotations

import math
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import get_args

from satcount import _native
from satcount.cli.status import exit_status, stop_message
from satcount.core.errors import Reason
from satcount.runtime.budget import Budget, resident_bytes

_GRACE_SECONDS = 0.6
_GRACE_SHARE = 1.05


class Watchdog:
    """Until it is started it does nothing, as when a program calls `main`."""

    def __init__(self) -> None:
        self._native = _native.Watchdog()
        self.would_print(lambda _reason: "")

    def start(self, budget: Budget) -> None:
        if os.name != "posix":
            return
        reading, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
        seconds = math.inf if budget.seconds_left is None else budget.seconds_left
        # A limit that the interpreter alone exceeds is left for the first poll to report.
        ceiling = budget.ceiling and max(
            int(_GRACE_SHARE * budget.ceiling), resident_bytes() + (4 << 20)
        )
        with suppress(RuntimeError):  # there is no room for a thread
            self._native.start(seconds, _GRACE_SECONDS, ceiling, reading)

    def would_print(self, output: Callable[[Reason], str]) -> None:
        for reason in get_args(Reason):
            text = output(reason)
            message = "" if text else f"satcount: {stop_message(reason)}\n"
            self._native.set_last_words(reason, text, message, exit_status(reason))

    def prolong(self, seconds: float) -> None:
        """For an answer that takes long to print."""
        self._native.prolong(seconds)

    def would_remove(self, path: str) -> None:
        self._native.set_draft(os.fsencode(path))

    def is_done(self, status: int) -> None:
        """All has been said, and only cleaning up is left."""
        for reason in get_args(Reason):
            self._native.set_last_words(reason, "", "", status)
