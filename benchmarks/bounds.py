"""How close the sampling counters come at 99% confidence, and how fast SampleSat flips.

python benchmarks/bounds.py CORPUS
"""

import argparse
import math
import random
import runpy
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from statistics import fmean

import satcount
from corpus import entries
from report import print_row
from satcount import _native
from satcount.core.numerals import logarithm
from satcount.core.packed import pack
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import resident_bytes

_HERE = Path(__file__).parent
_LOWER = ("samplecount", "bpcount", "sampleminisat")
_OTHERS = {"approxcount": "count", "bethe": "count", "minicount": "upper"}
_FLIPS = 10_000_000


def _figure(result: satcount.Result, field: str) -> str:
    value = getattr(result, field)
    if not value or (field == "upper" and result.guarantee != "statistical"):
        return "-"
    return (
        f"{logarithm(value, 2):.1f}{'*' * (result.guarantee == 'exact')} ({result.seconds:.0f} s)"
    )


def bounds_table(corpus: Path, pattern: str, limit: float) -> bool:
    puzzles = runpy.run_path(str(_HERE.parent / "examples/puzzles.py"))
    cases = [
        (f"latin {n}", puzzles["latin"](n), math.log2(puzzles["LATIN_SQUARES"][n]))
        for n in range(8, 12)
    ]
    cases += [
        (e.name.split("/")[1].removesuffix(".cnf.xz"), satcount.read(e.path), e.log2)
        for e in entries(corpus, pattern=pattern)
    ]
    print_row("formula", "true log2", "best lower", *_LOWER, *_OTHERS)
    shares, upper_holds = [], []
    for name, formula, truth in cases:
        results = {}
        for method in (*_LOWER, *_OTHERS):
            try:
                results[method] = satcount.count(
                    formula, method, delta=0.01, timeout=limit, threads=1
                )
            except satcount.UsageError:
                continue
        shares.append(max(logarithm(results[method].lower or 1, 2) for method in _LOWER) / truth)
        figures = (
            _figure(results[m], _OTHERS.get(m, "lower")) if m in results else "refused"
            for m in (*_LOWER, *_OTHERS)
        )
        print_row(name, f"{truth:.1f}", f"{shares[-1]:.1%}", *figures)
        if (upper := results.get("minicount")) and upper.guarantee == "statistical":
            upper_holds.append(logarithm(upper.upper, 2) >= truth)
    print(f"\nminicount: {len(upper_holds)} bounds of {len(cases)}; {sum(upper_holds)} held.")
    print(f"Best lower bound: {min(shares):.1%} at least, {fmean(shares):.1%} on average.\n")
    return max(shares) <= 1 + 1e-6


def flips_table() -> None:
    """Above the threshold there is no model, so neither walk ends early."""
    print_row("variables", "SampleSat, flips a second", "WalkSAT", "ratio", "bytes a literal")
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / "walksat"
        subprocess.run(
            ["c++", "-O3", "-std=c++20", _HERE / "walksat.cpp", "-o", program], check=True
        )
        for size in 1000, 30_000, 300_000:
            rng = random.Random(1)
            clauses = [
                [v * rng.choice((1, -1)) for v in rng.sample(range(1, size + 1), 3)]
                for _ in range(int(4.5 * size))
            ]
            text = "\n".join(" ".join(map(str, line)) for line in [(size, _FLIPS), *clauses])
            plain = float(
                subprocess.run(
                    [program], input=text, text=True, capture_output=True, check=True
                ).stdout
            )
            meter = _native.Meter(lambda: None)
            problem = Instance(pack(clauses)).load(meter).problem
            before = resident_bytes()
            walker = _native.SampleSat(problem, 1, meter)
            started = time.perf_counter()
            walker.sample(2 * _FLIPS)
            ours = walker.flips / (time.perf_counter() - started)
            print_row(
                size, ours, plain, ours / plain, (resident_bytes() - before) / problem.num_literals
            )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", default="planning/|features/", metavar="REGEX")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", satcount.InputWarning)
    flips_table()
    return not bounds_table(arguments.corpus, arguments.only, arguments.limit)


if __name__ == "__main__":
    sys.exit(main())
