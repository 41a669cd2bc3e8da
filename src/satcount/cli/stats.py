"""The run record for `--stats` and `--verbose`."""

from __future__ import annotations

import json
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from satcount.runtime.record import Facts, in_words


@contextmanager
def recording(
    path: str | None, report: Callable[[str], None] | None
) -> Iterator[Callable[[Facts], None]]:
    """The file is a whole JSON list after every entry, since a stopped process may end at once."""
    lock = threading.Lock()
    with open(path or os.devnull, "wb") as file:
        is_seekable, opening = file.seekable(), b"[\n"

        def listen(entry: Facts) -> None:
            nonlocal opening
            with lock:
                if report is not None:
                    report(in_words(entry))
                file.write(opening + json.dumps(entry).encode())
                opening = b",\n"
                if path and is_seekable:
                    file.seek(-file.write(b"\n]\n"), os.SEEK_CUR)

        try:
            yield listen
        finally:
            file.write(b"[]\n" if opening == b"[\n" else b"\n]\n")
