"""The best choice: Max#SAT, marginal MAP, and the most probable explanation.

    python benchmarks/choices.py max APPLICATIONS
    python benchmarks/choices.py mmap APPLICATIONS
    python benchmarks/choices.py mpe MODELS

`mmap` compares an unfinished run's choice with those of pyGMs and of the likeliest single values.
`mpe` races toulbar2. No time includes reading the file.
"""

import argparse
import math
import re
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import satcount
from journal import DEFAULT_FOLDER, Journal
from report import print_row
from satcount.calls.inputs import read_evidence, read_query
from satcount.core.formula import model_of
from satcount.core.numerals import logarithm
from satcount.runtime.budget import Budget
from worker import in_a_process

SHORTEST = 0.01
SECONDS_TO_READ = 20


def beside(path: Path, suffix: str, read) -> list[str]:
    other = path.with_name(path.name.removesuffix(".gz") + suffix)
    return read(other, Budget()) if other.exists() else []


def by_satcount(path: Path, limit: float, is_marginal: bool) -> dict:
    model, evidence = satcount.read(path), beside(path, ".evid", read_evidence)
    over = beside(path, ".query", read_query) if is_marginal else None
    best = satcount.maximize(
        model, over or None, assume=evidence, timeout=limit, threads=1, memory="8G"
    )
    ends = [logarithm(best.lower, 2), math.inf if best.upper is None else logarithm(best.upper, 2)]
    return {
        "seconds": best.seconds,
        "ends": ends,
        "guarantee": best.guarantee,
        "choice": best.by_name,
    }


def tables_of(path: Path):
    """The network's tables with the evidence, normalised as satcount reads them."""
    import numpy as np

    network = model_of(satcount.read(path)).structure
    sizes, tables = list(map(len, network.states)), []
    for scope, entries in network.tables:
        table = np.array(entries).reshape([sizes[var] for var in scope])
        tables.append(
            (scope, table / table.sum(-1, keepdims=True) if network.is_bayesian else table)
        )
    for var, state in (map(int, x.split("=")) for x in beside(path, ".evid", read_evidence)):
        tables.append(([var], np.eye(sizes[var])[state]))
    return sizes, tables


def by_toulbar2(path: Path, limit: float) -> dict | None:
    import pytoulbar2

    sizes, tables = tables_of(path)
    scopes = (" ".join(map(str, [len(scope), *scope])) for scope, _ in tables)
    entries = (" ".join(map(str, [table.size, *table.ravel().tolist()])) for _, table in tables)
    lines = "MARKOV", len(sizes), " ".join(map(str, sizes)), len(tables), *scopes, *entries
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "n.uai")).write_text("\n".join(map(str, lines)) + "\n")
        solver = pytoulbar2.CFN(resolution=7, verbose=-1)
        solver.Read(str(file))
    started = time.perf_counter()
    found = solver.Solve(timeLimit=int(limit))
    if (seconds := time.perf_counter() - started) > 0.98 * limit or found is None:
        return None
    values = (table[tuple(found[0][var] for var in scope)] for scope, table in tables)
    return {"seconds": seconds, "log2": sum(map(math.log2, values))}


def by_pygms(path: Path, limit: float) -> dict[str, int]:
    """Weighted mini-buckets with tables of some 2^12 entries, and then their best choice."""
    import numpy as np
    import pygms
    from pygms.wmb import WMB

    started, (sizes, tables) = time.perf_counter(), tables_of(path)
    variables = [pygms.Var(var, size) for var, size in enumerate(sizes)]
    factors = [
        pygms.Factor(
            [variables[var] for var in sorted(scope)], table.transpose(np.argsort(scope)) + 1e-300
        )
        for scope, table in tables
    ]
    chosen, model = set(map(int, beside(path, ".query", read_query))), pygms.GraphModel(factors)
    order, _ = pygms.eliminationOrder(
        model, "minfill", priority=[1 + (x in chosen) for x in range(len(sizes))]
    )
    width = max(2, round(12 / math.log2(max(sizes))))
    buckets = WMB(
        model, order, iBound=width, weights=[1e-6 if x in chosen else 1 for x in range(len(sizes))]
    )
    for _ in range(10):
        buckets.msgForward(0.5, 0.1)
        if time.perf_counter() - started > limit / 2:
            break
        buckets.msgBackward(0, 0)
    best = buckets.assignBackward()
    return {str(var): int(best[var]) for var in chosen}


