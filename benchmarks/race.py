"""Races satcount against its peers on a corpus, checks every count, and writes a table and a plot.

python benchmarks/race.py CORPUS approx approxmc
"""

import argparse
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from corpus import Entry, entries
from report import Line, plot, summary
from worker import Record, measure


@dataclass(frozen=True)
class Contest:
    settings: Record
    peers: tuple[str, ...]
    weighted: bool = False


CONTESTS = {
    "approx": Contest({"method": "approx"}, ("pyapproxmc",)),
    "approxmc": Contest({"method": "approxmc"}, ("pyapproxmc",)),
    "approxmc-cms": Contest({"method": "approxmc", "oracle": "cms"}, ("pyapproxmc",)),
    "auto": Contest({"method": "auto"}, ("pyapproxmc", "pyganak", "d4"), weighted=True),
} | {
    name: Contest({"method": name}, ("pyganak", "d4"), weighted=True)
    for name in ("exact", "cdp", "relsat", "cachet", "sharpsat", "hyper-binary")
}


def can_take(tool: str, entry: Entry) -> bool:
    return not ((tool == "pyapproxmc" and entry.weighted) or (tool == "d4" and entry.projected))


class Timings:
    """Measures each tool once a file, and keeps the records so that a later run may reuse them."""

    def __init__(self, path: Path, limit: float, reuse_peers: bool) -> None:
        self._path, self._limit = path, limit
        stored = json.loads(path.read_text()) if reuse_peers and path.exists() else {}
        self._records = {
            key: value for key, value in stored.items() if not key.startswith("satcount")
        }

    def of(self, tool: str, entry: Entry, settings: Record) -> Record | None:
        if not can_take(tool, entry):
            return None
        key = f"{tool} {entry.name} {self._limit} {json.dumps(settings, sort_keys=True)}"
        if key not in self._records:
            self._records[key] = measure(tool, entry.path, settings, self._limit)
            self._path.write_text(json.dumps(self._records, indent=0))
        return self._records[key]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("contests", nargs="+", choices=CONTESTS)
    parser.add_argument("--quick", action="store_true", help="only the manifest's quick files")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--epsilon", type=float, default=0.8)
    parser.add_argument("--delta", type=float, default=0.2)
    parser.add_argument("--limit", type=float, default=20, metavar="SECONDS")
    parser.add_argument("--reuse-peers", action="store_true", help="from the last run; for tuning")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out")
    parser.add_argument("--tune", default="", metavar="NAME=VALUE,...", help="see core/tuning.py")
    arguments = parser.parse_args()
    os.environ["SATCOUNT_TUNING"] = arguments.tune or os.environ.get("SATCOUNT_TUNING", "")

    arguments.out.mkdir(parents=True, exist_ok=True)
    timings = Timings(arguments.out / "timings.json", arguments.limit, arguments.reuse_peers)
    tolerance = {"epsilon": arguments.epsilon, "delta": arguments.delta}
    all_sound = True
    for name in arguments.contests:
        contest = CONTESTS[name]
        lines = []
        for entry in entries(arguments.corpus, quick=arguments.quick, pattern=arguments.only):
            if entry.weighted and not contest.weighted:
                continue
            ours = timings.of("satcount", entry, contest.settings | tolerance)
            peers = {
                peer: timings.of(peer, entry, tolerance if peer == "pyapproxmc" else {})
                for peer in contest.peers
            }
            lines.append(Line(entry, ours, peers, arguments.limit))
            print(lines[-1], file=sys.stderr, flush=True)
        text, sound = summary(name, lines, arguments.epsilon, arguments.delta)
        all_sound &= sound
        print(text, flush=True)
        (arguments.out / f"{name}.md").write_text(text)
        plot(name, lines, arguments.out / f"{name}.svg")
    return 0 if all_sound else 1


if __name__ == "__main__":
    sys.exit(main())
