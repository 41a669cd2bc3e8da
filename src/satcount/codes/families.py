"""Families of XOR hashes. Each row has a random parity, so a point is in a cell of m rows with
chance 2^-m in all of them. That is all that a lower bound needs. They differ in a cell's variance.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from satcount import _native
from satcount.runtime.streams import Stream

SPARSE_DISPERSION = 1.1


class Hash(NamedTuple):
    """An endless list of rows over the support. The cell of level m satisfies the first m."""

    width: int
    row: Callable[[int], bytes]
    """Little-endian bits: one for each variable, then the parity, then some to be ignored."""


class Family(Protocol):
    def draw(self, width: int, level: int, stream: Stream, meter: _native.Meter) -> Hash:
        """A hash for cells of this level. In all families but LDPC, it serves every level."""


def no_rows(width: int) -> Hash:
    return Hash(width, lambda _index: bytes(width // 8 + 1))


@dataclass(frozen=True)
class FixedDensity:
    """Each row takes each variable with one chance. At 1/2 the points are pairwise independent."""

    density: float = 0.5

    def draw(self, width: int, level: int, stream: Stream, meter: _native.Meter) -> Hash:
        if self.density == 0.5:
            return Hash(width, lambda index: stream.child(index).bytes(width // 8 + 1))
        seed = stream.seeds()
        return Hash(width, lambda index: _native.row_of_density(width, self.density, seed(index)))


DENSE = FixedDensity()


class Toeplitz:
    """Each row is the one before, moved along by one new bit. Pairwise independent."""

    def draw(self, width: int, level: int, stream: Stream, meter: _native.Meter) -> Hash:
        mask, size = (1 << width) - 1, width // 8 + 1
        rows = [int.from_bytes(stream.bytes(size), "little") & (2 * mask + 1)]

        def row(index: int) -> bytes:
            while len(rows) <= index:
                bits = stream.child(len(rows)).bytes(1)[0]
                rows.append((rows[-1] << 1 | bits & 1) & mask | (bits >> 1 & 1) << width)
            return rows[index].to_bytes(size, "little")

        return Hash(width, row)


@dataclass(frozen=True)
class Sparse:
    """The density falls with the row's number. Up to `largest_mean` models a cell, the variance is
    at most SPARSE_DISPERSION times the mean; native/codes/densities.hpp has the proof."""

    largest_mean: float

    def draw(self, width: int, level: int, stream: Stream, meter: _native.Meter) -> Hash:
        densities = _native.Densities(width, self.largest_mean, SPARSE_DISPERSION - 1)
        seed = stream.seeds()
        return Hash(
            width, lambda index: _native.row_of_density(width, densities[index], seed(index))
        )


@dataclass(frozen=True)
class Ldpc:
    """Each variable is in `degree` of the level's rows (Achlioptas and Theodoropoulos, section
    9)."""

    degree: int
    distinct: bool = True
    """See native/codes/sparse_rows.hpp."""

    def is_dense_at(self, level: int) -> bool:
        """With so few rows, dense ones are no longer."""
        return level <= 2 * self.degree

    def draw(self, width: int, level: int, stream: Stream, meter: _native.Meter) -> Hash:
        if self.is_dense_at(level):
            return DENSE.draw(width, level, stream, meter)
        rows = _native.LdpcRows(width, level, self.degree, self.distinct, stream.seed(), meter)
        return Hash(width, rows.row)
