"""The time to prove and to check exact counts, and the size of the proofs.

    python benchmarks/proofs.py CONTEST --quick

It takes the files that `exact` counts in 10 s.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from corpus import Entry, entries
from journal import DEFAULT_FOLDER, Journal
from report import print_row
from satcount.core.weights import exactly
from worker import Record, measure

COUNT_LIMIT, SHORTEST = 10, 0.1


def proved_and_checked(entry: Entry, limit: float) -> Record:
    """Proving and checking share the limit."""
    with tempfile.TemporaryDirectory() as folder:
        proof, checked = Path(folder, "f.scpog"), None
        settings = {"proof": str(proof), "memory": "8G"}
        if proved := measure("satcount", entry.path, settings, limit):
            proved["bytes"], beside = proof.stat().st_size, Path(f"{proof}.cnf")
            formula = beside if beside.exists() else entry.path
            checked = measure("satcount check", formula, settings, limit - proved["seconds"])
        return {"proved": proved, "checked": checked}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contest", type=Path)
    parser.add_argument("--quick", action="store_true", help="only the manifest's quick files")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--limit", type=float, default=120, metavar="SECONDS")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    limit, done = arguments.limit, {}
    references, proofs = (Journal(arguments.out, f"{x} {limit:g}") for x in ("unproved", "proofs"))
    print_row("file", "count, s", "compile, s", "prove, s", "check, s", "MB")
    for entry in entries(arguments.contest, quick=arguments.quick, pattern=arguments.only):
        count = partial(measure, "satcount", entry.path, {"method": "exact"}, COUNT_LIMIT)
        if not (counted := references.measured(f"count {entry.name}", count)):
            continue
        run = proofs.measured(entry.name, partial(proved_and_checked, entry, limit))
        proved, checked = run["proved"], run["checked"]
        compile_it = partial(measure, "satcount compile", entry.path, {}, limit)
        compiled = proved and references.measured(f"compile {entry.name}", compile_it)
        for other in filter(None, (proved, checked)):
            theirs, expected = exactly(other["count"]), exactly(counted["count"])
            if abs(theirs - expected) * 10**9 > abs(expected) * entry.weighted:
                raise SystemExit(f"{entry.name}: the counts differ")
        times = [x and max(x["seconds"], SHORTEST) for x in (counted, compiled, proved, checked)]
        done[entry] = *times, proved and proved["bytes"] / 1e6
        print_row(entry.name, *(x or "" for x in done[entry]))

    print_row("track", "files", "checked", "prove / compile", "check / prove", "MB: median, most")
    for track in [*dict.fromkeys(entry.family for entry in done), ""]:
        rows = [row for entry, row in done.items() if entry.family.startswith(track)]
        if whole := [row for row in rows if row[3]]:
            proving = geometric_mean(row[2] / (row[1] or 2 * limit) for row in whole)
            checking, sizes = geometric_mean(r[3] / r[2] for r in whole), [r[4] for r in whole]
            cells = len(rows), len(whole), proving, checking, median(sizes), max(sizes)
            print_row(track or "**all**", *cells)


if __name__ == "__main__":
    main()
