"""The cache entries that the searches of one problem have told each other."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from satcount import _native


class Batch(NamedTuple):
    number: int
    author: int
    entries: bytes


def joined(batches: Iterable[Batch]) -> bytes:
    return b"".join(batch.entries for batch in batches)


class SharedEntries:
    """When it is full, the older half is cut down to the entries that were most work."""

    def __init__(self, most_bytes: int, entries: bytes = b"") -> None:
        self._batches, self._most_bytes, self._size = (
            [Batch(0, 0, entries)],
            most_bytes,
            len(entries),
        )

    @property
    def end(self) -> int:
        return self._batches[-1].number + 1

    def add(self, author: int, entries: bytes) -> None:
        if not entries:
            return
        self._batches.append(Batch(self.end, author, entries))
        self._size += len(entries)
        if self._size > self._most_bytes:
            half = (len(self._batches) + 1) // 2
            older = _native.most_expensive_entries(
                joined(self._batches[:half]), self._most_bytes // 4
            )
            self._batches[:half] = [Batch(self._batches[half - 1].number, 0, older)]
            self._size = sum(len(batch.entries) for batch in self._batches)

    def since(self, first: int) -> list[Batch]:
        return self._batches[max(0, first - self._batches[0].number) :]


def most_expensive(batches: list[Batch], most_bytes: int) -> list[Batch]:
    if sum(len(batch.entries) for batch in batches) <= most_bytes:
        return batches
    return [
        Batch(batches[-1].number, 0, _native.most_expensive_entries(joined(batches), most_bytes))
    ]
