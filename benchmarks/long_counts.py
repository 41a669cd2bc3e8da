"""Long counts on two threads, on two Dask workers, and under SIGKILL; and a projection to many.

python benchmarks/long_counts.py CONTEST FILE...

The files are names in the manifest, or parts of them. A time is the command's, with its start.
Each measurement is appended to a file as it comes, and a later run goes on from there.
"""

import argparse
import heapq
import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from corpus import Entry, entries
from journal import DEFAULT_FOLDER, Journal
from report import print_row

KILLS, LIMIT_SECONDS = 5, 120
ROUND_TRIP_SECONDS, SCHEDULER_SECONDS = 0.02, 0.001
"""For each task in the projection. The second is Dask's documented overhead, and is serial."""

Run = dict[str, Any]


def _command(entry: Entry, method: str, *flags: object) -> list[str]:
    words = sys.executable, "-m", "satcount", entry.path, "--json", f"--method={method}", *flags
    return [str(word) for word in words]


def _timed(words: list[str]) -> Run:
    started = time.perf_counter()
    output = subprocess.run(words, capture_output=True, timeout=LIMIT_SECONDS, check=True).stdout
    result = json.loads(output)
    return {
        "seconds": time.perf_counter() - started,
        "answer": [result["guarantee"], result["count"]],
    }


def _killed(entry: Entry, method: str, whole_seconds: float) -> Run:
    """The kills come at even intervals of the time that one unbroken run takes."""
    with tempfile.TemporaryDirectory() as folder:
        words = _command(entry, method, "--threads=1", "--checkpoint", Path(folder) / "checkpoint")
        started = time.perf_counter()
        for _ in range(KILLS):
            with suppress(subprocess.TimeoutExpired):
                subprocess.run(words, capture_output=True, timeout=whole_seconds / (KILLS + 1))
        return _timed(words) | {"seconds": time.perf_counter() - started}


@contextmanager
def _two_workers() -> Iterator[str]:
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        client.run(exec, "import satcount.portfolio.queries.count")
        yield cluster.scheduler_address


def _on_cluster(entry: Entry, method: str, address: str) -> Run:
    """In this process, whose client is connected before the clock starts."""
    from distributed import Client

    from satcount.calls.call import Settings
    from satcount.calls.counting import CountCall, Counting
    from satcount.calls.given import Given
    from satcount.runtime.budget import Budget
    from satcount.runtime.record import Record

    with Client(address) as client:
        log: list[Run] = []
        settings = Settings(executor=client, record=Record(log.append))
        result = CountCall(Counting(method), settings, Budget(LIMIT_SECONDS)).run(Given(entry.path))
    parts = [one["achieved"] for one in log if one["name"] == "part"]
    answer = [result.guarantee, json.loads(result.to_json())["count"]]
    return {"seconds": result.seconds, "answer": answer, "parts": parts}


def projected(run: Run, workers: int) -> float:
    """Replays the parts of the search that gave the answer. Each can start once the part that left
    it has ended. All that went before that search takes as long as it did."""
    team = run["parts"][-1]["search"]
    parts = [part for part in run["parts"] if part["search"] == team]
    followers = defaultdict(list)
    for part in parts:
        followers[part["after"]].append((part["task"], part["worker_seconds"]))
    ready, idle = [(0.0, *first) for first in followers[None]], [0.0] * workers
    scheduled = end = 0.0
    while ready:
        since, task, seconds = heapq.heappop(ready)
        scheduled = max(scheduled, since, heapq.heappop(idle)) + SCHEDULER_SECONDS
        done = scheduled + seconds + ROUND_TRIP_SECONDS
        heapq.heappush(idle, done)
        end = max(end, done)
        for follower in followers[task]:
            heapq.heappush(ready, (done, *follower))
    return run["seconds"] - parts[-1]["search_seconds"] + end


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contest", type=Path)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--methods", nargs="+", default=["exact", "auto"])
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    chosen = entries(arguments.contest, pattern="|".join(arguments.files))
    journal, runs = Journal(arguments.out, "long-counts"), defaultdict(dict)
    cases = [(method, entry) for method in arguments.methods for entry in chosen]

    def measure(kind: str, method: str, entry: Entry, work: Any) -> Run:
        run = journal.measured(f"{kind} {method} {entry.name}", work)
        return runs[method, entry].setdefault(kind, run)

    for method, entry in cases:
        for threads in 1, 2:
            words = _command(entry, method, f"--threads={threads}")
            measure(f"threads {threads}", method, entry, partial(_timed, words))
        whole = runs[method, entry]["threads 1"]["seconds"]
        measure("killed", method, entry, partial(_killed, entry, method, whole))
    with _two_workers() as address:
        for method, entry in cases:
            measure("workers", method, entry, partial(_on_cluster, entry, method, address))

    headings = "one thread, s", "two threads, gain", "two workers, gain", "killed, times as long"
    print_row("method", "file", *headings, "same answer")
    for method in arguments.methods:
        ratios = []
        for entry in chosen:
            own = runs[method, entry]
            one, two, killed, workers = (run["seconds"] for run in own.values())
            ratios.append((one / two, one / workers, killed / one))
            is_same = len({str(run["answer"]) for run in own.values()}) == 1
            print_row(method, entry.name, one, *ratios[-1], "yes" if is_same else "NO")
        print_row(method, "geometric mean", "", *map(geometric_mean, zip(*ratios, strict=True)), "")
    print_row("file", "parts", "two workers, s", *(f"projected for {n}" for n in (2, 64, 1000)))
    for entry in chosen:
        if (run := runs[arguments.methods[0], entry]["workers"])["parts"]:
            times = (projected(run, workers) for workers in (2, 64, 1000))
            print_row(entry.name, len(run["parts"]), run["seconds"], *times)


if __name__ == "__main__":
    main()
