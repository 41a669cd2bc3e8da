"""The SAT core against CaDiCaL, on three kinds of call that a counter makes.

    python benchmarks/first_model.py CONTEST models --only REGEX
    python benchmarks/first_model.py CONTEST definability cells --only REGEX

Both solvers get the same clauses. See `worker.sat_call` for the kinds.
"""

import argparse
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from corpus import entries
from journal import DEFAULT_FOLDER, Journal
from report import print_row
from worker import measure

SHORTEST = 0.1
TOOLS = "satcount decide", "cadical"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contest", type=Path)
    parser.add_argument("kinds", nargs="+", choices=("models", "definability", "cells"))
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--limit", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    for kind in arguments.kinds:
        limit, ratios = arguments.limit, []
        journal = Journal(arguments.out, f"sat {kind} {limit:g}")
        print_row(kind, "satcount, s", "CaDiCaL, s")
        for entry in entries(arguments.contest, pattern=arguments.only):
            run = partial(measure, path=entry.path, settings={"kind": kind}, limit=limit)
            runs = [journal.measured(f"{tool} {entry.name}", partial(run, tool)) for tool in TOOLS]
            if len({run["satisfiable"] for run in runs if run}) > 1:
                raise SystemExit(f"{entry.name}: the solvers disagree")
            ours, theirs = (max(run["seconds"], SHORTEST) if run else 2 * limit for run in runs)
            if any(runs) and max(ours, theirs) > SHORTEST:
                ratios.append(ours / theirs)
                print_row(entry.name, ours, theirs)
        mean, worst = geometric_mean(ratios or [1]), max(ratios, default=1)
        print(
            f"On {len(ratios)} files, satcount takes {mean:.2f} times as long; at worst {worst:.1f}"
        )


if __name__ == "__main__":
    main()
