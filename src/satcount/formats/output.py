"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable
from contextlib import suppress

from satcount.budget import Budget
from satcount.formats.source import Path


def write_whole(path: Path, pieces: Iterable[str], budget: Budget) -> None:
    """On any failure or interruption, a file that was there stays as it was."""
    existing = os.stat(path) if os.path.exists(path) else None
    if existing and not stat.S_ISREG(existing.st_mode):
        # A device or a pipe cannot be replaced, and has no old content to lose.
        with open(path, "w", encoding="utf-8", newline="\n") as stream:
            stream.writelines(pieces)
        return

    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".satcount-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "x", encoding="utf-8", newline="\n") as file:
            for piece in pieces:
                budget.check()
                file.write(piece)
            file.flush()
            os.fsync(file.fileno())
        if existing:
            os.chmod(draft, stat.S_IMODE(existing.st_mode))
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            os.unlink(draft)
