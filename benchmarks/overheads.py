"""Reading speed, start-up time, and how soon each limit ends a run.

python benchmarks/overheads.py
"""

import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

COMMAND = str(Path(sys.executable).with_name("satcount"))
READERS = {
    "satcount": ("import satcount", "satcount.read(path)"),
    "PySAT": ("from pysat.formula import CNF", "CNF(from_file=path)"),
}
TIMED = """
import sys, time
{imports}
def peak():
    return next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line)
path, before, started = sys.argv[1], peak(), time.perf_counter()
formula = {call}
print(time.perf_counter() - started, (peak() - before) / 1024)
"""


def write_random_cnf(path: Path, megabytes: int) -> None:
    rng = np.random.default_rng(1)
    clauses = megabytes * 10**6 // 24
    literals = rng.integers(1, 10**6, (clauses, 3)) * rng.choice((1, -1), (clauses, 3))
    np.savetxt(path, literals, "%d %d %d 0", header=f"p cnf 999999 {clauses}", comments="")


def reading(tool: str, path: Path) -> tuple[float, float]:
    imports, call = READERS[tool]
    script = [sys.executable, "-c", TIMED.format(imports=imports, call=call), path]
    runs = [tuple(map(float, subprocess.check_output(script).split())) for _ in range(5)]
    return median(run[0] for run in runs), median(run[1] for run in runs)


def wall_time(*command: str | Path) -> float:
    started = time.perf_counter()
    subprocess.run(command, capture_output=True, check=False)
    return time.perf_counter() - started


def delay_after_signal(path: Path, number: signal.Signals, moment: float) -> float:
    with subprocess.Popen([COMMAND, path], stdout=subprocess.DEVNULL) as child:
        time.sleep(moment)
        child.send_signal(number)
        sent = time.perf_counter()
        child.wait()
    return time.perf_counter() - sent


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tiny, small, large = (Path(folder, f"{name}.cnf") for name in ("tiny", "small", "large"))
        tiny.write_text("p cnf 3 2\n1 2 0\n-1 3 0\n")
        write_random_cnf(small, 10)
        write_random_cnf(large, 100)

        for tool, path in [("satcount", small), ("satcount", large), ("PySAT", large)]:
            seconds, megabytes = reading(tool, path)
            size = path.stat().st_size / 1e6
            print(f"{tool} reads {size:.0f} MB in {seconds:.3f} s and {megabytes:.0f} MiB")

        pairs = [
            (wall_time(COMMAND, tiny), wall_time(sys.executable, "-c", "import numpy"))
            for _ in range(31)
        ]
        ours, numpy = map(median, zip(*pairs, strict=True))
        print(
            f"a tiny file takes {ours:.3f} s, {ours / numpy:.2f} times as long as importing NumPy"
        )

        # On this file the moments fall in reading, each preparation pass and the search.
        moments = (0.2, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 11, 15, 20, 30)
        late = max(wall_time(COMMAND, large, "--timeout", str(m)) - m for m in moments)
        print(f"--timeout ends the process at most {late:.2f} s late, start-up included")
        for number in signal.SIGINT, signal.SIGTERM:
            late = max(delay_after_signal(large, number, moment) for moment in moments[::2])
            print(f"{number.name} ends it within {late:.2f} s")


if __name__ == "__main__":
    main()
