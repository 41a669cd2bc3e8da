"""How far the weighted estimators get on the weighted families.

python benchmarks/weighted.py CORPUS
"""

import argparse
import sys
from pathlib import Path

from corpus import entries
from report import print_row
from satcount.core.weights import exactly
from worker import measure


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--methods", nargs="+", default=["approx", "chain", "wish", "tails"])
    parser.add_argument("--limit", type=float, default=20, metavar="SECONDS")
    arguments = parser.parse_args()
    print_row(
        "method",
        "family",
        "files",
        "answered",
        "of those, exactly",
        "within tolerance",
        "slowest, s",
    )
    for method in arguments.methods:
        for family in "grid", "qmr":
            files = entries(arguments.corpus, pattern=f"^{family}/")
            runs = [
                (entry, measure("satcount", entry.path, {"method": method}, arguments.limit))
                for entry in files
            ]
            done = [(entry, record) for entry, record in runs if record]
            within = sum(entry.agrees(exactly(record["count"]), 0.8) for entry, record in done)
            slowest = max((record["seconds"] for _, record in done), default="-")
            print_row(
                method,
                family,
                len(files),
                len(done),
                sum(record["exact"] for _, record in done),
                within,
                slowest,
            )
    return 0


if __name__ == "__main__":
    sys.exit(main())
