"""Counting independent random cells, for the methods that need many of them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from satcount.codes.families import Family, no_rows
from satcount.core.option import Option
from satcount.engine.bounds import Bounds
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.oracle.native import Cell, NativeOracle
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import TICKS_A_SECOND, finish
from satcount.runtime.streams import Stream

CELL_SECONDS = Option(
    "cell_seconds", 0.25, "give a cell up after about this much work", least=1e-6, most=1e9
)


def cell_ticks(question: Question) -> int:
    return int(question.options[CELL_SECONDS.name] * TICKS_A_SECOND)


@dataclass(frozen=True)
class Probe:
    """A random cell of this level, counted up to a limit, for at most so many ticks."""

    family: Family
    level: int
    limit: int
    ticks: float = math.inf

    def run(self, prepared: Prepared, oracle: NativeOracle, stream: Stream) -> Cell:
        hashing = self.family.draw(prepared.support_size, self.level, stream, prepared.meter)
        return finish(oracle.count_within(hashing, self.level, self.limit, self.ticks))


def _run_chunk(prepared: Prepared, chunk: tuple[Probe, Stream, range]) -> list[Cell]:
    probe, stream, numbers = chunk
    oracle = NativeOracle(prepared)
    return [probe.run(prepared, oracle, stream.child(number)) for number in numbers]


def _in_chunks(
    resources: Resources, prepared: Prepared, probe: Probe, stream: Stream, chunks: Iterable[range]
) -> Iterator[Cell]:
    """The cells come in order. A chunk of them shares one solver, wherever it runs."""
    work = ((probe, stream, numbers) for numbers in chunks)
    for found in resources.spread(
        _run_chunk, prepared, work, lambda stored: list(map(Cell._make, stored))
    ):
        yield from found


def cells(
    resources: Resources, prepared: Prepared, probe: Probe, stream: Stream, trials: int
) -> Iterator[Cell]:
    size = max(4, min(250, trials // 6))
    chunks = (range(first, min(first + size, trials)) for first in range(0, trials, size))
    return _in_chunks(resources, prepared, probe, stream, chunks)


def endless_cells(
    resources: Resources, prepared: Prepared, probe: Probe, stream: Stream, size: int
) -> Iterator[Cell]:
    chunks = (range(first, first + size) for first in count(0, size))
    return _in_chunks(resources, prepared, probe, stream, chunks)


def first_models(bounds: Bounds, prepared: Prepared, limit: int, ticks: float = math.inf) -> Cell:
    cell = finish(
        NativeOracle(prepared).count_within(no_rows(prepared.support_size), 0, limit, ticks)
    )
    bounds.saw_models(prepared, cell.found)
    return cell


def prepare_for_models(
    preprocessor: Preprocessor, prepared: Prepared, limit: int
) -> tuple[Prepared, int]:
    """Prepares further until the models can be counted up to the limit."""
    while not (
        cell := first_models(
            preprocessor.bounds, prepared, limit, 4 * prepared.time_slice + 2000 * limit
        )
    ).is_settled:
        prepared = preprocessor.next_level(prepared)
    return prepared, cell.found
