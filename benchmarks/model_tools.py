"""Runs one tool on one model, and reports on the last line of output. Imports are not timed."""

import json
import resource
import signal
import sys
import time
from collections.abc import Callable
from functools import partial

Run = Callable[[], dict]


def _satcount(folder: str, path: str, evidence: str) -> Run:
    import gmpy2  # noqa: F401

    import satcount
    from satcount.calls.inputs import read_evidence
    from satcount.core.numerals import in_full, logarithm
    from satcount.runtime.budget import Budget

    if folder == "smt":
        import satcount.encode.smt.smtlib

    def answer() -> dict:
        if folder == "bif":
            return {"answer": satcount.marginals(path, threads=1)}
        count = partial(satcount.count, threads=1, memory="8G")
        if folder == "aiger":
            formula = satcount.read(path)
            outputs = range(len(formula._packed.legend.outputs))
            results = [count(formula, assume=[f"o{output}"]) for output in outputs]
        else:
            results = [
                count(path, assume=read_evidence(evidence, Budget()) if folder == "uai" else ())
            ]
        counts = [result.count for result in results]
        return {
            "answer": logarithm(counts[0], 10)
            if folder == "uai"
            else ",".join(map(in_full, counts)),
            "exact": all(result.guarantee == "exact" for result in results),
        }

    def run() -> dict:
        started = time.perf_counter()
        record = answer() | {"seconds": time.perf_counter() - started}
        signal.alarm(0)
        started = time.perf_counter()
        _ = satcount.read(path).num_vars
        return record | {"encoding": time.perf_counter() - started}

    return run


def _pyagrum(path: str) -> Run:
    import pyagrum

    pyagrum.setNumberOfThreads(1)

    def run() -> dict:
        network = pyagrum.loadBN(path)
        inference = pyagrum.LazyPropagation(network)
        inference.makeInference()
        return {"marginals": len([inference.posterior(node) for node in network.nodes()])}

    return run


def _pgmpy(path: str) -> Run:
    from pgmpy.inference import VariableElimination
    from pgmpy.readwrite import BIFReader

    def run() -> dict:
        network = BIFReader(path).get_model()
        query = partial(VariableElimination(network).query, show_progress=False)
        return {"marginals": len([query([node]) for node in network.nodes()])}

    return run


def _flamapy(path: str) -> Run:
    from flamapy.metamodels.bdd_metamodel.operations import BDDConfigurationsNumber
    from flamapy.metamodels.bdd_metamodel.transformations import FmToBDD
    from flamapy.metamodels.fm_metamodel.transformations import UVLReader

    def run() -> dict:
        diagram = FmToBDD(UVLReader(path).transform()).transform()
        return {"answer": str(BDDConfigurationsNumber().execute(diagram).get_result())}

    return run


def _blasted(path: str) -> tuple[list[list[int]], int, list[int]]:
    """Z3's clauses, their number of variables, and the declared constants' bits. Each bit is tied
    to a Boolean of its own, since Z3 would otherwise drop or rename some."""
    import re

    import z3

    goal, bits = z3.Goal(), []
    goal.add(z3.parse_smt2_file(path))
    with open(path) as file:
        declared = re.findall(r"declare-fun (\S+) \(\) (?:Bool|\(_ BitVec (\d+))", file.read())
    for name, width in declared:
        for at in range(int(width or 1)):
            bits.append(f"bit{len(bits)}")
            is_set = (
                z3.Extract(at, at, z3.BitVec(name, int(width))) == 1 if width else z3.Bool(name)
            )
            goal.add(z3.Bool(bits[-1]) == is_set)
    [blasted] = z3.Then("simplify", "bit-blast", "tseitin-cnf")(goal)
    lines = [line.split() for line in blasted.dimacs().splitlines() if line]
    numbers = {words[2]: int(words[1]) for words in lines if words[0] == "c"}
    clauses = [list(map(int, words[:-1])) for words in lines if words[0] not in "cp"]
    return clauses, int(lines[0][2]), [numbers[bit] for bit in bits if bit in numbers]


def _z3_and_pyganak(path: str) -> Run:
    import pyganak
    import z3  # noqa: F401

    def run() -> dict:
        clauses, num_vars, shown = _blasted(path)
        counter = pyganak.Counter()
        counter.new_vars(num_vars)
        counter.add_clauses(clauses)
        counter.set_sampling_set(shown)
        return {"answer": str(counter.count())}

    return run


def _z3_and_pyapproxmc(path: str) -> Run:
    import pyapproxmc
    import z3  # noqa: F401

    def run() -> dict:
        clauses, _, shown = _blasted(path)
        counter = pyapproxmc.Counter(epsilon=0.8, delta=0.2)
        counter.add_clauses(clauses)
        cell, rows = counter.count(shown)
        return {"answer": str(cell << rows), "exact": False}

    return run


_PEERS = {
    "pyagrum": _pyagrum,
    "pgmpy": _pgmpy,
    "flamapy": _flamapy,
    "z3+pyganak": _z3_and_pyganak,
    "z3+pyapproxmc": _z3_and_pyapproxmc,
}


def _main() -> None:
    tool, folder, path, evidence, limit = json.loads(sys.argv[1])
    sys.set_int_max_str_digits(0)
    resource.setrlimit(resource.RLIMIT_AS, (12 << 30, 12 << 30))
    run = _satcount(folder, path, evidence) if tool == "satcount" else _PEERS[tool](path)
    signal.alarm(limit)
    started = time.perf_counter()
    record = run()
    record.setdefault("seconds", time.perf_counter() - started)
    print(f"\n{json.dumps(record)}", flush=True)


if __name__ == "__main__":
    _main()
