"""The queries other than a count of clauses: a stopped network, loaded networks, and compiling on
two threads.

    python benchmarks/queries.py grid
    python benchmarks/queries.py loaded MODELS
    python benchmarks/queries.py compile CONTEST REGEX
"""

import gzip
import io
import math
import random
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import satcount
from corpus import entries
from report import print_row


def seconds(run: Callable[[], object]) -> float:
    started = time.perf_counter()
    run()
    return time.perf_counter() - started


def grid(side: int = 22) -> None:
    """An Ising model with random couplings, as a UAI file."""
    rng, size = random.Random(1), side * side
    edges = [(v, v + 1) for v in range(size) if (v + 1) % side]
    edges += [(v, v + side) for v in range(size - side)]
    lines = ["MARKOV", size, "2 " * size, len(edges), *(f"2 {a} {b}" for a, b in edges)]
    for same in (math.exp(rng.uniform(-1, 1)) for _ in edges):
        lines.append(f"4 {same} {1 / same} {1 / same} {same}")
    print(satcount.count(io.StringIO("\n".join(map(str, lines))), timeout=4, threads=1))


def loaded(models: str) -> None:
    """All marginals under one observation, the median over five runs of five observations."""
    import pyagrum

    pyagrum.setNumberOfThreads(1)
    print_row("network", "satcount, ms", "pyAgrum, ms", "largest difference")
    for path in sorted(Path(models).glob("bif/*.bif*")):
        ours = satcount.read(path)
        with tempfile.NamedTemporaryFile(suffix=".bif") as plain:
            plain.write((gzip.open if path.suffix == ".gz" else open)(path, "rb").read())
            plain.flush()
            try:
                theirs = pyagrum.loadBN(plain.name)
            except pyagrum.GumException:
                print_row(path.name, "", "it cannot read the file", "")
                continue
        inference, model = pyagrum.LazyPropagation(theirs), satcount.sample(ours).by_name[0]

        def by_pyagrum(evidence: dict, inference=inference, names=tuple(model)) -> dict:
            inference.setEvidence(evidence)
            inference.makeInference()
            return {name: inference.posterior(name).tolist() for name in names}

        cases = [{name: model[name]} for name in random.Random(1).sample(sorted(model), 5)] * 5
        by_satcount = partial(satcount.marginals, ours, threads=1)
        own = median(seconds(partial(by_satcount, assume=case)) for case in cases)
        other = median(seconds(partial(by_pyagrum, case)) for case in cases)
        shares, expected = by_satcount(assume=cases[0]), by_pyagrum(cases[0])
        pairs = (zip(shares[name].values(), expected[name], strict=True) for name in model)
        difference = max(abs(a - b) for pair in pairs for a, b in pair)
        print_row(path.name.split(".")[0], 1000 * own, 1000 * other, f"{difference:.0e}")


def compile_on_threads(contest: str, pattern: str, least: float = 3, most: float = 15) -> None:
    """Only the files that take one thread between so many seconds count."""
    print_row("file", "one thread, s", "two threads, s", "gain")
    gains = []
    for entry in entries(Path(contest), pattern=pattern):
        run = partial(satcount.compile, satcount.read(entry.path), memory="12G")
        try:
            one = seconds(partial(run, threads=1, timeout=most))
        except (TimeoutError, MemoryError):
            continue
        if one < least:
            continue
        two = seconds(partial(run, threads=2))
        gains.append(one / two)
        print_row(entry.name, one, two, one / two)
    print("geometric mean:", geometric_mean(gains))


if __name__ == "__main__":
    {"grid": grid, "loaded": loaded, "compile": compile_on_threads}[sys.argv[1]](*sys.argv[2:])
