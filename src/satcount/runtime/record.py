"""The run record: what each part of a run cost, and what it achieved."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, TypeVar

from satcount.runtime.pace import Pace
from satcount.runtime.steps import Metered, Steps, finish

T = TypeVar("T")
Facts = dict[str, Any]


class Record:
    """Without a listener nothing is measured, and only `phase` and `pace` are kept up."""

    def __init__(
        self,
        listener: Callable[[Facts], None] | None = None,
        tell: Callable[[str], None] = lambda _text: None,
    ) -> None:
        self.listener, self.phase = listener, "reading"
        self.pace = Pace()
        self.tell = tell
        """Reaches the user at once."""

    def of_steps(
        self, heading: Facts, meter: Metered, steps: Steps[T], achieved: Callable[[], Facts]
    ) -> Steps[T]:
        """The time in which the steps are paused is left out. A stop still makes an entry."""
        self.phase = f"{heading['name']} at level {heading['level']:g}"
        if self.listener is None:
            return (yield from steps)
        ticks, seconds = 0, 0.0
        try:
            while True:
                before, started = meter.ticks, time.perf_counter()
                try:
                    next(steps)
                except StopIteration as done:
                    return done.value  # type: ignore[no-any-return]
                finally:
                    ticks += meter.ticks - before
                    seconds += time.perf_counter() - started
                yield
        finally:
            if ticks:
                self.listener(
                    heading | {"ticks": ticks, "seconds": seconds, "achieved": achieved()}
                )

    def note(self, name: str, level: float, achieved: Facts) -> None:
        """Records a choice or a finding that took no time of its own."""
        if self.listener is not None:
            self.listener(
                {
                    "kind": "note",
                    "name": name,
                    "level": level,
                    "ticks": 0,
                    "seconds": 0.0,
                    "achieved": achieved,
                }
            )

    def of_call(
        self, heading: Facts, meter: Metered, work: Callable[[], T], achieved: Callable[[], Facts]
    ) -> T:
        def once() -> Steps[T]:
            yield from ()
            return work()

        return finish(self.of_steps(heading, meter, once(), achieved))


UNRECORDED = Record()


def in_words(entry: Facts) -> str:
    facts = (
        f"{name.replace('_', ' ')} {value:.4g}"
        if isinstance(value, float)
        else f"{name.replace('_', ' ')} {value}"
        for name, value in entry["achieved"].items()
        if value is not None
    )
    heading = f"level {entry['level']:g} {entry['kind']} {entry['name']}"
    return f"{heading}, {entry['seconds']:.3f} s, {entry['ticks']:.2g} ticks: {', '.join(facts)}"
