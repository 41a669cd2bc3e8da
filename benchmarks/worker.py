"""Runs one tool on one file, in a process of its own, and reports on the last line of output.

satcount's time includes reading the file. A peer's time is only loading the clauses and counting.
Imports are outside both.
"""

import gzip
import importlib
import io
import itertools
import json
import lzma
import math
import multiprocessing
import random
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import satcount
from satcount.calls.call import Settings
from satcount.calls.counting import CountCall, Counting
from satcount.calls.given import Given
from satcount.calls.limits import make_budget
from satcount.core import tuning
from satcount.core.numerals import in_full, logarithm
from satcount.core.packed import pack
from satcount.formats import dimacs
from satcount.portfolio import turns
from satcount.portfolio.queries.count import BOUNDS, ON_STRUCTURE
from satcount.portfolio.subproblems import COUNTERS, ESTIMATORS
from satcount.prepare.passes import first_stage, has_model
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget
from satcount.runtime.record import Record as RunRecord
from satcount.runtime.steps import finish

Record = dict[str, Any]
Run = Callable[[], Record]

STRATEGIES = *ON_STRUCTURE, *COUNTERS, *ESTIMATORS, *BOUNDS
TECHNIQUES = {
    "SAT sweeping": ("sweep_slices", 0),
    "variable addition": ("addition_slices", 0),
    "dense branching": ("dense_width", 1),
}
"""These are not strategies. Each has the value in `tuning` that switches it off."""
_MARK = "RECORD "
_SETUP_SECONDS = 6


def _satcount(path: str, settings: Record) -> Run:
    for module in ("lzma", "gmpy2", *["pycryptosat"] * (settings.get("oracle") == "cms")):
        importlib.import_module(module)

    def count() -> Record:
        result = satcount.count(path, **{"threads": 1} | settings)
        return json.loads(result.to_json()) | {"exact": result.guarantee == "exact"}

    return count


def _satcount_check(path: str, settings: Record) -> Run:
    importlib.import_module("gmpy2")
    return lambda: json.loads(satcount.check(path, **settings).to_json())


def _watch_strategies(without: str | None) -> set[str]:
    """Leaves one out. The set gets the names of those that answer, be it only for a part."""
    answered, recorded = set(), turns._recorded
    if without in TECHNIQUES:
        setattr(tuning, *TECHNIQUES[without])
    for each in STRATEGIES:
        if each.name == without:
            each.applies = staticmethod(lambda _question: False)

    def watched(kind, strategy, *rest):
        answer = yield from recorded(kind, strategy, *rest)
        answered.update([strategy.name] * (answer is not None))
        return answer

    turns._recorded = watched
    return answered


def _satcount_anytime(path: str, settings: Record) -> Run:
    """It stops itself at the limit, and notes each second what a stop would report. A `progress`
    function would change how the time is shared out, so another thread looks instead."""
    importlib.import_module("lzma")
    importlib.import_module("gmpy2")
    answered = _watch_strategies(settings.pop("without", None))

    def point(result: satcount.Result) -> list[float | None]:
        upper = math.inf if result.upper is None else logarithm(result.upper, 2)
        guess = logarithm(result.estimate, 2) if result.estimate else None
        return [result.seconds, logarithm(result.lower or 0, 2), upper, guess]

    def count() -> Record:
        limit, _ = signal.setitimer(signal.ITIMER_REAL, 0)
        steps: list[Record] = []
        how = Counting(**settings), Settings(threads=1, record=RunRecord(steps.append))
        call = CountCall(*how, make_budget(limit, "8G"))
        trace, is_over = [], threading.Event()

        def look() -> None:
            while not is_over.wait(1):
                trace.append(point(call.stopped("timeout")))

        threading.Thread(target=look, daemon=True).start()
        result = call.run(Given(path))
        is_over.set()
        count = None if result.count is None else in_full(result.count)
        trace = trace if result.complete else [*trace, point(result)]
        found = {"count": count, "exact": result.guarantee == "exact", "trace": trace}
        return found | {"steps": steps, "answered": sorted(answered)}

    return count


def _pyapproxmc(path: str, settings: Record) -> Run:
    import pyapproxmc

    formula = satcount.read(path)
    # The last clause declares the variables that occur nowhere.
    clauses = [*formula.clauses, [formula.num_vars, -formula.num_vars]]
    shown = list(range(1, formula.num_vars + 1)) if formula.project is None else formula.project

    def count() -> Record:
        counter = pyapproxmc.Counter(epsilon=settings["epsilon"], delta=settings["delta"])
        counter.add_clauses(clauses)
        cell, rows = counter.count(shown)
        return {"count": in_full(cell << rows), "exact": False}

    return count


