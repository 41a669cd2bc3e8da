"""A user's program, written against the release. Run with that release in an empty folder, it
stores its files there, and prints what it saw: `python program.py > seen.json`.

It asks only for what the manual promises, so a later release must print at least the same.
"""

import contextlib
import inspect
import io
import json
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import satcount
from satcount.compat import pyapproxmc, pyganak

INPUTS = Path(__file__).resolve().parent.parent / "inputs"
COMMANDS = "count methods support simplify compile query marginals sample batch"
CLAUSES = [[1, -2], [2, 3, 4], [-1, -5], [4, 5, -6]]
RICH = {
    "xors": [[1, 3, 7]],
    "project": [1, 2, 3, 4, 8],
    "weights": {1: "1/3", -1: 0.25, 4: 2},
    "multiplier": "3/7",
    "names": {1: "Pen", 2: "Touch screen"},
}


def command(*words):
    done = subprocess.run(
        [sys.executable, "-m", "satcount", *map(str, words)], capture_output=True, text=True
    )
    return done.returncode, done.stdout


def parameters(function):
    return {
        name: [place if p.kind is p.POSITIONAL_OR_KEYWORD else p.kind.name, repr(p.default)]
        for place, (name, p) in enumerate(inspect.signature(function).parameters.items())
        if p.kind is not p.VAR_KEYWORD
    }


def members(value):
    if not inspect.isclass(value):
        return parameters(value)
    found = {
        name: parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else {}
        for name, member in inspect.getmembers(value)
        if not name.startswith("_") and not issubclass(value, Exception)
    }
    found["bases"] = {base.__name__: True for base in value.__mro__ if base.__name__[0] != "_"}
    if value is not satcount.Circuit and not issubclass(value, Exception):
        found["()"] = parameters(value)
    return found


def surface():
    modules = {"satcount": satcount, "pyganak": pyganak, "pyapproxmc": pyapproxmc}
    names = {
        f"{label}.{name}": members(getattr(module, name))
        for label, module in modules.items()
        for name in module.__all__
        if callable(getattr(module, name))
    }
    flags = {
        name: dict.fromkeys(re.findall(r"[ \[](--?[a-z][a-z-]*[a-z]|-[a-z])\b(?!-)", usage), True)
        for name in COMMANDS.split()
        for usage in [command(name, "--help")[1]]
    }
    methods = {
        method["name"]: {
            "guarantee": method["guarantee"],
            "options": method["options"],
            "accepts": dict.fromkeys(method["accepts"], True),
        }
        for method in json.loads(command("methods", "--json")[1])
    }
    return {"names": names, "flags": flags, "methods": methods}


def of_formula(formula):
    fields = "num_vars clauses cubes xors project weights multiplier names"
    return {name: repr(getattr(formula, name)) for name in fields.split()}


def of_result(result):
    return json.loads(result.to_json()) | {"types": type(result.count).__name__}


def of_circuit(circuit):
    return {
        "count": [str(circuit.count()), str(circuit.count([-1], {2: "1/2"}))],
        "variables": [circuit.num_vars, circuit.variables, repr(circuit.names)],
        "marginals": [round(share, 12) for share in circuit.marginals().values()],
        "backbone": circuit.backbone([2]),
        "models": sorted(circuit.models()),
        "batch": circuit.count_batch([[1], [-1, 3]]).round(12).tolist(),
    }


def describe(value):
    if isinstance(value, satcount.Formula):
        return of_formula(value) | {"count": str(satcount.count(value, "exact").count)}
    if isinstance(value, satcount.Result):
        return of_result(value)
    return {"type": type(value).__name__, "text": str(value)}


def values_to_pickle():
    rich, wide = satcount.Formula(CLAUSES, 8, **RICH), [list(range(1, 61))]
    return {
        "plain": satcount.Formula(CLAUSES),
        "rich": rich,
        "cubes": satcount.Formula(cubes=CLAUSES),
        "cachet": satcount.read(INPUTS / "weights-cachet.cnf"),
        "exact": satcount.count(CLAUSES),
        "fraction": satcount.count(rich),
        "floating": satcount.count(rich, precision="float"),
        "estimate": satcount.count(wide, "monte-carlo"),
        "bounds": satcount.count(wide, "thurley-lower", cutoff=5),
        "stopped": satcount.count(INPUTS / "plain.cnf", timeout=0),
        "progress": satcount.Progress(phase="p", lower=1, upper=9, confidence=0.8, seconds=2),
        "error": satcount.InputError("bad"),
    }