def pygms_in_time(path: Path, limit: float) -> dict[str, int] | None:
    return in_a_process(partial(by_pygms, path, limit), limit + SECONDS_TO_READ)


def by_marginals(path: Path, limit: float) -> dict[str, str] | None:
    over, evidence = beside(path, ".query", read_query), beside(path, ".evid", read_evidence)
    try:
        shares = satcount.marginals(path, assume=evidence, timeout=limit, threads=1)
    except TimeoutError:
        return None
    return {name: max(shares[name], key=shares[name].get) for name in over}


def value_of(path: Path, choice: dict | None, limit: float) -> list[float] | None:
    if choice is None:
        return None
    assume = [*beside(path, ".evid", read_evidence), *(f"{x}={s}" for x, s in choice.items())]
    result = satcount.count(path, assume=assume, epsilon=0.1, timeout=limit, threads=1)
    return [logarithm(x or 0, 2) for x in (result.lower, result.estimate, result.upper)]


def report_marginal(files: list[Path], journal: Journal, limit: float) -> None:
    print_row("file", "seconds", "guarantee", "lower, bits", "gap, bits")
    for path in files:
        ours = journal.measured(path.name, partial(by_satcount, path, limit, is_marginal=True))
        (lower, upper), name = ours["ends"], path.name.split(".")[0]
        print_row(name, ours["seconds"], ours["guarantee"], f"{lower:.2f}", upper - lower)
        if upper - lower > 2 and ".uai" in path.name:
            for tool in lambda *_, own=ours: own["choice"], pygms_in_time, by_marginals:
                key = f"{path.name} {tool.__name__}"
                choice = journal.measured(key, partial(tool, path, limit))
                print(
                    "   ",
                    key,
                    journal.measured(f"{key} value", partial(value_of, path, choice, limit)),
                )


def report_explanations(files: list[Path], journal: Journal, limit: float) -> None:
    print_row("file", "satcount, s", "toulbar2, s")
    times = []
    for path in files:
        ours = journal.measured(path.name, partial(by_satcount, path, limit, is_marginal=False))
        run = partial(in_a_process, partial(by_toulbar2, path, limit), limit + SECONDS_TO_READ)
        theirs, (lower, upper) = journal.measured(f"{path.name} toulbar2", run), ours["ends"]
        is_exact = ours["guarantee"] == "exact"
        if theirs and (theirs["log2"] > upper + 1e-6 or theirs["log2"] < lower - 1e-3):
            print(f"{path.name}: toulbar2 has {theirs['log2']}, outside {lower} to {upper}")
        pair = [
            max(x["seconds"], SHORTEST) if x else 2 * limit for x in (is_exact and ours, theirs)
        ]
        times += [pair] * (min(pair) < 2 * limit)
        print_row(path.name, *pair)
    solved = [sum(pair[side] < 2 * limit for pair in times) for side in (0, 1)]
    print(f"Of {len(files)}, satcount proves {solved[0]} and toulbar2 {solved[1]}.")
    print("ratio:", geometric_mean(theirs / ours for ours, theirs in times))
    print("where toulbar2 finishes:", geometric_mean(b / a for a, b in times if b < 2 * limit))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=("max", "mmap", "mpe"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", metavar="REGEX", help="only the matching files")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    is_mpe, limit = arguments.task == "mpe", arguments.limit
    found = arguments.folder.rglob("*") if is_mpe else (arguments.folder / arguments.task).iterdir()
    kinds = r"\.(uai|bif)(\.gz|\.xz)?$" if is_mpe else r"\.(gz|xz)$"
    files = sorted(
        x for x in found if re.search(kinds, x.name) and re.search(arguments.only, x.name)
    )
    journal = Journal(arguments.out, f"{arguments.task} {limit:g}")
    (report_explanations if is_mpe else report_marginal)(files, journal, limit)


if __name__ == "__main__":
    main()
