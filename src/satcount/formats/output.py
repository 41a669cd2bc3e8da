"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from satcount.formats.source import Path
from satcount.runtime.budget import Budget


@contextmanager
def errors_naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None


def write_whole(
    path: Path,
    pieces: Iterable[str],
    budget: Budget,
    on_draft: Callable[[str], None] = lambda _path: None,
) -> None:
    """On any failure or interruption, a file that was there stays as it was."""
    existing = os.stat(path) if os.path.exists(path) else None
    if existing and not stat.S_ISREG(existing.st_mode):
        # A device or a pipe cannot be replaced, and has no old content to lose.
        with errors_naming(path), open(path, "w", encoding="utf-8", newline="\n") as stream:
            stream.writelines(pieces)
        return

    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".satcount-{os.urandom(6).hex()}.part")
    on_draft(draft)
    try:
        with errors_naming(path):
            with open(draft, "x", encoding="utf-8", newline="\n") as file:
                for piece in pieces:
                    budget.check()
                    file.write(piece)
                file.flush()
                os.fsync(file.fileno())
            if existing:
                os.chmod(draft, stat.S_IMODE(existing.st_mode))
            os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)
