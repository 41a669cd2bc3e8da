"""Compiling against counting and against d4, and the cost of queries on the circuits.

python benchmarks/circuits.py CORPUS
"""

import argparse
import os
import random
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import geometric_mean

import satcount
from corpus import Entry, entries
from report import Line, print_row, summary
from satcount.core.weights import exactly
from worker import d4_loader, measure

_BATCH = 1000
_ASSUMED = 3
_D4_LOOP_SECONDS = 1


def _best_seconds(work: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def _d4_seconds_a_count(entry: Entry, rows: list[list[int]], log2s: list[float]) -> float:
    """A slow loop is timed on its first rows only. Its counts check ours, but for weighted
    formulas, where d4 and pyganak disagree."""
    circuit = d4_loader(str(entry.path))().compile()
    started, counts = time.perf_counter(), []
    while len(counts) < len(rows) and time.perf_counter() - started < _D4_LOOP_SECONDS:
        counts.append(circuit.count(rows[len(counts)]))
    seconds = time.perf_counter() - started
    for count, log2 in zip(counts, [] if entry.weighted else log2s, strict=False):
        theirs = Entry(entry.name, entry.path, "", "", None, log2, False)
        if theirs.error_in_bits(exactly(count)) > 1e-4:
            print(f"{entry.name}: d4 says {count[:20]}, satcount 2^{log2}", file=sys.stderr)
            break
    return seconds / len(counts)


def _query_ratios(entry: Entry, *, with_d4: bool) -> dict[str, float]:
    circuit = satcount.compile(entry.path)
    rng = random.Random(1)
    rows = [
        [var * rng.choice((1, -1)) for var in rng.sample(circuit.variables, _ASSUMED)]
        for _ in range(_BATCH)
    ]
    count = _best_seconds(circuit.count)
    ratios = {}
    with suppress(satcount.UsageError):  # negative weights have no marginals
        ratios["all marginals / one count"] = _best_seconds(circuit.marginals) / count
    if with_d4:
        log2s = circuit.count_batch(rows, output="log2").tolist()
        batch = _best_seconds(lambda: circuit.count_batch(rows, output="log2"))
        ratios["d4's loop / a batch"] = _BATCH * _d4_seconds_a_count(entry, rows, log2s) / batch
    return ratios


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--limit", type=float, default=20, metavar="SECONDS")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", satcount.InputWarning)

    # d4 prints statistics to standard output.
    report = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.stdout = report

    lines, against_counting = [], []
    ratios: dict[str, list[float]] = defaultdict(list)
    for entry in entries(arguments.corpus, pattern=arguments.only):
        if entry.projected:
            continue
        compiled = measure("satcount compile", entry.path, {}, arguments.limit)
        counted = measure("satcount", entry.path, {"method": "exact"}, arguments.limit)
        by_d4 = measure("d4 compile", entry.path, {}, arguments.limit)
        lines.append(Line(entry, compiled, {"d4": by_d4}, arguments.limit))
        against_counting.append(Line(entry, compiled, {"counting": counted}, arguments.limit))
        found = _query_ratios(entry, with_d4=bool(by_d4)) if compiled and entry.count else {}
        for name, ratio in found.items():
            ratios[name].append(ratio)
        print(
            lines[-1], counted and round(counted["seconds"], 3), found, file=sys.stderr, flush=True
        )

    text, sound = summary("compile against d4", lines, 0, 0)
    print(text, summary("compile against counting", against_counting, 0, 0)[0], sep="\n")
    print_row("ratio", "files", "geometric mean", "least", "most")
    for name, values in ratios.items():
        print_row(name, len(values), geometric_mean(values), min(values), max(values))
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
