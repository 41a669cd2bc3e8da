"""What `auto` costs over its parts, what threads gain, and what a Counter saves.

python benchmarks/anytime.py CORPUS routes threads counter
"""

import argparse
import random
import sys
import time
import warnings
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

import satcount
from corpus import Entry, entries
from report import print_row
from satcount.core.formula import unwrapped
from worker import measure

_QUERIES = 100


def routes(files: list[Entry]) -> None:
    """A method that is slower than `auto` is cut off there, so the figure is an upper bound."""
    families = defaultdict(list)
    for entry in files:
        auto = satcount.count(entry.path, timeout=10, threads=1)
        if auto.complete:
            methods = ["exact"] + ["approx"] * (not unwrapped(satcount.read(entry.path)).is_signed)
            alone = (
                satcount.count(entry.path, m, timeout=auto.seconds, threads=1) for m in methods
            )
            best = min(auto.seconds, *(result.seconds for result in alone))
            families[entry.family].append(max(auto.seconds, 0.01) / max(best, 0.01))
    ratio = geometric_mean(map(geometric_mean, families.values()))
    worst = max(map(max, families.values()))
    print(f"auto over the better of exact and approx: {ratio:.2f}, and {worst:.1f} at most")


def threads(files: list[Entry]) -> None:
    print_row("delta", "files over 2 s", "two threads over one", "least", "most", "same answers")
    slow = [
        e for e in files if not satcount.count(e.path, delta=0.01, timeout=1.5, threads=1).complete
    ]
    for delta in 0.2, 0.01:
        gains, same = [], True
        for entry in slow:
            two = measure("satcount", entry.path, {"delta": delta, "threads": 2}, 10)
            one = two and measure("satcount", entry.path, {"delta": delta}, 30)
            if one and two and one["seconds"] > 2:
                gains.append(one["seconds"] / two["seconds"])
                same &= one["count"] == two["count"]
                print(
                    f"{entry.name}: {one['seconds']:.2f} s, {two['seconds']:.2f} s", file=sys.stderr
                )
            if not two:
                slow = [other for other in slow if other is not entry]
        print_row(delta, len(gains), geometric_mean(gains), min(gains), max(gains), same)


def counter(files: list[Entry]) -> None:
    import pyganak

    print_row("formula", "Counter, s", "fresh pyganak counters, s", "ratio")
    for entry in (
        entry for entry in files if entry.name.startswith(("features/axTLS", "features/busybox"))
    ):
        formula, rng = satcount.read(entry.path), random.Random(1)
        rows = [
            [v * rng.choice((1, -1)) for v in rng.sample(range(1, formula.num_vars + 1), 2)]
            for _ in range(_QUERIES)
        ]
        clauses, started = formula.clauses, time.perf_counter()
        reused = satcount.Counter(clauses)
        reused.new_vars(formula.num_vars - reused.num_vars)
        counts = [reused.count(assume=row, threads=1) for row in rows]
        ours, started = time.perf_counter() - started, time.perf_counter()
        for row, result in zip(rows, counts, strict=True):
            fresh = pyganak.Counter()
            fresh.new_vars(formula.num_vars)
            fresh.add_clauses(clauses + [[literal] for literal in row])
            if not result.lower <= fresh.count() <= result.upper:
                raise SystemExit(f"{entry.name}: the counts under {row} differ")
        theirs = time.perf_counter() - started
        print_row(entry.name, ours, theirs, theirs / ours)


def main() -> None:
    tables = {"routes": routes, "threads": threads, "counter": counter}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("tables", nargs="+", choices=tables)
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", satcount.InputWarning)
    for name in arguments.tables:
        tables[name](entries(arguments.corpus, pattern=arguments.only))


if __name__ == "__main__":
    main()
