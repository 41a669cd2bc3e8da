"""The loop of a batch. Only this process writes records, so each file gets exactly one."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from satcount.batch.counting import failure
from satcount.batch.pools import Pool
from satcount.batch.records import Record, Records
from satcount.runtime.budget import POLL_SECONDS, Budget


def _identity(file: str, options: dict[str, Any]) -> tuple[Record, str | None]:
    """With the reason, if the file cannot be read."""
    identity = {"file": file, "path": os.path.abspath(file), "sha256": None, "options": options}
    if os.path.exists(file) and not os.path.isfile(file):
        return identity, "not a regular file"
    try:
        with open(file, "rb") as content:
            return identity | {"sha256": hashlib.file_digest(content, "sha256").hexdigest()}, None
    except OSError as error:
        return identity, error.strerror or str(error)


def run_batch(
    files: Iterable[str],
    options: dict[str, Any],
    threads: int,
    records: Records,
    pool: Pool,
    budget: Budget,
) -> Iterator[Record]:
    """Each file's record, as it is found or made. The threads do not affect an answer, so they are
    not among the options that a record must match."""
    under_way: dict[Future[Record], Record] = {}

    def kept(record: Record) -> Record:
        records.append(record)
        return record

    def until_fewer_than(most: int) -> Iterator[Record]:
        while len(under_way) >= most:
            done = wait(under_way, POLL_SECONDS, FIRST_COMPLETED).done
            # The signal that stops a batch may kill its workers too, which is no file's fault.
            budget.check()
            yield from (kept(under_way.pop(future) | pool.record_of(future)) for future in done)

    for file in files:
        budget.check()
        identity, problem = _identity(file, options)
        if (earlier := records.find(identity)) is not None:
            yield earlier | {"file": file}
        elif problem is not None:
            yield kept(identity | failure(problem))
        else:
            yield from until_fewer_than(pool.size)
            under_way[pool.submit(file, options | {"threads": threads})] = identity
    yield from until_fewer_than(1)
