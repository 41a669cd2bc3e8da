"""What `auto` or `exact` loses without each of its strategies and techniques.

    python benchmarks/leave_one_out.py CONTEST [STRATEGY...] --only REGEX --limit 5

A strategy that answers is left out only on the files that it answered, since elsewhere it can only
cost time. One for bounds is left out on the unfinished files. For `exact`, each technique of
preprocessing or branching is left out on every file that takes a measurable time.
"""

import argparse
from pathlib import Path
from statistics import fmean, geometric_mean

from corpus import entries
from journal import DEFAULT_FOLDER, Journal
from report import print_row
from satcount.portfolio.strategy import Role
from worker import STRATEGIES, TECHNIQUES, Record, measure

SHORTEST_SECONDS, MOST_BITS = 0.1, 30


def bits_lost(whole: Record, without: Record, end: int) -> float:
    """At the lower end of the interval, which is entry 1 of a trace, or at the upper, entry 2."""
    if without["count"] is not None or whole["trace"][-1][end] == without["trace"][-1][end]:
        return 0
    gap = whole["trace"][-1][end] - without["trace"][-1][end]
    return max(-MOST_BITS, min(gap if end == 1 else -gap, MOST_BITS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contest", type=Path)
    parser.add_argument("strategies", nargs="*", help="(default: all)")
    parser.add_argument("--method", choices=("auto", "exact"), default="auto")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--limit", type=float, default=5, metavar="SECONDS")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    limit, method = arguments.limit, arguments.method
    journal = Journal(arguments.out, f"leave one out {method} {limit:g}")

    def run(entry, without: str | None) -> Record:
        settings = {"method": method, "without": without}
        return journal.measured(
            f"{without} {entry.name}",
            lambda: measure("satcount anytime", entry.path, settings, limit),
        )

    def seconds(record: Record) -> float:
        return 2 * limit if record["count"] is None else max(record["seconds"], SHORTEST_SECONDS)

    files = entries(arguments.contest, pattern=arguments.only)
    whole = {entry: record for entry in files if (record := run(entry, None))}
    unfinished = [entry for entry, record in whole.items() if record["count"] is None]
    print(f"{len(whole)} files, of which {len(unfinished)} are unfinished")
    for strategy in STRATEGIES:
        if arguments.strategies and strategy.name not in arguments.strategies:
            continue
        if method == "exact" and strategy.role is not Role.EXACT:
            continue
        own = [entry for entry, record in whole.items() if strategy.name in record["answered"]]
        own = unfinished if strategy.role is Role.BOUND else own
        pairs = [(whole[entry], other) for entry in own if (other := run(entry, strategy.name))]
        if strategy.role is Role.BOUND:
            lost = ([bits_lost(*pair, end) for pair in pairs] for end in (1, 2))
            cells = (f"{sum(x > 1 for x in bits)} worse, {fmean(bits):.2f} bits" for bits in lost)
            print_row(strategy.name, *cells)
        else:
            missed = sum(other["count"] is None for _, other in pairs)
            slower = [seconds(other) / seconds(record) for record, other in pairs]
            print_row(strategy.name, len(pairs), missed, geometric_mean(slower) if pairs else "")
    if method != "exact":
        return
    print_row("technique", "files", "no longer answered", "newly answered", "times as long")
    for name in TECHNIQUES:
        if arguments.strategies and name not in arguments.strategies:
            continue
        own = [entry for entry, record in whole.items() if seconds(record) > SHORTEST_SECONDS]
        pairs = [(whole[entry], other) for entry in own if (other := run(entry, name))]
        pairs = [pair for pair in pairs if any(record["count"] is not None for record in pair)]
        missed = (sum(pair[side]["count"] is None for pair in pairs) for side in (1, 0))
        slower = [seconds(other) / seconds(record) for record, other in pairs]
        print_row(name, len(pairs), *missed, geometric_mean(slower or [1]))


if __name__ == "__main__":
    main()
