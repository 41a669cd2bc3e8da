"""The cache entries that the searches of one problem have told each other."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from satcount import _native


class Item(NamedTuple):
    number: int
    author: str
    entries: bytes


def joined(items: Iterable[Item]) -> bytes:
    return b"".join(item.entries for item in items)


class News:
    """When it is full, the older half is cut down to the entries that were most work."""

    def __init__(self, most_bytes: int, entries: bytes = b"") -> None:
        self._items, self._most_bytes, self._size = [Item(0, "", entries)], most_bytes, len(entries)

    @property
    def end(self) -> int:
        return self._items[-1].number + 1

    def add(self, author: str, entries: bytes) -> None:
        if not entries:
            return
        self._items.append(Item(self.end, author, entries))
        self._size += len(entries)
        if self._size > self._most_bytes:
            half = (len(self._items) + 1) // 2
            older = _native.dearest_news(joined(self._items[:half]), self._most_bytes // 4)
            self._items[:half] = [Item(self._items[half - 1].number, "", older)]
            self._size = sum(len(item.entries) for item in self._items)

    def since(self, first: int) -> list[Item]:
        return self._items[max(0, first - self._items[0].number) :]


def dearest(items: list[Item], most_bytes: int) -> list[Item]:
    if sum(len(item.entries) for item in items) <= most_bytes:
        return items
    return [Item(items[-1].number, "", _native.dearest_news(joined(items), most_bytes))]
