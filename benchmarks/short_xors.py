"""Redoes Table 2 of Achlioptas and Theodoropoulos, or Table 2 of Boreale and Gorla.

python benchmarks/short_xors.py ldpc CORPUS
python benchmarks/short_xors.py bch
"""

import argparse
import csv
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, median

from corpus import entries
from report import print_row
from satcount.core.numerals import logarithm
from satcount.core.weights import exactly
from worker import Record, measure

_ROWS: dict[str, Record] = {
    "ldpc": {"method": "ldpc"},
    "dense": {"method": "approxmc"},
    "density 1/4": {"method": "approxmc", "density": 0.25},
    "sparse": {"method": "approxmc", "hash": "sparse"},
    "ldpc-lower": {"method": "ldpc-lower", "delta": 0.01},
}
_CODES = ((21, 5), (16, 7), (11, 9), (6, 15), (16, 23))


def _log2(text: str) -> float:
    return logarithm(exactly(text), 2)


def ldpc_table(corpus: Path, pattern: str, limit: float) -> int:
    with open(corpus / "table2.tsv", newline="") as table:
        published = {row["file"]: row["ldpc_log2"] for row in csv.DictReader(table, delimiter="\t")}
    files = [entry for entry in entries(corpus, pattern=pattern) if entry.name in published]
    errors: dict[str, list[float]] = {name: [] for name in _ROWS}
    times: dict[str, list[float]] = {name: [] for name in _ROWS}
    for entry in files:
        seen = []
        for name, settings in _ROWS.items():
            record = measure("satcount", entry.path, settings, limit)
            times[name].append(max(record["seconds"], 0.01) if record else 2 * limit)
            log2 = _log2(record["count"] or record["lower"]) if record else math.nan
            if record and entry.log2 is not None:
                errors[name].append(log2 - entry.log2)
            seen.append(f"{name} {log2:.2f} in {times[name][-1]:.2f} s")
        print(
            f"{entry.name} (published {published[entry.name]}, reference {entry.log2}):",
            *seen,
            sep="  ",
            file=sys.stderr,
            flush=True,
        )

    print_row(
        "rows",
        f"finished, of {len(files)}",
        "with a reference",
        "within 0.5 bits",
        "median error",
        "largest above",
        "seconds, geometric mean",
    )
    for name, found in errors.items():
        sizes = [abs(error) for error in found]
        print_row(
            name,
            sum(seconds <= limit for seconds in times[name]),
            len(found),
            sum(size <= 0.5 for size in sizes),
            median(sizes),
            max(found),
            geometric_mean(times[name]),
        )
    return max(errors["ldpc-lower"]) > 1e-4


def _median_run(tool: str, path: Path, settings: Record, limit: float) -> Record | None:
    records = [measure(tool, path, settings, limit) for _ in range(3)]
    return sorted(records, key=lambda record: record["seconds"] if record else math.inf)[1]


def bch_table(limit: float) -> int:
    generator, sound = Path(__file__).parent.parent / "examples/bch.py", True
    print_row(
        "k, d",
        "interval, bits",
        "distance claimed",
        "distance checked",
        "distance 2 claimed",
        "no distance",
        "pyapproxmc",
    )
    for dimension, distance in _CODES:
        with tempfile.NamedTemporaryFile(suffix=".cnf") as file:
            subprocess.run(
                [sys.executable, generator, str(dimension), str(distance)], stdout=file, check=True
            )
            ours = {"method": "min-distance", "delta": 0.1}
            runs = [
                ("satcount", ours | {"distance": distance, "check_distance": False}),
                ("satcount", ours | {"distance": distance}),
                ("satcount", ours | {"distance": 2, "check_distance": False}),
                ("satcount", ours | {"distance": 1}),
                ("pyapproxmc", {"epsilon": 3, "delta": 0.1}),
            ]
            records = [
                _median_run(tool, Path(file.name), settings, limit) for tool, settings in runs
            ]
        intervals = [(_log2(r["lower"]), _log2(r["upper"])) for r in records[:-1] if r]
        sound &= all(low <= dimension <= high <= low + 4 + 1e-9 for low, high in intervals)
        print_row(
            f"{dimension}, {distance}",
            "{:.1f} to {:.1f}".format(*intervals[0]),
            *(r["seconds"] if r else math.inf for r in records),
        )
    return not sound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("ldpc", "bch"))
    parser.add_argument("corpus", type=Path, nargs="?")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS")
    arguments = parser.parse_args()
    if arguments.table == "bch":
        return bch_table(arguments.limit)
    if arguments.corpus is None:
        parser.error("ldpc needs the corpus")
    return ldpc_table(arguments.corpus, arguments.only, arguments.limit)


if __name__ == "__main__":
    sys.exit(main())
