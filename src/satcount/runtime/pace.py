"""The share of a search that is done, and a rough time to its end."""

from __future__ import annotations

import time

_LEAST_SHARE = 0.01
_STALE_SECONDS = 30


class Pace:
    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None
        self._last = (0.0, 0.0)

    def note(self, share: float) -> None:
        now = time.perf_counter()
        if self._first is None or share < self._last[0] / 2:  # the search has started again
            self._first = share, now
        self._last = share, now

    def reading(self) -> tuple[float | None, float | None]:
        """The share and the seconds left. Either is None until it means something."""
        if self._first is None:
            return None, None
        (first, begun), (share, noted), now = self._first, self._last, time.perf_counter()
        if share < _LEAST_SHARE or now - noted > max(_STALE_SECONDS, noted - begun):
            return None, None
        gain = share - first
        return share, (now - begun) * (1 - share) / gain if gain >= _LEAST_SHARE else None
