"""The DNF methods on random formulas, at epsilon 0.1 and delta 0.05.

python benchmarks/dnf.py
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import satcount
from report import print_row
from satcount import _native

_WIDTHS = (3, 5, 8, 13, 21, 34)
_METHODS = (
    "approx",
    "monte-carlo",
    "karp-luby",
    "klm",
    "vazirani",
    "dnf-approxmc",
    "symbolic-dnf-approxmc",
)
_TOLERANCE = {"epsilon": 0.1, "delta": 0.05, "threads": 1}
_CHILD = """
import json, re, sys, time, satcount
def seconds(work):
    started = time.perf_counter(); work(); return time.perf_counter() - started
def peak():
    return int(re.search(r"VmHWM:[^0-9]*([0-9]+)", open("/proc/self/status").read())[1])
before = peak()
path, runs = sys.argv[1], range(int(sys.argv[2]))
read = min(seconds(lambda: satcount.read(path)) for _ in runs)
tolerance = {"epsilon": 0.1, "delta": 0.05, "threads": 1}
count = min(seconds(lambda: satcount.count(path, "approx", **tolerance)) for _ in runs)
print(json.dumps([read, count, (peak() - before) // 1024]))
"""


def write_random(path: Path, scale: int, width: int) -> None:
    rng = np.random.default_rng(width)
    num_vars, num_cubes = 15_000 * scale, 11_250 * scale
    # Sorted draws, spread apart by their positions, are distinct.
    cubes = np.sort(
        rng.integers(1, num_vars - width + 2, (num_cubes, width), np.int32)
    ) + np.arange(width, dtype=np.int32)
    cubes = rng.permuted(cubes, axis=1) * rng.choice(np.array([1, -1], np.int32), cubes.shape)
    flat = np.pad(cubes, ((0, 0), (0, 1))).ravel().data
    path.write_text(
        f"p dnf {num_vars} {num_cubes}\n{_native.format_lines(flat, '', _native.Meter(time.time))}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10, 100])
    parser.add_argument(
        "--limit", type=float, default=5, metavar="SECONDS", help="for each method; 0 skips them"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "random.dnf"
        print_row("variables", "width", "reading, s", "approx with reading, s", "ratio", "MiB")
        for scale in arguments.scales:
            for width in _WIDTHS:
                write_random(path, scale, width)
                command = [sys.executable, "-c", _CHILD, str(path), str(max(1, 5 // scale))]
                read, count, memory = json.loads(
                    subprocess.run(command, capture_output=True, check=True).stdout
                )
                print_row(15_000 * scale, width, read, count, count / read, memory)

        print_row("width", *_METHODS, "spread of the estimates, bits")
        for width in _WIDTHS if arguments.limit else ():
            write_random(path, 1, width)
            results = [
                satcount.count(path, method, timeout=arguments.limit, **_TOLERANCE)
                for method in _METHODS
            ]
            logs = [result.log2 for result in results if result.log2 is not None]
            print_row(
                width,
                *(result.seconds if result.complete else "-" for result in results),
                max(logs) - min(logs),
            )


if __name__ == "__main__":
    main()
