"""An integer is encoded in the range that the assertions give it. So assertions that conflict in
the encoding may need those that give the ranges, before they conflict as they were written."""

from __future__ import annotations

from collections.abc import Mapping

from satcount.core.guard import Source
from satcount.core.polling import no_poll
from satcount.encode.smt import bounds
from satcount.encode.smt.terms import Term, parts_of


def with_bounds(
    assertions: Mapping[Source, Term],
    ranges: Mapping[Term, tuple[int, int]],
    conflict: list[Source],
) -> list[Source]:
    """It adds as few as the bounds can show to be enough."""
    own = {source for source in conflict if source in assertions}
    has_gap = any(low > high for low, high in ranges.values())

    def is_enough(kept: list[Source]) -> bool:
        terms = [assertions[source] for source in kept]
        found = [find(terms, no_poll) for find in (bounds.stated_bounds, bounds.implied_bounds)]
        closed = [
            (term, low, high)
            for known in found
            for term, (low, high) in known.items()
            if low is not None and high is not None
        ]
        if any(low > high for _, low, high in closed):
            return True
        held = {
            x
            for x, low, high in closed
            if x in needed and ranges[x][0] <= low <= high <= ranges[x][1]
        }
        return not has_gap and held == needed and own.issubset(kept)

    needed = ranges.keys() & set(parts_of([assertions[source] for source in own], no_poll))
    kept = [
        *(source for source in assertions if source not in own),
        *(x for x in conflict if x in own),
    ]
    size = len(kept)
    while size:
        size, at = size // 2 if size > 1 else 0, 0
        while size and at < len(kept):
            if is_enough(fewer := kept[:at] + kept[at + size :]):
                kept = fewer
            else:
                at += size
    return [*kept, *(source for source in conflict if source not in own)]
