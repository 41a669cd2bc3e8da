"""Two workers against one, the cost of a batch for each file, and the size of a cluster's tasks.

python benchmarks/scaling.py
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

from distributed import Client, LocalCluster, get_task_stream

import satcount
from generated import random_rows
from report import print_row


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _write(folder: Path, files: int, size: int, clauses: int) -> list[Path]:
    folder.mkdir()
    for seed in range(files):
        lines = (f"{a} {b} {c} 0\n" for a, b, c in random_rows(seed, size, clauses))
        (folder / f"{seed}.cnf").write_text(f"p cnf {size} {clauses}\n{''.join(lines)}")
    return sorted(folder.iterdir())


def _batch_seconds(folder: Path, jobs: int) -> float:
    words = [
        sys.executable,
        "-m",
        "satcount",
        "batch",
        folder,
        "--method=exact",
        f"--jobs={jobs}",
        f"--out={folder}.{jobs}.jsonl",
    ]
    return _seconds(lambda: subprocess.run(words, check=True, capture_output=True))


def batches() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        _write(folder := Path(scratch) / "medium", 60, 64, 160)
        one, two = (_batch_seconds(folder, jobs) for jobs in (1, 2))
        print_row("a batch of 60 files", one, two, one / two, "", "", "")
        files = _write(folder := Path(scratch) / "tiny", 1000, 10, 20)
        direct = _seconds(lambda: [satcount.count(file, "exact") for file in files])
        extra = _batch_seconds(folder, 1) - direct
        print(f"A batch of 1,000 tiny files takes {extra:.2f} ms a file more than one process.")


def on_a_cluster(name: str, formula: object, method: str, **options: object) -> None:
    with (
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        one = satcount.count(formula, method, executor=client, **options)
        cluster.scale(2)
        client.wait_for_workers(2)
        with get_task_stream(client) as stream:
            two = satcount.count(formula, method, executor=client, **options)
    if one.count != two.count:
        raise SystemExit(f"{name}: the counts differ")
    spans = [
        span for task in stream.data for span in task["startstops"] if span["action"] == "compute"
    ]
    busy = max(span["stop"] for span in spans) - min(span["start"] for span in spans)
    print_row(
        name,
        one.seconds,
        two.seconds,
        one.seconds / two.seconds,
        two.seconds - busy,
        len(spans),
        fmean(s["stop"] - s["start"] for s in spans),
    )


def main() -> None:
    print_row(
        "work", "one worker, s", "two, s", "gain", "of that, not spread, s", "tasks", "mean task, s"
    )
    on_a_cluster("ldpc-rigorous", random_rows(1, 32, 80), "ldpc-rigorous", hash="dense")
    batches()


if __name__ == "__main__":
    main()
