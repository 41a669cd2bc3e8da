"""The limits that a user gives, checked."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from satcount.core.errors import UsageError
from satcount.core.numerals import briefly
from satcount.core.option import Option
from satcount.runtime.budget import Budget, Stopped

_TIMEOUT = Option("timeout", 0.0, "", least=0)
UNDECIDED = "it was not found out whether there is a model"
_MOST_MEMORY = 10**6 << 40
_SIZE = re.compile(r"([0-9]+\.?[0-9]*) ?(?:([kmgt])i?)?b?", re.IGNORECASE)


def make_budget(
    timeout: float | None, memory: int | str | None, *, whole_process: bool = False
) -> Budget:
    return Budget(
        None if timeout is None else _TIMEOUT.checked(timeout),
        None if memory is None else _to_bytes(memory),
        whole_process=whole_process,
    )


def _to_bytes(size: int | str) -> int:
    text = briefly(size) if isinstance(size, int) and abs(size) > _MOST_MEMORY else str(size)
    match = _SIZE.fullmatch(text.strip())
    total = float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower()) if match else 0
    if not 1 << 20 <= total <= _MOST_MEMORY:
        raise UsageError(
            f"memory must be a size from 1M to 1000000T, such as 500M or 4G, not {text[:30]!r}"
        )
    return int(total)


@contextmanager
def limits_raise(failure: str) -> Iterator[None]:
    try:
        yield
    except (Stopped, MemoryError) as stop:
        error = TimeoutError if isinstance(stop, Stopped) else MemoryError
        raise error(f"{failure} within the limit") from None
