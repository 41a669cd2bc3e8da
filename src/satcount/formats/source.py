"""A file or a file object as chunks of ASCII-compatible bytes, whatever it was saved as."""

from __future__ import annotations

import codecs
import hashlib
import importlib
import io
import os
import selectors
import stat
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, TYPE_CHECKING, Any, BinaryIO, TypeGuard

from satcount import _native
from satcount.core.errors import InputError
from satcount.core.polling import no_poll
from satcount.runtime.budget import Budget, Stopped

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Path = str | os.PathLike[str]
Source = Path | IO[bytes] | IO[str] | io.IOBase

STANDARD_INPUT = "-"
MAX_BYTES = 4 << 30
MAX_MODEL_BYTES = 512 << 20
"""Every format but DIMACS and d-DNNF is held in memory while it is read."""
_MOST_EXPANSION, _FREE_EXPANSION = {"gzip": 100, "lzma": 500, "bz2": 500}, 32 << 20
"""Beyond so many bytes, text that is so many times as long as its compressed form is refused."""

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


class Digest:
    """The SHA-256 of a file as it was saved."""

    def __init__(self) -> None:
        self._hash = hashlib.sha256()
        self.text: str | None = None
        """Set once the whole file has been read."""

    def take_all(self, file: IO[bytes]) -> None:
        self.text = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]

    def watching(self, stream: BinaryIO) -> BinaryIO:
        def read(size: int) -> bytes:
            self._hash.update(data := stream.read(size))
            self.text = None if data else self._hash.hexdigest()
            return data

        return io.BufferedReader(_Watched(read, no_poll))


def is_source(value: object) -> TypeGuard[Source]:
    return isinstance(value, str | os.PathLike) or callable(getattr(value, "read", None))


def path_of(source: Source) -> str | None:
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return os.fspath(path) if isinstance(path, str | os.PathLike) and os.path.isfile(path) else None


def display_name(source: Source) -> str:
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(path, str | bytes | os.PathLike) or not os.fspath(path):
        return f"the {type(source).__name__}"
    name = os.fsdecode(path)
    if name == STANDARD_INPUT:
        return "standard input"
    return name if name.isprintable() else repr(name)


def _waiting(descriptor: int | None, budget: Budget) -> Callable[[], None]:
    """A function that checks the budget, and goes on doing so until a pipe or a terminal is
    ready."""
    if descriptor is None or os.name != "posix" or stat.S_ISREG(os.fstat(descriptor).st_mode):
        return budget.check
    # `select` cannot take a high descriptor, and on macOS `poll` cannot take a terminal.
    selector = selectors.SelectSelector() if descriptor < 1024 else selectors.PollSelector()
    selector.register(descriptor, selectors.EVENT_READ)

    def wait() -> None:
        budget.check()
        while not selector.select(0.05):
            budget.check()

    return wait


class _Watched(io.RawIOBase):
    """`read` may return fewer bytes than it is asked for, or more; None means not yet."""

    def __init__(self, read: Callable[[int], bytes | None], wait: Callable[[], None]) -> None:
        self._read, self._wait, self._rest = read, wait, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        view, data = memoryview(buffer), self._rest or None
        while data is None:
            self._wait()
            data = None if (more := self._read(len(view))) is None else memoryview(more)
        size = min(len(view), len(data))
        view[:size], self._rest = data[:size], data[size:]
        return size


def _of_object(file: Any, budget: Budget) -> BinaryIO:
    """It is read from where it stands, and left open."""
    if getattr(file, "closed", False):
        raise InputError("it is closed")
    if isinstance(file, io.IOBase) and not file.readable():
        raise InputError("it is not open for reading")
    descriptor = None
    with suppress(OSError, AttributeError):
        # Asking a spooled file for its descriptor would move it to the disk.
        descriptor = None if hasattr(file, "rollover") else file.fileno()
    with suppress(OSError):
        # `open(path)` guesses the encoding, and the bytes tell it better.
        if (
            isinstance(file, io.TextIOWrapper)
            and "16" not in file.encoding
            and "32" not in file.encoding
            and file.tell() == 0
        ):
            file = file.buffer
    wait = _waiting(descriptor, budget)
    # On a pipe, asking for more than has come would wait beyond the timeout.
    may_wait = wait == budget.check or not hasattr(file, "readline")
    take = getattr(file, "read1", None) or (file.read if may_wait else file.readline)

    def read(size: int) -> bytes | None:
        try:
            data = take(size)
        except (Stopped, MemoryError):
            raise
        except Exception as error:  # a decoder's or a decompressor's own
            raise InputError(f"it cannot be read ({error})") from None
        if not isinstance(data, str | bytes | bytearray | None):
            raise InputError(f"reading it gives {type(data).__name__}, not text or bytes")
        if isinstance(data, str):
            return data.encode(errors="replace")
        return None if data is None else bytes(data)

    return io.BufferedReader(_Watched(read, wait))


def _open(source: Source, budget: Budget, stack: ExitStack) -> BinaryIO:
    if not isinstance(source, str | os.PathLike):
        return _of_object(source, budget)
    if os.fspath(source) == STANDARD_INPUT:
        if sys.stdin is None:
            raise InputError("it is closed")
        try:
            descriptor = sys.stdin.fileno()
        except io.UnsupportedOperation:
            return _of_object(sys.stdin, budget)
    else:
        # Opening a named pipe would otherwise wait for its writer, beyond any timeout.
        flags = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
        descriptor = os.open(source, flags)
        stack.callback(os.close, descriptor)
    status = os.fstat(descriptor)
    if stat.S_ISDIR(status.st_mode):
        raise InputError("this is a folder, not a file (`satcount batch` takes folders)")
    _check_size(status.st_size)
    file = io.FileIO(descriptor, closefd=False)
    return io.BufferedReader(_Watched(file.read, _waiting(descriptor, budget)))


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the text is larger than the limit of {MAX_BYTES >> 30} GiB")


def _decompressed(stream: BinaryIO) -> Iterator[bytes]:
    head = stream.read(_CHUNK_BYTES)
    for magic, kind in _ARCHIVES.items():
        if head.startswith(magic):
            raise InputError(f"the file is {kind}: unpack it, or use gzip, xz or bzip2")
    module = next((name for magic, name in _DECOMPRESSORS.items() if head.startswith(magic)), None)
    if module is None:
        yield head
        yield from iter(lambda: stream.read(_CHUNK_BYTES), b"")
        return
    heads, taken, given, most = [head], 0, 0, _MOST_EXPANSION[module]

    def read(size: int) -> bytes:
        nonlocal taken
        taken += len(data := heads.pop() if heads else stream.read(size))
        return data

    with importlib.import_module(module).open(
        io.BufferedReader(_Watched(read, no_poll))
    ) as unpacked:
        try:
            while chunk := unpacked.read(_CHUNK_BYTES):
                given += len(chunk)
                if given > max(_FREE_EXPANSION, most * taken):
                    raise InputError(
                        f"it expands beyond the limit of {most} times its size: unpack "
                        "it first, if it really is a model"
                    )
                yield chunk
        except (Stopped, MemoryError, InputError):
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


def chunks(
    source: Source, budget: Budget, digest: Digest | None = None
) -> Generator[bytes, None, None]:
    """Raises InputError without the file's name, or OSError."""
    with ExitStack() as stack:
        decoder = None
        total = 0
        stream = _open(source, budget, stack)
        for chunk in _decompressed(stream if digest is None else digest.watching(stream)):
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


@contextmanager
def errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except (_native.ParseError, InputError) as error:
        raise InputError(f"{name}: {error}") from None
