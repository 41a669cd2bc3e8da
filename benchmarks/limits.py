"""Whether every command grows with its input, and ends at its limits.

python benchmarks/limits.py growth     time and memory at 100,000 and 1,000,000 variables
python benchmarks/limits.py stops      how late, and how far above --memory, a stopped command ends
python benchmarks/limits.py calls      the same for every method, called from Python on Linux
"""

import argparse
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

COMMANDS = ("count", "count --method exact", "support", "simplify", "compile", "compile --smooth")
COMMANDS += ("query", "marginals", "sample")
SHAPES = ("chain", "star", "long clause", "unused")
HUGE = dict.fromkeys(SHAPES, 10**6) | {"unused": 10**8, "weighted unused": 10**8}
HUGE |= {"weighted star": 10**6, "tiny long clause": 300}


class Run(NamedTuple):
    status: int
    seconds: float
    mebibytes: float


def lines(shape: str, size: int) -> Iterator[str]:
    """A shape whose name starts with `weighted` or `tiny` has weights."""
    kind, _, rest = shape.partition(" ")
    form = rest if kind in ("weighted", "tiny") else shape
    yield f"p cnf {size} {size - 1 if form in ('chain', 'star') else 1}\n"
    if form in ("chain", "star"):
        yield from (
            f"{-var if form == 'chain' else -size} {var + (form == 'chain')} 0\n"
            for var in range(1, size)
        )
    else:
        yield from (f"{var} " for var in range(1, 3 if form == "unused" else size + 1))
        yield "0\n"
    pair = {"weighted": ("0.3", "0.7"), "tiny": ("-1e-9999", "3")}.get(kind)
    for var in range(1, 3 if form == "unused" else size + 1) if pair else ():
        yield f"c p weight {var} {pair[0]} 0\nc p weight {-var} {pair[1]} 0\n"


def written(folder: str, shape: str, size: int) -> Path:
    with open(path := Path(folder, "formula.cnf"), "w") as file:
        file.writelines(lines(shape, size))
    return path


def run(command: str, path: Path, flags: str, terminate_after: float | None = None) -> Run:
    words = [sys.executable, "-m", "satcount", *command.split(), path, *flags.split()]
    started = time.perf_counter()
    child = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    if terminate_after is not None:
        time.sleep(terminate_after)
        os.kill(child.pid, signal.SIGTERM)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    return Run(child.returncode, time.perf_counter() - started, usage.ru_maxrss / 1024)


def growth(folder: str, shapes: list[str]) -> None:
    print("| shape | command | 100,000 | 1,000,000 |\n|---|---|---|---|")
    for shape in shapes or (*SHAPES, "weighted chain", "weighted long clause"):
        paths = [written(tempfile.mkdtemp(dir=folder), shape, size) for size in (10**5, 10**6)]
        for command in COMMANDS:
            runs = (run(command, path, "--timeout 40") for path in paths)
            cells = (
                f"{r.seconds:.2f} s, {r.mebibytes:.0f} MiB{', stopped' * bool(r.status)}"
                for r in runs
            )
            print("|", " | ".join([shape, f"`{command}`", *cells]), "|", flush=True)


def stops(folder: str, shapes: list[str]) -> None:
    print("| shape | after timeout, s | after SIGTERM, s | peak over limit |\n|---|--:|--:|--:|")
    for shape in shapes or HUGE:
        path = written(folder, shape, HUGE[shape])
        late = max(run(command, path, "--timeout 1").seconds - 1 for command in COMMANDS)
        deaf = max(run(command, path, "", 1).seconds - 1 for command in COMMANDS)
        peak = max(
            run(command, path, f"--timeout 5 --memory {most}M").mebibytes / most
            for command in COMMANDS
            for most in (80, 200)
        )
        print(f"| {shape} | {max(late, 0):.2f} | {deaf:.2f} | {peak:.2f} |", flush=True)


def _call(path: Path, method: str, timeout: float, mebibytes: int | None) -> tuple[float, float]:
    """Seconds after the timeout, and the growth as a share of the limit."""
    import satcount

    formula = satcount.read(path)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, started = _peak(), time.perf_counter()
    limits = {"timeout": timeout, "memory": mebibytes and mebibytes << 20}
    with suppress(satcount.UsageError, TimeoutError, MemoryError):
        satcount.compile(formula, **limits) if method == "compile" else satcount.count(
            formula, method, **limits
        )
    return time.perf_counter() - started - timeout, (_peak() - before) / (mebibytes or math.inf)


def _peak() -> float:
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def calls(folder: str, shapes: list[str]) -> None:
    """The library has no watchdog to fall back on."""
    from satcount.calls.registry import METHODS

    print("| shape | after timeout, s | peak over limit |\n|---|---|---|")
    methods = [*(name for name, method in METHODS.items() if "cnf" in method.accepts), "compile"]
    for shape in shapes or HUGE:
        path, late, peak = written(folder, shape, HUGE[shape]), {}, {}
        for method in methods:
            with ProcessPoolExecutor(1, get_context("fork")) as pool:
                peak[method] = pool.submit(_call, path, method, 1, 150).result()[1]
                late[method] = pool.submit(_call, path, method, 2, None).result()[0]
        worst = (max(found.items(), key=lambda pair: pair[1]) for found in (late, peak))
        print(
            "|",
            " | ".join([shape, *(f"{max(0, value):.2f} (`{name}`)" for name, value in worst)]),
            "|",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("growth", "stops", "calls"))
    parser.add_argument("shapes", nargs="*")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        {"growth": growth, "stops": stops, "calls": calls}[arguments.part](folder, arguments.shapes)


if __name__ == "__main__":
    main()
