"""The errors and warnings that users see."""

import sys
import warnings
from typing import Literal

Reason = Literal["timeout", "memory", "interrupt", "terminated"]
STOPPED_BY: dict[Reason, str] = {
    "timeout": "the time limit",
    "memory": "the memory limit",
    "interrupt": "Ctrl-C",
    "terminated": "SIGTERM",
}
"""Why a run was stopped."""


class InputError(ValueError):
    """The formula or its file is at fault. The command exits with status 1."""


class UsageError(ValueError):
    """An argument is at fault, or the method cannot take the formula. The command exits with 2."""


class InputWarning(UserWarning):
    """The file is irregular, and was read in the way that the message describes."""


def warn(message: str) -> None:
    """An InputWarning, at the line of the user's program that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("satcount."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