def _float_weights(formula: satcount.Formula) -> dict[int, float]:
    return {literal: float(weight) for literal, weight in (formula.weights or {}).items()}


def _pyganak(path: str, _settings: Record) -> Run:
    import pyganak

    formula = satcount.read(path)
    clauses, shown, weights = formula.clauses, formula.project, _float_weights(formula)

    def count() -> Record:
        counter = pyganak.WeightedCounter() if weights else pyganak.Counter()
        counter.new_vars(formula.num_vars)
        counter.add_clauses(clauses)
        if shown is not None:
            counter.set_sampling_set(shown)
        for literal, weight in weights.items():
            counter.set_lit_weight(literal, weight)
        total = counter.count()
        return {"count": repr(total) if weights else in_full(total), "exact": True}

    return count


def _tididi(path: str, settings: Record) -> Run:
    """It reads the competition's format itself, and plans its work by the limit that it is told."""
    import tididi_cnf

    formula, opener = satcount.read(path), {"gz": gzip, "xz": lzma}.get(path.rpartition(".")[2], io)
    mode = "p" * (formula.project is not None) + "w" * (formula.weights is not None) + "mc"
    with opener.open(path, "rb") as file:
        text = file.read()

    def count() -> Record:
        limits = {"time_limit_ms": int(1000 * settings["limit"]), "mem_limit_mb": 8192}
        total = tididi_cnf.count(text, mode=mode, **limits).count
        return {"count": repr(total) if isinstance(total, float) else in_full(total), "exact": True}

    return count


def d4_loader(path: str) -> Callable[[], Any]:
    """d4 gets a plain file, since it crashes on some formulas that it is handed as lists."""
    import py_d4

    formula = satcount.read(path)
    weights = {literal: repr(weight) for literal, weight in _float_weights(formula).items()}
    plain = tempfile.NamedTemporaryFile("w", suffix=".cnf")  # noqa: SIM115
    plain.writelines(dimacs.lines(pack(formula.clauses, formula.num_vars), Budget()))
    plain.flush()

    def load() -> Any:
        solver = py_d4.Solver(plain.name)
        if weights:
            solver.setWeights(weights, py_d4.WeightType.FLOAT)
        return solver

    return load


def _d4(path: str, _settings: Record) -> Run:
    load = d4_loader(path)
    return lambda: {"count": load().count().getResult(), "exact": True}


def _compiling(compile_it: Callable[[], Any], count: Callable[[Any], str]) -> Run:
    """Only the compilation is timed. The count on the circuit checks it."""

    def run() -> Record:
        started = time.perf_counter()
        circuit = compile_it()
        seconds = time.perf_counter() - started
        signal.setitimer(signal.ITIMER_REAL, 0)
        return {"count": count(circuit), "exact": True, "seconds": seconds}

    return run


def _satcount_compile(path: str, _settings: Record) -> Run:
    importlib.import_module("lzma")
    return _compiling(
        lambda: satcount.compile(path, threads=1), lambda circuit: in_full(circuit.count())
    )


def _d4_compile(path: str, _settings: Record) -> Run:
    load = d4_loader(path)
    return _compiling(lambda: load().compile(), lambda circuit: circuit.count([]))


def _satcount_sample(path: str, settings: Record) -> Run:
    """The first and the last sample are then checked by PySAT."""
    from pysat.solvers import Solver

    importlib.import_module("lzma")

    def run() -> Record:
        drawn = satcount.sample(path, **{"threads": 1} | settings)
        signal.setitimer(signal.ITIMER_REAL, 0)
        formula = satcount.read(path)
        with Solver("cadical153", formula.clauses) as solver:
            assert all(solver.solve(drawn.models[index]) for index in (0, -1))
        return {"seconds": drawn.seconds, "guarantee": drawn.guarantee, "routes": drawn.method}

    def unless_unsatisfiable() -> Record:
        try:
            return run()
        except satcount.UsageError:
            return {"guarantee": "exact", "routes": "no model"}

    return unless_unsatisfiable


def _pyunigen(path: str, settings: Record) -> Run:
    import pyunigen

    formula = satcount.read(path)
    clauses = [*formula.clauses, [formula.num_vars, -formula.num_vars]]
    shown = formula.project or list(range(1, formula.num_vars + 1))

    def run() -> Record:
        sampler = pyunigen.Sampler()
        for clause in clauses:
            sampler.add_clause(clause)
        return {"samples": len(sampler.sample(num=settings["n"], sampling_set=shown)[2])}

    return run


