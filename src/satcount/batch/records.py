"""The results file: one JSON object a line, only ever appended to."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator
from types import TracebackType
from typing import Any

from satcount.core.errors import InputError
from satcount.formats.output import errors_naming

Record = dict[str, Any]

VERSION = 1
WORKER_DIED, INTERNAL_ERROR = "the worker process died", "internal error"
"""These errors say nothing about the file, so the next run tries it again."""
_OPENING = b'{"version": '


def _keys(record: Record) -> Iterator[str]:
    """A file is the same under the name that it was given, or at the same place."""
    options = json.loads(json.dumps(record["options"]))  # numbers as keys become text
    for name in record["file"], record["path"]:
        yield json.dumps([name, record["sha256"], options], sort_keys=True)


class Records:
    """Only one batch at a time may have it open."""

    def __init__(self, path: str) -> None:
        self._path, self._done = path, dict[str, Record]()
        # A device or a pipe is only written to: it holds no earlier records.
        self._is_stream = os.path.exists(path) and not os.path.isfile(path)
        self._file = open(path, "wb" if self._is_stream else "a+b")  # noqa: SIM115
        try:
            if not self._is_stream:
                with errors_naming(path):
                    self._lock()
                    self._read()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Records:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with errors_naming(self._path):
            self._file.close()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self._path}: another batch is writing to it") from None

    def _read(self) -> None:
        self._file.seek(0)
        start, line = 0, b"\n"
        for number, line in enumerate(self._file, 1):
            try:
                if text := line.decode("utf-8-sig").strip():
                    self._take(json.loads(text), number)
            except InputError:
                raise
            except (ValueError, TypeError, KeyError):
                # Only what a batch could have been writing when it died is cut off.
                if line.endswith(b"\n") or not _OPENING.startswith(
                    line[: len(_OPENING)].rstrip(b"\0")
                ):
                    raise InputError(
                        f"{self._path}: line {number} is not a record of satcount batch"
                    ) from None
                self._file.truncate(start)
                return
            start += len(line)
        if not line.endswith(b"\n"):
            self._file.write(b"\n")

    def _take(self, record: Record, number: int) -> None:
        if record["version"] > VERSION:
            raise InputError(f"{self._path}: line {number} needs a later release of satcount")
        if not {"error", "complete"} <= record.keys():
            raise KeyError
        if not str(record["error"]).startswith((WORKER_DIED, INTERNAL_ERROR)):
            self._done.update(dict.fromkeys(_keys(record), record))

    def find(self, identity: Record) -> Record | None:
        return next((self._done[key] for key in _keys(identity) if key in self._done), None)

    def append(self, record: Record) -> None:
        with errors_naming(self._path):
            self._file.write(json.dumps({"version": VERSION} | record).encode() + b"\n")
            self._file.flush()
            if not self._is_stream:
                os.fsync(self._file.fileno())
