"""1,000 samples in 20 s, against pyunigen and pycmsgen.

python benchmarks/samples.py CORPUS count auto heuristic pyunigen pycmsgen [--quick]

Results are kept as they come. Without tools, it only reports.
"""

import argparse
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from corpus import entries
from journal import DEFAULT_FOLDER, Journal
from report import print_row
from worker import measure

WANTED, LIMIT, SHORTEST = 1000, 20, 0.01
TOOLS = {
    "count": ("satcount", {}),
    "auto": ("satcount sample", {"n": WANTED}),
    "heuristic": ("satcount sample", {"n": WANTED, "method": "heuristic"}),
    "pyunigen": ("pyunigen", {"n": WANTED}),
    "pycmsgen": ("pycmsgen", {"n": WANTED}),
}


def compare(ours: Journal, theirs: Journal, files: list) -> tuple:
    """Files, answers of each side, files on which the peer was faster, and the corpus's ratio."""

    def seconds(record: dict | None) -> float:
        return max(record["seconds"], SHORTEST) if record else 2 * LIMIT

    both = [entry for entry in files if entry.name in ours and entry.name in theirs]
    ratios = defaultdict(list)
    for entry in both:
        if ours[entry.name] or theirs[entry.name]:
            ratios[entry.family].append(seconds(theirs[entry.name]) / seconds(ours[entry.name]))
    answers = (sum(bool(side[entry.name]) for entry in both) for side in (ours, theirs))
    losses = sum(ratio < 1 for family in ratios.values() for ratio in family)
    return (
        len(both),
        *answers,
        losses,
        geometric_mean([*map(geometric_mean, ratios.values())] or [1]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("tools", nargs="*", help=", ".join(TOOLS))
    parser.add_argument("--quick", action="store_true", help="only the manifest's quick files")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    files = entries(arguments.corpus, quick=arguments.quick, pattern=arguments.only)
    of = {tool: Journal(arguments.out, f"samples {tool}") for tool in TOOLS}
    for tool in arguments.tools:
        runner, settings = TOOLS[tool]
        for entry in files:
            if not (entry.weighted and tool.startswith("py")):
                of[tool].measured(entry.name, partial(measure, runner, entry.path, settings, LIMIT))

    drawn = [of["auto"].get(entry.name) for entry in files if of["count"].get(entry.name)]
    print(f"auto counts {len(drawn)} files, and samples {sum(map(bool, drawn))} of them")
    print(dict(Counter(record["routes"] for record in drawn if record)))
    print_row("race", "files", "satcount answers", "peer answers", "peer faster", "ratio")
    for ours, theirs in ("auto", "pyunigen"), ("heuristic", "pycmsgen"):
        print_row(f"`{ours}` against {theirs}", *compare(of[ours], of[theirs], files))


if __name__ == "__main__":
    main()