def _pycmsgen(path: str, settings: Record) -> Run:
    import pycmsgen

    clauses = satcount.read(path).clauses

    def run() -> Record:
        solver = pycmsgen.Solver()
        solver.add_clauses(clauses)
        return {
            "samples": len([solver.get_model() for _ in range(settings["n"]) if solver.solve()[0]])
        }

    return run


def sat_call(path: str, kind: str) -> list[list[int]]:
    """The clauses of a call. `models` asks for any model. `definability` asks whether two models
    differ in one counted variable alone. `cells` asks for a model under some XORs."""
    formula, rng = satcount.read(path), random.Random(1)
    clauses, size = formula.clauses, formula.num_vars
    counted = formula.project or range(1, size + 1)
    if kind == "definability":
        tested = rng.choice(counted)
        shared = set(counted) - {tested}
        copy = [[x if abs(x) in shared else x + size * (x > 0 or -1) for x in c] for c in clauses]
        return [*clauses, *copy, [tested], [-tested - size]]
    for _ in range(min(20, len(counted) // 4) * (kind == "cells")):
        parity, *others = rng.sample(counted, min(30, len(counted) // 2))
        for var in others:
            size += 1
            signs = itertools.product((1, -1), repeat=2)
            clauses += [[a * parity, b * var, -a * b * size] for a, b in signs]
            parity = size
        clauses.append([rng.choice((1, -1)) * parity])
    return clauses


def _satcount_decide(path: str, settings: Record) -> Run:
    """Preprocessing is timed too, as it is part of CaDiCaL."""
    formula = pack(sat_call(path, settings["kind"]))

    def run() -> Record:
        prepared = first_stage(Instance(formula).unweighted.load(Budget().meter()))
        return {"satisfiable": finish(has_model(prepared))}

    return run


def _cadical(path: str, settings: Record) -> Run:
    from pysat.solvers import Solver

    solver = Solver("cadical195", sat_call(path, settings["kind"]))
    return lambda: {"satisfiable": solver.solve()}


_TOOLS = {
    "satcount decide": _satcount_decide,
    "cadical": _cadical,
    "satcount sample": _satcount_sample,
    "pyunigen": _pyunigen,
    "pycmsgen": _pycmsgen,
    "satcount": _satcount,
    "satcount check": _satcount_check,
    "satcount anytime": _satcount_anytime,
    "satcount compile": _satcount_compile,
    "pyapproxmc": _pyapproxmc,
    "pyganak": _pyganak,
    "tididi": _tididi,
    "d4": _d4,
    "d4 compile": _d4_compile,
}


def in_a_process(run: Callable[[], Any], limit: float) -> Any:
    """Returns what `run` does, or None if it takes longer than the limit."""
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(run).get(limit)
        except multiprocessing.TimeoutError:
            return None


def measure(tool: str, path: Path, settings: Record, limit: float) -> Record | None:
    """None if the tool crashed or had no answer in time."""
    with tempfile.TemporaryDirectory() as scratch:
        task = json.dumps([tool, str(path), settings, limit, scratch])
        try:
            child = subprocess.run(
                [sys.executable, __file__, task],
                capture_output=True,
                timeout=limit + _SETUP_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return None
    _, mark, rest = child.stdout.decode(errors="replace").rpartition(_MARK)
    if not mark:
        # A peer may crash, but a missing peer or a crash of our own must not pass for a timeout.
        if (
            b"ImportError" in child.stderr
            or b"ModuleNotFound" in child.stderr
            or (tool.startswith("satcount") and child.returncode != -signal.SIGALRM)
        ):
            raise RuntimeError(f"{tool} failed on {path}:\n{child.stderr.decode()}")
        return None
    record: Record = json.loads(rest.splitlines()[0])
    is_in_time = record.get("complete", True) and record["seconds"] <= limit
    return record if is_in_time or "trace" in record else None


def _main() -> None:
    tool, path, settings, limit, tempfile.tempdir = json.loads(sys.argv[1])
    warnings.simplefilter("ignore", satcount.InputWarning)
    count = _TOOLS[tool](path, settings)
    signal.setitimer(signal.ITIMER_REAL, limit)
    started = time.perf_counter()
    record = count()
    record.setdefault("seconds", time.perf_counter() - started)
    print(f"\n{_MARK}{json.dumps(record)}", flush=True)


if __name__ == "__main__":
    _main()
