"""The race on competition instances: files answered, and what `auto` says about the others.

python benchmarks/contest.py CONTEST tididi pyganak pyapproxmc exact auto --quick --jobs 2

Each result is appended to a file as it comes, and a later run goes on from there. Delete a tool's
file to measure it again. Without tools, it only reports.
"""

import argparse
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, median

from corpus import Entry, entries
from journal import DEFAULT_FOLDER, Journal
from report import print_row
from satcount.batch.export import cactus_plot
from satcount.core.numerals import logarithm
from satcount.core.weights import exactly
from worker import Record, measure

TOOLS = {
    "pyganak": ("pyganak", {}),
    "tididi": ("tididi", {}),
    "pyapproxmc": ("pyapproxmc", {"epsilon": 0.8, "delta": 0.2}),
    **{name: ("satcount anytime", {"method": name}) for name in ("exact", "approx", "auto")},
    "early": ("satcount anytime", {"method": "auto"}),
    "cadical": ("cadical", {"kind": "models"}),
}
EXACT_PEERS = "pyganak", "tididi"
SHORTEST_SECONDS = 0.1
SHARE_OF_LIMIT = {"early": 1 / 20, "cadical": 1 / 2}
"""`early` is `auto` stopped so soon that files with a known count are unfinished."""


class Results:
    def __init__(self, folder: Path, limit: float) -> None:
        self.limit = limit
        self.of = {tool: Journal(folder, f"contest {tool} {limit:g}") for tool in TOOLS}

    def measure(self, tool: str, entry: Entry) -> None:
        """The peers count only together. So pyganak is stopped once tididi would have answered, and
        pyapproxmc gets the files that both leave."""
        if entry.name in self.of[tool] or (
            tool == "pyapproxmc" and (entry.weighted or self.peer_answers(entry))
        ):
            return
        if tool == "cadical" and (self.last("auto", entry) or [0, 0])[1] > -math.inf:
            return  # It is asked only where `auto` has no lower bound.
        (runner, settings), limit = TOOLS[tool], self.limit * SHARE_OF_LIMIT.get(tool, 1)
        settings = settings | ({"limit": limit} if tool == "tididi" else {})
        limit = min(limit, self.seconds("tididi", entry)) if tool == "pyganak" else limit
        self.of[tool].measured(entry.name, lambda: measure(runner, entry.path, settings, limit))
        print(tool, entry.name, self.seconds(tool, entry), file=sys.stderr)

    def answer(self, tool: str, entry: Entry) -> Record | None:
        record = self.of[tool].get(entry.name)
        return record if record and record.get("count") is not None else None

    def last(self, tool: str, entry: Entry) -> list | None:
        """The seconds and log2 of the lower bound, upper bound and guess of an unfinished run."""
        record = self.of[tool].get(entry.name)
        return record["trace"][-1] if record and record["count"] is None else None

    def peer_answers(self, entry: Entry) -> bool:
        return any(self.answer(tool, entry) for tool in EXACT_PEERS)

    def seconds(self, tool: str, entry: Entry) -> float:
        record = self.answer(tool, entry)
        return max(record["seconds"], SHORTEST_SECONDS) if record else 2 * self.limit

    def peer_seconds(self, entry: Entry) -> float:
        return min(self.seconds(tool, entry) for tool in EXACT_PEERS)

    def log2(self, tool: str, entry: Entry) -> float | None:
        """None also where a peer's double has overflowed."""
        record = self.answer(tool, entry)
        is_number = record is not None and record["count"] != "inf"
        return logarithm(exactly(record["count"]), 2) if is_number else None

    def reference(self, entry: Entry) -> float | None:
        known = self.log2("exact", entry), entry.log2, *(self.log2(x, entry) for x in EXACT_PEERS)
        return next((value for value in known if value is not None), None)


def names(files) -> str:
    return ", ".join(f"{entry.family} {entry.name.split('.')[0][-3:]}" for entry in files) or "none"


def by_track(files: list[Entry]):
    for family in dict.fromkeys(entry.family for entry in files):
        yield family, [entry for entry in files if entry.family == family]
    yield "**all**", files


