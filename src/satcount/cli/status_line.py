"""A line on a terminal that is written over, and gone when the work is done."""

from __future__ import annotations

import os
import sys
from contextlib import suppress

from satcount.cli.status import report, to_stderr
from satcount.formats.output import printable

_CLEAR = "\r\x1b[K"


class StatusLine:
    def __init__(self) -> None:
        self.is_on = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._is_shown = False

    def show(self, text: object) -> None:
        if self.is_on:
            columns = 80
            with suppress(OSError):  # the terminal has gone
                columns = os.get_terminal_size(sys.stderr.fileno()).columns or columns
            to_stderr(_CLEAR + printable(str(text))[: columns - 1])
            self._is_shown = True

    def clear(self) -> None:
        if self._is_shown:
            to_stderr(_CLEAR)
            self._is_shown = False

    def report(self, message: str) -> None:
        self.clear()
        report(message)
