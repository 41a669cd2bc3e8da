"""What a run has achieved, kept in a file so that the same run can go on from it.

A checkpoint is a set of named pages. Each part of a run reads the page that an earlier attempt
left, and says how to get its own. Pages that nobody claims are carried over.
"""

from __future__ import annotations

import os
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import Any

from satcount.core import tuning
from satcount.core.errors import UsageError
from satcount.core.polling import started
from satcount.formats.checkpoint import read_pages, refusal, remove_drafts, write_pages
from satcount.formats.source import Path


def fingerprint(*values: object) -> str:
    """Names a piece of work. If equal values ever differ in it, the work is only done again."""
    return sha256(pickle.dumps(values, protocol=4)).hexdigest()[:32]


class Checkpoint:
    def __init__(self, path: Path) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise UsageError(f"checkpoint must be the path of a file, not {path!r}")
        self._path, self._pages = path, read_pages(path)
        self._sources: dict[str, Callable[[], Any]] = {}
        self._lock, self._is_closed = threading.Lock(), False
        self.attempt: int = self._pages.get("attempt", 0) + 1
        self.failure: OSError | None = None
        """Of the last write. It does not end the count."""

    def earlier(self, name: str, default: Any = None) -> Any:
        return self._pages.get(name, default)

    def page(self, name: str) -> dict[str, Any]:
        """One that its owner changes in place. It must make sense after each single change."""
        page: dict[str, Any] = self._pages.setdefault(name, {})
        return page

    def follow(self, name: str, source: Callable[[], Any]) -> None:
        """`source` is called on another thread, and also after the run has been unwound."""
        self._sources[name] = source

    def close_with(self, name: str, value: Any) -> None:
        """The run is finished, and only this is worth keeping."""
        with self._lock:
            self._sources = {}
            self._pages = {key: self._pages[key] for key in ("question", "attempt")} | {name: value}

    def _write(self) -> None:
        with self._lock:
            if self._is_closed:
                return
            fresh = {name: source() for name, source in self._sources.copy().items()}
            write_pages(self._path, self._pages | fresh)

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
        if self._pages.setdefault("question", question) != question:
            raise refusal(self._path, "is the checkpoint of another formula, or of other options")
        self._pages["attempt"] = self.attempt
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
            with self._lock:  # a source may hold a meter, and so keep the whole run alive
                self._sources, self._is_closed = {}, True


def _interval(elapsed: float, last_write: float) -> float:
    """A kill loses a small share of the attempt, and writing takes a small share too."""
    share = tuning.checkpoint_share
    return max(tuning.checkpoint_seconds, min(share * elapsed, 60), last_write / share)
