"""A file or standard input as chunks of ASCII-compatible bytes, whatever it was saved as."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import select
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, BinaryIO

from satcount.budget import Budget, Stopped
from satcount.errors import InputError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Path = str | os.PathLike[str]

STANDARD_INPUT = "-"
MAX_BYTES = 4 << 30

# Small enough for the allocator to reuse one block, and for the parser to find it in the cache.
_CHUNK_BYTES = 1 << 16
_DECOMPRESSORS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2", b"]\x00\x00": "lzma"}
_ARCHIVES = {b"PK\x03\x04": "a zip archive", b"\x28\xb5\x2f\xfd": "compressed with zstd"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def display_name(path: Path) -> str:
    name = os.fsdecode(path)
    if name == STANDARD_INPUT:
        return "standard input"
    return name if name.isprintable() else repr(name)


class _Watched(io.RawIOBase):
    """Checks the budget on every read, and while it waits for a pipe or a terminal."""

    def __init__(self, descriptor: int, budget: Budget) -> None:
        self._file = io.FileIO(descriptor, closefd=False)
        self._budget = budget
        self._may_block = os.name == "posix" and not stat.S_ISREG(os.fstat(descriptor).st_mode)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        while True:
            self._budget.check()
            if self._may_block and not select.select([self._file], [], [], 0.05)[0]:
                continue
            if (size := self._file.readinto(buffer)) is not None:
                return size


class _Rejoined(io.RawIOBase):
    """A stream with the bytes put back that were taken to tell its kind."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        view = memoryview(buffer)
        data = self._head.read(len(view)) or self._rest.read(len(view))
        view[: len(data)] = data
        return len(data)


def _open(path: Path, budget: Budget, stack: ExitStack) -> BinaryIO:
    if os.fspath(path) == STANDARD_INPUT:
        if sys.stdin is None:
            raise InputError("it is closed")
        try:
            descriptor = sys.stdin.fileno()
        except io.UnsupportedOperation:
            return sys.stdin.buffer
    else:
        # Opening a named pipe would otherwise wait for its writer, beyond any timeout.
        flags = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
        descriptor = os.open(path, flags)
        stack.callback(os.close, descriptor)
    status = os.fstat(descriptor)
    if stat.S_ISDIR(status.st_mode):
        raise InputError("this is a folder, not a file")
    _check_size(status.st_size)
    return io.BufferedReader(_Watched(descriptor, budget))


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the text is larger than the limit of {MAX_BYTES >> 30} GiB")


def _decompressed(stream: BinaryIO) -> Iterator[bytes]:
    head = stream.read(6)
    for magic, kind in _ARCHIVES.items():
        if head.startswith(magic):
            raise InputError(f"the file is {kind}: unpack it, or use gzip, xz or bzip2")
    module = next((name for magic, name in _DECOMPRESSORS.items() if head.startswith(magic)), None)
    if module is None:
        yield head
        yield from iter(lambda: stream.read(_CHUNK_BYTES), b"")
        return
    with importlib.import_module(module).open(
        io.BufferedReader(_Rejoined(head, stream))
    ) as unpacked:
        try:
            yield from iter(lambda: unpacked.read(_CHUNK_BYTES), b"")
        except (Stopped, MemoryError):
            raise
        except Exception as error:  # each decompressor has error types of its own
            raise InputError(f"the compressed data is damaged or cut short ({error})") from None


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, the first characters are ASCII and show where the zero bytes go.
    zeros = "".join("0" if byte == 0 else "x" for byte in head[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def chunks(path: Path, budget: Budget) -> Iterator[bytes]:
    """Raises InputError without the file's name, or OSError."""
    with ExitStack() as stack:
        decoder = None
        total = 0
        for chunk in _decompressed(_open(path, budget, stack)):
            is_first = total == 0
            total += len(chunk)
            _check_size(total)
            budget.check()
            if is_first and (encoding := _wide_encoding(chunk)):
                decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
            if decoder:
                yield decoder.decode(chunk).encode()
            else:
                yield chunk.removeprefix(codecs.BOM_UTF8) if is_first else chunk
