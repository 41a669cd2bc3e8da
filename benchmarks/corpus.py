"""A folder of formulas with a manifest.tsv; docs/benchmarks.md describes its columns."""

import csv
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from satcount.core.numerals import logarithm
from satcount.core.weights import exactly


@dataclass(frozen=True)
class Entry:
    name: str
    path: Path
    family: str
    problem: str
    count: int | Fraction | None
    log2: float | None
    quick: bool

    @property
    def weighted(self) -> bool:
        return "w" in self.problem

    @property
    def projected(self) -> bool:
        return self.problem.startswith("p")

    def error_in_bits(self, count: int | Fraction) -> float | None:
        if self.log2 is None:
            return None
        log2 = logarithm(count, 2) if count > 0 else -math.inf
        return 0 if log2 == self.log2 else abs(log2 - self.log2)

    def agrees(self, count: int | Fraction, epsilon: float | None, digits: int = 9) -> bool:
        """`epsilon` is None for a count that claims to be exact."""
        if self.count is not None and epsilon is None:
            return abs(count - self.count) * 10**digits <= abs(self.count) * self.weighted
        error = self.error_in_bits(count)
        # A logarithm without a count is itself an estimate, good to half a bit.
        return error is None or error <= math.log2(1 + (epsilon or 0)) + 0.5 * (self.count is None)


def entries(folder: Path, *, quick: bool = False, pattern: str = "") -> list[Entry]:
    with open(folder / "manifest.tsv", newline="") as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    return [
        Entry(
            row["file"],
            folder / row["file"],
            row["family"],
            row["problem"],
            exactly(row["count"]) if row["count"] else None,
            float(row["log2"]) if row["log2"] else None,
            bool(row["quick"]),
        )
        for row in rows
        if (row["quick"] or not quick) and re.search(pattern, row["file"])
    ]