def store():
    """What users keep, and what the release says of it when it has read it back."""
    values = values_to_pickle()
    for protocol in 2, 5:
        Path(f"protocol-{protocol}.pickle").write_bytes(pickle.dumps(values, protocol))
    circuit = satcount.compile(values["rich"])
    circuit.save("c2d.nnf")
    circuit.save("smooth.nnf", smooth=True)
    circuit.save("d4.nnf", "d4")
    satcount.compile(satcount.Formula([], 0, multiplier=3)).save("constant.nnf")
    for name in "plain", "weights", "stray-word":
        shutil.copy(INPUTS / f"{name}.cnf", ".")
    command("batch", "plain.cnf", "weights.cnf", "stray-word.cnf", "--out", "batch.jsonl")
    records = [json.loads(line) for line in Path("batch.jsonl").read_text().splitlines()]
    Path("batch.jsonl").write_text(
        "".join(json.dumps(r | {"path": f"/runs/{r['file']}"}) + "\n" for r in records)
    )
    return stored_in(Path())


def stored_in(folder):
    found = {
        path.name: {key: describe(value) for key, value in pickle.loads(path.read_bytes()).items()}
        for path in folder.glob("*.pickle")
    }
    for name in "c2d.nnf", "smooth.nnf", "d4.nnf":
        circuit = satcount.Circuit.load(folder / name)
        found[name] = of_circuit(circuit) | {"samples": circuit.sample(12, seed=3)}
    return found | {"constant.nnf": satcount.Circuit.load(folder / "constant.nnf").count()}


def calls():
    rich = satcount.Formula(CLAUSES, 8, **RICH)
    counter = satcount.Counter(iter(map(tuple, CLAUSES)))
    counter.add_xor(counter.new_vars(2))
    counter.set_weight(1, "1/2")
    ganak, approxmc = pyganak.Counter(), pyapproxmc.Counter(seed=3)
    ganak.add_clauses(CLAUSES)
    approxmc.add_clauses(CLAUSES)
    with contextlib.redirect_stdout(io.StringIO()):
        watched = satcount.count({frozenset(c) for c in CLAUSES}, progress=print, memory="1G")
    return {
        "exact": of_result(satcount.count(rich, "exact", assume=[2])) | {"seconds": 0},
        "projected": satcount.count(CLAUSES, project=range(1, 4), threads=2).count,
        "watched": watched.count,
        "counter": [str(counter.count(assume=[v]).count) for v in (1, -1, 7)],
        "compiled": of_circuit(satcount.compile(rich, "c2d")),
        "compat": [ganak.count(), approxmc.count([1, 2, 3])],
    }


def commands():
    plain, weights = INPUTS / "plain.cnf", INPUTS / "weights.cnf"
    lines = command(weights, "--competition")[1].splitlines()
    stopped = command(plain, "--timeout", 0, "--json")
    return {
        "last line": command(plain, "--assume=-4", "--project", "1-3")[1].splitlines()[-1],
        "competition": [line for line in lines if not line.startswith("c o ")],
        "stopped": [stopped[0], json.loads(stopped[1]) | {"seconds": 0}],
        "statuses": [command(INPUTS / "stray-word.cnf")[0], command(plain, "--method", "no")[0]],
        "support": json.loads(command("support", plain, "--minimal", "--json")[1]),
        "query": command("query", weights, "--assume=1", "--weights=2=0.5"),
        "backbone": command("query", plain, "--assume=2", "--backbone", "--json"),
        "marginals": [
            command("marginals", plain),
            json.loads(command("marginals", INPUTS / "opposed-units.cnf", "--json")[1] or "0"),
        ],
        "sample": command("sample", plain, "--assume=2,3,4", "-n", 2, "--json"),
    }


if __name__ == "__main__":
    seen = {"surface": surface(), "calls": calls(), "commands": commands(), "stored": store()}
    print(json.dumps(seen, sort_keys=True))
