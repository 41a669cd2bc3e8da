"""A proof on its way to a file. Its steps wait in a temporary file, since only the end of the
search shows which of them are needed, and what the root's number is."""

from __future__ import annotations

import importlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from satcount import _native
from satcount.core.packed import Packed
from satcount.formats.output import errors_naming, is_special
from satcount.formats.source import Path
from satcount.runtime.budget import Budget

_COMPRESSORS = {
    ".gz": ("gzip", {"compresslevel": 1}),
    ".xz": ("lzma", {"preset": 0}),
    ".bz2": ("bz2", {"compresslevel": 1}),
}
"""At their fastest, since a proof can have gigabytes."""
_WRITE_BYTES = 1 << 18


def formula_path(path: Path) -> str:
    """Where the formula goes that a proof is about."""
    stem, suffix = os.path.splitext(os.fsdecode(path))
    return f"{stem if suffix.lower() in _COMPRESSORS else stem + suffix}.cnf"


@contextmanager
def _compressing(file: BinaryIO, path: Path) -> Iterator[BinaryIO]:
    if (found := _COMPRESSORS.get(os.path.splitext(os.fsdecode(path))[1].lower())) is None:
        yield file
        return
    with importlib.import_module(found[0]).open(file, "wb", **found[1]) as packed:
        yield packed


class ProofDraft:
    def __init__(self, formula: Packed, path: Path, budget: Budget) -> None:
        self._path, self._budget = path, budget
        self.native = _native.Proof(
            formula.num_vars, formula.clauses, formula.shown, budget.meter()
        )
        # The folder for temporary files may be in memory, so the steps go where the proof will.
        folder = None if is_special(path) else os.path.dirname(os.path.realpath(path))
        with errors_naming(path):
            self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._pieces: list[range] = []

    def close(self) -> None:
        self._file.close()

    def save_steps(self) -> None:
        """Moves the latest steps from memory to the disk."""
        with errors_naming(self._path):
            start = self._file.tell()
            if size := self._file.write(self.native.take_steps()):
                self._pieces.append(range(start, start + size))

    def _piece(self, place: range) -> memoryview:
        self._file.seek(place.start)
        return memoryview(self._file.read(len(place))).cast("i")

    def write(self, file: BinaryIO) -> None:
        """The proof must have been concluded."""
        self.save_steps()
        writer = _native.ProofWriter(self.native, self._budget.meter())
        for place in reversed(self._pieces):
            writer.mark(self._piece(place))
        with _compressing(file, self._path) as stream:
            stream.write(writer.first_line())
            for place in self._pieces:
                text = memoryview(writer.text(self._piece(place)))
                for start in range(0, len(text), _WRITE_BYTES):
                    self._budget.check()
                    stream.write(text[start : start + _WRITE_BYTES])
