"""Reading a file that may be compressed."""

from __future__ import annotations

import importlib
import io
from collections.abc import Callable, Iterator
from typing import IO

_DECOMPRESSORS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2"}
_PIECE_BYTES = 1 << 20


class DamagedFileError(ValueError):
    """A file cannot be decompressed."""


def pieces(file: IO[bytes], poll: Callable[[], None]) -> Iterator[bytes]:
    """The content, which is decompressed if its first bytes call for that."""
    if not file.seekable():
        file = io.BytesIO(file.read())
    start, head = file.tell(), file.read(8)
    file.seek(start)
    for magic, module in _DECOMPRESSORS.items():
        if head.startswith(magic):
            file = importlib.import_module(module).open(file)
    while True:
        poll()
        try:
            piece = file.read(_PIECE_BYTES)
        except MemoryError:
            raise
        except Exception as error:  # Each decompressor has error types of its own.
            raise DamagedFileError(f"the file is damaged or cut short ({error})") from None
        if not piece:
            return
        yield piece
