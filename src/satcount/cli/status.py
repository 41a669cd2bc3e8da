"""Exit statuses, and messages on standard error."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import TextIO

from satcount.core.errors import Reason
from satcount.formats.output import printable

BAD_INPUT = 1
BAD_USAGE = 2


def exit_status(stopped: Reason | None) -> int:
    if stopped is None:
        return 0
    return 130 if stopped == "interrupt" else 3


def stop_message(reason: Reason) -> str:
    remedy = f": allow more with --{reason}" if reason in ("timeout", "memory") else ""
    return f"stopped ({reason}) before the answer was complete{remedy}"


def silence(stream: TextIO) -> None:
    """For a stream that has failed. Python would complain again while flushing it at exit."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def to_stderr(text: str) -> None:
    """That nobody reads the messages is no reason to withhold the answer."""
    try:
        print(text, end="", file=sys.stderr, flush=True)
    except OSError:
        silence(sys.stderr)


def report(message: str) -> None:
    to_stderr(f"satcount: {printable(message)}\n")
