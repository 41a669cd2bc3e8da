"""The time to a first model, against CaDiCaL.

python benchmarks/first_model.py CONTEST --quick
"""

import argparse
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from corpus import entries
from journal import DEFAULT_FOLDER, Journal
from report import print_row
from worker import measure

LIMIT, SHORTEST = 10, 0.1
TOOLS = "satcount decide", "cadical"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contest", type=Path)
    parser.add_argument("--quick", action="store_true", help="only the manifest's quick files")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    journal, ratios = Journal(arguments.out, "first model"), []
    print_row("file", "satcount, s", "CaDiCaL, s")
    for entry in entries(arguments.contest, quick=arguments.quick):
        runs = [
            journal.measured(f"{tool} {entry.name}", partial(measure, tool, entry.path, {}, LIMIT))
            for tool in TOOLS
        ]
        if len({run["satisfiable"] for run in runs if run}) > 1:
            raise SystemExit(f"{entry.name}: the solvers disagree")
        ours, theirs = (max(run["seconds"], SHORTEST) if run else 2 * LIMIT for run in runs)
        if any(runs) and max(ours, theirs) > SHORTEST:
            ratios.append(ours / theirs)
            print_row(entry.name, ours, theirs)
    ratio = geometric_mean(ratios or [1])
    print(f"On these {len(ratios)} files, satcount takes {ratio:.2f} times as long.")


if __name__ == "__main__":
    main()
