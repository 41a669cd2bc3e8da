"""What a run has achieved, kept in a file so that the same run can go on from it.

Each part of a run reads what an earlier attempt has saved, and either changes it in place or says
how to bring it up to date.
"""

from __future__ import annotations

import os
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from hashlib import sha256

from satcount.core import tuning
from satcount.core.errors import UsageError
from satcount.core.polling import started
from satcount.engine.answer import Answer
from satcount.engine.saved import Saved, as_data, from_data, from_format_1
from satcount.formats.checkpoint import read_data, refusal, remove_drafts, write_data
from satcount.formats.source import Path

_FRAME_START, _ONE_FRAME = 11, 60_000
_MOVED_MODULES = {b"satcount.methods.decimation.trials": b"satcount.methods.sampling.decimation"}


def fingerprint(*values: object) -> str:
    """Names a piece of work. If equal values ever differ in it, the work is only done again."""
    content = pickle.dumps(values, protocol=4)
    if len(content) < _ONE_FRAME:
        # A pickle names modules, and work has to keep the name that it was first saved under.
        body = content[_FRAME_START:]
        for now, then in _MOVED_MODULES.items():
            body = body.replace(bytes([len(now)]) + now, bytes([len(then)]) + then)
        content = content[: _FRAME_START - 8] + len(body).to_bytes(8, "little") + body
    return sha256(content).hexdigest()[:32]


def _read(path: Path) -> Saved:
    version, data = read_data(path)
    try:
        return Saved() if not data else from_format_1(data) if version == 1 else from_data(data)
    except (LookupError, TypeError, ValueError, AttributeError):
        raise refusal(path, "is damaged: it lacks what a checkpoint holds") from None


class Checkpoint:
    def __init__(self, path: Path) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise UsageError(f"checkpoint must be the path of a file, not {path!r}")
        self._path, self.saved = path, _read(path)
        """What is changed in place must make sense after each single change."""
        self._updates: dict[str, Callable[[Saved], object]] = {}
        self._lock, self._is_closed = threading.Lock(), False
        self.attempt = self.saved.attempt + 1
        self.failure: OSError | None = None
        """That of the last write. It does not end the run."""

    def follow(self, name: str, update: Callable[[Saved], object]) -> None:
        """`update` changes a copy of the record before each write, in place of an earlier one of
        that name. It is called on another thread, and also after the run has been unwound."""
        self._updates[name] = update

    def close_with(self, answer: Answer, notes: list[str]) -> None:
        """The run is finished, and only this is worth keeping."""
        with self._lock:
            self._updates = {}
            self.saved = Saved(self.saved.question, self.attempt, answer, notes)

    def _write(self) -> None:
        with self._lock:
            if self._is_closed:
                return
            saved = self.saved
            copy = replace(saved, position=replace(saved.position), searches=saved.searches.copy())
            for update in self._updates.copy().values():
                update(copy)
            write_data(self._path, as_data(copy))

    def write(self) -> None:
        try:
            self._write()
            self.failure = None
        except OSError as error:
            self.failure = error
        except MemoryError:
            self.failure = OSError("there was no memory for it")

    @contextmanager
    def kept_up(self, question: str) -> Iterator[None]:
        """`question` is a digest of the formula and the options. The attempt's number is on the
        disk before any work starts, so no share of delta is ever given out twice."""
        if self.saved.question not in ("", question):
            raise refusal(self._path, "is the checkpoint of another formula, or of other options")
        self.saved.question, self.saved.attempt = question, self.attempt
        remove_drafts(self._path)
        self._write()
        is_over = threading.Event()

        def write_now_and_then() -> None:
            begun, took = time.perf_counter(), 0.0
            while not is_over.wait(_interval(time.perf_counter() - begun, took)):
                before = time.perf_counter()
                self.write()
                took = time.perf_counter() - before

        writer = started(write_now_and_then, "satcount checkpoint")
        try:
            yield
        finally:
            is_over.set()
            if writer is not None:
                writer.join()
            self.write()
            with self._lock:  # an update may hold a meter, and so keep the whole run alive
                self._updates, self._is_closed = {}, True


def _interval(elapsed: float, last_write: float) -> float:
    """A kill loses a small share of the attempt, and writing takes a small share too."""
    share = tuning.checkpoint_share
    return max(tuning.checkpoint_seconds, min(share * elapsed, 60), last_write / share)