def report_exact(results: Results, files: list[Entry], out: Path) -> None:
    answer, seconds, peer_seconds = results.answer, results.seconds, results.peer_seconds
    print_row("track", "files", "`exact`", "tididi or pyganak", "only they", "ratio")
    for track, members in by_track(files):
        ours = {entry for entry in members if answer("exact", entry)}
        theirs = set(filter(results.peer_answers, members))
        ratio = geometric_mean(
            [peer_seconds(e) / seconds("exact", e) for e in ours | theirs] or [1]
        )
        print_row(track, len(members), len(ours), len(theirs), len(theirs - ours), ratio)
    for entry in files:
        if (theirs := peer_seconds(entry)) < (ours := seconds("exact", entry)):
            print(f"{names([entry])}: {ours:.1f} s, but a peer takes {theirs:.1f} s")
        ours = results.log2("exact", entry)
        others = {"the manifest": entry.log2} | {x: results.log2(x, entry) for x in EXACT_PEERS}
        for source, other in others.items():
            if None not in (ours, other) and ours != other and not abs(ours - other) < 1e-4:
                print(f"{entry.name}: log2 {ours}, but {source} has {other}")
    times = {
        f"satcount {tool}": [seconds(tool, e) for e in files if answer(tool, e)]
        for tool in ("auto", "exact")
        if results.of[tool]
    }
    times["the faster of tididi and Ganak"] = [
        peer_seconds(e) for e in files if results.peer_answers(e)
    ]
    cactus_plot(times, len(files), results.limit, out / "contest.svg")


def report_auto(results: Results, files: list[Entry], out: Path) -> None:
    answer = results.answer
    last = {e: point for e in files if (point := results.last("auto", e))}
    print_row(
        "track",
        "files",
        "`auto`",
        "any peer",
        "unfinished",
        "median bits wide",
        "with an estimate",
    )
    for track, members in by_track(files):
        stopped = [last[entry] for entry in members if entry in last]
        peers = sum(bool(results.peer_answers(e) or answer("pyapproxmc", e)) for e in members)
        widths = [upper - lower for _, lower, upper, _ in stopped]
        guesses = sum(guess is not None for *_, guess in stopped)
        print_row(
            track,
            len(members),
            len(members) - len(stopped),
            peers,
            len(stopped),
            median(widths or [0.0]),
            guesses,
        )
    quick = (e for e in last if results.seconds("exact", e) <= results.limit / 3)
    print("lost, though `exact` takes a third of the limit:", names(quick))
    unbounded = [entry for entry, (_, lower, *_) in last.items() if lower == -math.inf]
    with_model = (
        e for e in unbounded if (results.of["cadical"].get(e.name) or {}).get("satisfiable")
    )
    print(f"no lower bound: {names(unbounded)}; CaDiCaL has a model of: {names(with_model)}")
    report_stopped(results, files)
    estimated = [
        e for e in files if answer("auto", e) and results.reference(e) not in (None, -math.inf)
    ]
    off = (
        e
        for e in estimated
        if abs(results.log2("auto", e) - results.reference(e))
        > (1e-4 if answer("auto", e)["exact"] else math.log2(1.8))
    )
    print(f"answers off their reference, of {len(estimated)}:", names(off))
    plot_widths([results.of["auto"][entry.name]["trace"] for entry in last], out / "widths.svg")


def report_stopped(results: Results, files: list[Entry]) -> None:
    """On the unfinished files whose count is known."""
    heads = "intervals that hold", "guesses", "within 2x", "worst, bits", "lower bound's median gap"
    print_row("run", "files", *heads)
    for tool in "auto", "early":
        points = ((results.reference(e), results.last(tool, e)) for e in files)
        known = [(truth, *point[1:]) for truth, point in points if point and truth is not None]
        held = sum(lower - 1e-4 <= truth <= upper + 1e-4 for truth, lower, upper, _ in known)
        errors = [abs(guess - truth) for truth, *_, guess in known if guess is not None]
        gaps = [truth - lower for truth, lower, *_ in known if truth > -math.inf]
        close, worst = sum(error <= 1 for error in errors), max(errors, default=0.0)
        print_row(tool, len(known), held, len(errors), close, worst, median(gaps or [0.0]))


def plot_widths(traces: list[list], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    times = sorted({round(point[0]) for trace in traces for point in trace} - {0})
    widths = [
        sorted(
            min(
                (upper - lower for at, lower, upper, _ in trace if round(at) <= time),
                default=math.inf,
            )
            for trace in traces
        )
        for time in times
    ]
    for label, share in ("upper quartile", 0.75), ("median", 0.5), ("lower quartile", 0.25):
        axes.plot(times, [row[int(share * len(row))] for row in widths], label=label)
    axes.set(
        yscale="log", xlabel="seconds", ylabel=f"bits wide, over {len(traces)} unfinished files"
    )
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "satcount"}):
        figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contest", type=Path)
    parser.add_argument("tools", nargs="*", help=", ".join(TOOLS))
    parser.add_argument("--quick", action="store_true", help="only the manifest's quick files")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    results = Results(arguments.out, arguments.limit)
    files = entries(arguments.contest, quick=arguments.quick, pattern=arguments.only)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for tool in arguments.tools:
            list(pool.map(results.measure, [tool] * len(files), files))
    for tool, report in ("exact", report_exact), ("auto", report_auto):
        if measured := [entry for entry in files if entry.name in results.of[tool]]:
            report(results, measured, arguments.out)


if __name__ == "__main__":
    main()
