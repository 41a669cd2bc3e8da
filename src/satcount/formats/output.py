"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from satcount.formats.source import Path
from satcount.runtime.budget import Budget

OnDraft = Callable[[str], None]
"""It is told a file that has to be removed if the process is killed."""


@contextmanager
def errors_naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None


@contextmanager
def replacing(path: Path, draft_name: str) -> Iterator[BinaryIO]:
    """A draft beside the file, which takes its place if all goes well."""
    target = os.path.realpath(path)
    draft = beside(path, draft_name)
    try:
        with errors_naming(path):
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if os.path.exists(target):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def beside(path: Path, name: str) -> str:
    return os.path.join(os.path.dirname(os.path.realpath(path)), name)


def is_special(path: Path) -> bool:
    """A device or a pipe cannot be replaced, and has no old content to lose."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def whole_file(path: Path, on_draft: OnDraft = lambda _path: None) -> Iterator[BinaryIO]:
    """On any failure or interruption, a file that was there stays as it was."""
    if is_special(path):
        with errors_naming(path), open(path, "wb") as stream:
            yield stream
        return
    draft_name = f".satcount-{os.urandom(6).hex()}.part"
    on_draft(beside(path, draft_name))
    with replacing(path, draft_name) as file:
        yield file


def write_whole(
    path: Path, pieces: Iterable[str], budget: Budget, on_draft: OnDraft = lambda _path: None
) -> None:
    with whole_file(path, on_draft) as file:
        for piece in pieces:
            budget.check()
            file.write(piece.encode())


def printable(text: str) -> str:
    """Names come from files, and must not steer a terminal or start a line of their own."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
