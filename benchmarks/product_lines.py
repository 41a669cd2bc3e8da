"""Product lines: a configurator's questions on one large model, and pairwise samples.

    python benchmarks/product_lines.py clicks MODEL
    python benchmarks/product_lines.py pairs APPLICATIONS
    python benchmarks/product_lines.py first APPLICATIONS

`pairs` compares the size of each sample with the manifest's, and lets CaDiCaL check it. `first`
races ddnnife to a complete sample. No time includes reading the file.
"""

import argparse
import csv
import random
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from pysat.solvers import Solver

import satcount
from journal import DEFAULT_FOLDER, Journal
from report import print_row
from satcount.methods.configuration.covering import Covering
from worker import in_a_process

SHORTEST = 0.01


def timed(run):
    started = time.perf_counter()
    return run(), time.perf_counter() - started


def report_clicks(path: Path, limit: float) -> None:
    model, seconds = timed(partial(satcount.read, path))
    print_row("reading", seconds)
    fixed, seconds = timed(partial(satcount.backbone, model, threads=1))
    print_row(f"the backbone of {len(fixed)} features", seconds)
    counter, rng, assume, times = satcount.Counter(model), random.Random(1), {}, []
    for _ in range(50):
        undecided = [name for name in model.names.values() if name not in fixed]
        assume[rng.choice(undecided)] = rng.random() < 0.5
        fixed, seconds = timed(partial(counter.backbone, assume=assume, threads=1))
        times.append(seconds)
    print_row("a click: median, slowest", median(times), max(times))
    with Solver("cadical195", model.clauses) as solver:
        for method in "heuristic", "auto":
            drawn = satcount.sample(model, 100, method, timeout=limit, threads=1)
            assert all(map(solver.solve, drawn.models))
            print_row(f"{len(drawn.models)} samples by {method}: {drawn.guarantee}", drawn.seconds)


def check_pairs(formula: satcount.Formula, models: list[list[int]]) -> None:
    """For each literal, CaDiCaL must refute all the partners that the sample never gives it."""
    size, truth = formula.num_vars, np.array(models) > 0
    literals = np.concatenate([np.arange(1, size + 1), -np.arange(1, size + 1)])
    has = np.concatenate([truth, ~truth], axis=1).astype(np.float32)
    occurs = has.any(axis=0)
    with Solver("cadical153", formula.clauses) as solver:
        assert all(map(solver.solve, models))
        assert not any(solver.solve([x]) for x in literals[~occurs].tolist())
        literals, has = literals[occurs], has[:, occurs]
        for index, literal in enumerate(literals.tolist()):
            missing = literals[index:][has[:, index] @ has[:, index:] == 0].tolist()
            size += 1
            solver.add_clause([-size, *missing])
            assert not solver.solve([literal, size]), f"a pair with {literal} is missing"
            solver.add_clause([-size])


def shrunk(path: Path, limit: float) -> dict:
    found = satcount.cover(formula := satcount.read(path), timeout=limit, threads=1)
    check_pairs(formula, found.models)
    return {"size": len(found.models), "lower": found.lower, "seconds": found.seconds}


def first_by_satcount(path: Path) -> list[float]:
    Covering.improve = lambda *_, **__: iter(())
    found = satcount.cover(satcount.read(path), threads=1)
    assert found.complete
    return [found.seconds, len(found.models)]


def first_by_ddnnife(path: Path) -> list[float]:
    """It needs a circuit. The time to compile one is not counted against it."""
    from ddnnife import Ddnnf

    formula = satcount.read(path)
    with tempfile.TemporaryDirectory() as folder:
        satcount.compile(formula, threads=1).save(file := f"{folder}/f.nnf", "d4", plain=True)
        circuit = Ddnnf.from_file(file, formula.num_vars)
    found, seconds = timed(partial(circuit.sample_t_wise, 2))
    return [seconds, len(found[0].complete_configs) + len(found[0].partial_configs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=("clicks", "pairs", "first"))
    parser.add_argument("path", type=Path)
    parser.add_argument("--limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.task == "clicks":
        return report_clicks(arguments.path, arguments.limit)
    limit, ratios = arguments.limit, []
    journal = Journal(arguments.out, f"{arguments.task} {limit:g}")
    with (arguments.path / "manifest.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"] == "rows"]
    for row in rows:
        path, name = arguments.path / row["file"], Path(row["file"]).name.split(".")[0]
        if arguments.task == "pairs":
            ours = journal.measured(name, partial(shrunk, path, limit))
            ratios.append(ours["size"] / float(row["expected"]))
            print_row(name, ours["size"], ours["lower"], row["expected"], ours["seconds"])
        else:
            ours, theirs = (
                journal.measured(
                    f"{name} {tool.__name__}", partial(in_a_process, partial(tool, path), limit)
                )
                or [limit, "none"]
                for tool in (first_by_satcount, first_by_ddnnife)
            )
            ratios.append(max(theirs[0], SHORTEST) / max(ours[0], SHORTEST))
            print_row(name, *ours, *theirs)
    return print_row("geometric mean of the ratios", geometric_mean(ratios))


if __name__ == "__main__":
    main()
