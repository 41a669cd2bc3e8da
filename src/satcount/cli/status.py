"""Exit statuses, and messages on standard error."""

from __future__ import annotations

import sys

from satcount.budget import Reason

BAD_INPUT = 1
BAD_USAGE = 2


def exit_status(stopped: Reason | None) -> int:
    if stopped is None:
        return 0
    return 130 if stopped == "interrupt" else 3


def report(message: str) -> None:
    print(f"satcount: {message}", file=sys.stderr)
