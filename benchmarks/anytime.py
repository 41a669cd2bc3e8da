"""What `auto` gives at a timeout, what threads gain, and what a Counter saves.

python benchmarks/anytime.py CORPUS timeouts routes threads counter
"""

import argparse
import math
import random
import sys
import time
import warnings
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, median

import satcount
from corpus import Entry, entries
from report import print_row
from satcount.core.formula import unwrapped
from satcount.core.numerals import logarithm
from worker import measure

_QUERIES = 100


def _log2(number: object) -> float:
    return logarithm(number, 2) if number else -math.inf


def _holds(entry: Entry, result: satcount.Result) -> bool:
    # A logarithm without a count is itself an estimate, good to half a bit.
    slack = 1e-6 if entry.count is not None else 0.5
    upper = math.inf if result.upper is None else _log2(result.upper)
    return entry.log2 is None or _log2(result.lower) - slack <= entry.log2 <= upper + slack


def timeouts(files: list[Entry]) -> None:
    """A file that finishes within the shorter limit is not run again."""
    print_row(
        "timeout, s",
        "unfinished",
        "with a model",
        "with a lower bound",
        "bits wide: least",
        "median",
        "most",
        "intervals that miss",
        "latest return, s",
    )
    for limit in 1, 5:
        results = [(entry, satcount.count(entry.path, timeout=limit, threads=1)) for entry in files]
        stopped = [(entry, result) for entry, result in results if not result.complete]
        widths = [
            _log2(result.upper) - _log2(result.lower) for _, result in stopped if result.lower
        ]
        for entry, result in stopped:
            print(
                entry.name,
                *(f"{_log2(bound):.1f}" for bound in (result.lower, result.upper)),
                entry.log2,
                file=sys.stderr,
            )
        print_row(
            limit,
            len(stopped),
            sum(bool(result.satisfiable) for _, result in stopped),
            len(widths),
            *(figure(widths or [0.0]) for figure in (min, median, max)),
            f"{sum(not _holds(*pair) for pair in results)} of {len(results)}",
            max(result.seconds for _, result in results),
        )
        files = [entry for entry, _ in stopped]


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
    tables = {"timeouts": timeouts, "routes": routes, "threads": threads, "counter": counter}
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
