"""A user's program on what release 4a4b6c9 added: models by name, samples and checkpoints.

Run with that release in the folder that is to hold its files:
`python models_program.py > models.json`.
"""

import json
import pickle
import random
import shutil
from pathlib import Path

import z3

import satcount
from program import command, of_circuit, of_formula

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TEXTS = {
    "sum.opb": "* #variable= 6 #constraint= 2\n+3 x1 +2 x2 +2 ~x3 +1 x4 >= 4 ;\n"
    "+1 x2 +1 x4 +1 x5 +1 x6 = 2 ;\n",
    "two.knf": "c 1 One\np knf 5 2\nk 2 1 2 3 5 0\n-1 4 0\n",
    "gate.aag": "aag 5 3 0 1 2\n2\n4\n6\n11\n8 2 4\n10 9 6\ni0 a\no0 out\n",
    "pair.uai": "MARKOV\n2\n2 3\n1\n2 0 1\n\n6\n1 2 3 4 5 6\n",
    "word.smt2": "(declare-const x (_ BitVec 4))\n(declare-const p Bool)\n"
    "(assert (or p (bvult (bvmul x x) #x5)))\n",
    "car.xml": '<featureModel><struct><and name="r"><alt name="a"><feature name="b"/>'
    '<feature name="c"/></alt><feature name="d"/></and></struct></featureModel>',
}
ASSUMED = {
    "sum.opb": "x2",
    "two.knf": "One",
    "gate.aag": "a",
    "pair.uai": "0=1",
    "word.smt2": "x=3",
    "car.xml": "b",
    "bike.uvl": "Motor",
    "server.bif": "Slow=yes",
}
STOPPED = {
    "auto": ("hard.cnf", "auto"),
    "exact": ("hard.cnf", "exact"),
    "approx": ("hard.cnf", "approx"),
    "weighted": ("hard-weighted.cnf", "auto"),
    "importance": ("hard-weighted.cnf", "importance"),
    "model": ("latin-squares.opb", "auto"),
    "network": ("grid.uai", "importance"),
}
"""Counts that a second is far too short for."""
FINISHED = {name: [f"--assume={assumed}", "--precision=exact"] for name, assumed in ASSUMED.items()}


def write_inputs():
    for name, text in TEXTS.items():
        Path(name).write_text(text)
    for name in "bike.uvl", "server.bif", "latin-squares.opb":
        shutil.copy(EXAMPLES / name, ".")
    rng = random.Random(1)
    clauses = "".join(
        " ".join(str(rng.choice((var, -var))) for var in rng.sample(range(1, 301), 3)) + " 0\n"
        for _ in range(750)
    )
    weights = "".join(
        f"c p weight {var} 0.{tenths} 0\nc p weight -{var} 0.{10 - tenths} 0\n"
        for var in range(1, 301)
        for tenths in [rng.randint(2, 8)]
    )
    Path("hard.cnf").write_text(f"p cnf 300 750\n{clauses}")
    Path("hard-weighted.cnf").write_text(f"p cnf 300 750\n{weights}{clauses}")
    edges = [rng.sample(range(120), 2) for _ in range(500)]
    Path("grid.uai").write_text(
        f"MARKOV\n120\n{'2 ' * 120}\n500\n"
        + "".join(f"2 {one} {other}\n" for one, other in edges)
        + "".join(f"4 {rng.randint(1, 99)} 1 1 {rng.randint(1, 99)}\n" for _ in edges)
    )


def rounded(value):
    if isinstance(value, dict):
        return {str(key): rounded(item) for key, item in value.items()}
    return round(value, 10)


def of_named(circuit, assumed):
    return {
        "count": str(circuit.count([assumed], precision="exact")),
        "variables": [circuit.variables, repr(circuit.names)],
        "backbone": circuit.by_name(circuit.backbone([assumed])[:1]),
        "models": sorted(json.dumps(circuit.by_name(m)) for m in circuit.models([assumed])),
        "marginals": rounded(dict(satcount.marginals(circuit, assume=[assumed]))),
    }


def describe(name, value):
    assumed = ASSUMED.get(name.partition(" ")[0])
    if isinstance(value, satcount.Formula):
        count = satcount.count(value, assume=[assumed], precision="exact").count
        return of_formula(value) | {"count": str(count)}
    if isinstance(value, satcount.Circuit):
        return of_named(value, assumed) if assumed else of_circuit(value)
    if isinstance(value, satcount.Counter):
        return {"count": str(value.count().count), "num_vars": value.num_vars}
    if isinstance(value, satcount.Samples):
        fields = "models by_name guarantee epsilon method seed stopped complete"
        return {field: getattr(value, field) for field in fields.split()}
    if isinstance(value, satcount.Marginals):
        fields = "guarantee error confidence samples stopped complete"
        return {field: getattr(value, field) for field in fields.split()} | {
            "shares": [rounded(part) for part in (value, value.by_name, value.by_variable)]
        }
    if isinstance(value, satcount.Result):
        return json.loads(value.to_json())
    return str(value)


def values_to_pickle():
    values = {}
    for name, assumed in ASSUMED.items():
        values[f"{name} formula"] = satcount.read(name)
        values[f"{name} circuit"] = satcount.compile(name)
        values[f"{name} samples"] = satcount.sample(name, 3, assume=[assumed])
        values[f"{name} marginals"] = satcount.marginals(name, assume=[assumed])
    counter = satcount.Counter("bike.uvl")
    counter.add_clause([-4])
    counter.set_weight("Rack", 2)
    return values | {
        "counter": counter,
        "network counter": satcount.Counter("server.bif"),
        "circuit": satcount.compile([[1, 2], [-2, 3]]),
        "estimate": satcount.marginals("bike.uvl", "sampling", samples=50),
        "complex": satcount.count([[1, 2]], weights={1: 1 + 2j}),
        "number": satcount.count([[1, 2]], weights={1: 1 + 2j}).count,
        "guess": satcount.count("latin-squares.opb", timeout=3),
        "progress": satcount.Progress(
            phase="p", lower=1, upper=9, confidence=1, seconds=2, share=0.5, seconds_left=2
        ),
    }


def stored_in(folder):
    values = pickle.loads((folder / "models.pickles").read_bytes())
    return {name: describe(name, value) for name, value in values.items()} | {
        f"{name}.nnf": of_named(satcount.Circuit.load(folder / f"{name}.nnf"), assumed)
        for name, assumed in ASSUMED.items()
    }


def stopped_run(name, seconds):
    file, method = STOPPED[name]
    words = "--method", method, "--timeout", seconds, "--checkpoint", f"{name}.checkpoint"
    status, out = command(file, *words, "--json", "--threads=1", "--epsilon=0.01")
    return status, json.loads(out or "null")


def finished_run(name):
    status, out = command(name, *FINISHED[name], "--checkpoint", f"{name}.checkpoint", "--json")
    return [status, json.loads(out or "{}").get("count")]


def store():
    Path("models.pickles").write_bytes(pickle.dumps(values_to_pickle(), 4))
    for name in ASSUMED:
        satcount.compile(name).save(f"{name}.nnf")
    return {
        "stored": stored_in(Path()),
        "stopped": {name: stopped_run(name, 0.3 if name == "exact" else 1)[1] for name in STOPPED},
        "finished": {name: finished_run(name) for name in FINISHED},
    }


def calls():
    """In the folder of the inputs."""
    x, n, drawn = z3.BitVec("x", 5), z3.Int("n"), []
    terms = [z3.ULT(x * x, 9), n >= 0, n < 3]
    samples = satcount.sample("bike.uvl", 2, "exact", assume={"Cargo": 1}, on_sample=drawn.append)
    return {
        "counts": {
            name: str(satcount.count(name, assume=[assumed]).count)
            for name, assumed in ASSUMED.items()
        },
        "formulas": {name: of_formula(satcount.read(name)) for name in ASSUMED},
        "z3": [
            satcount.count(terms).count,
            satcount.count(terms, project=[x], assume={n: 1}).count,
            rounded(satcount.marginals(terms)["n"]),
        ],
        "weights": str(satcount.count("bike.uvl", weights={"Motor": 2, "-Rack": "1/3"}).count),
        "samples": [len(drawn), samples.guarantee, samples.by_name[0]["Motor"]],
        "counter": [
            str(counter.count(assume=[assumed]).count)
            for name in ("bike.uvl", "server.bif")
            for counter in [satcount.Counter(name)]
            for assumed in 3 * [ASSUMED[name]]
        ],
    }


def commands():
    Path("seen.evid").write_text("1 1 2\n")
    asked = "--assume=Slow=yes,Load=light,Disk=sound"
    return {
        "names": command("bike.uvl", "--assume=Motor,-Rack", "--project=Road,Rear")[1][-7:],
        "evidence": command("pair.uai", "--evidence", "seen.evid")[1].splitlines()[-1],
        "marginals": [
            command("marginals", "server.bif", "--assume=Slow=yes"),
            list(json.loads(command("marginals", "bike.uvl", "--json")[1])["by_name"]),
        ],
        "sample": command("sample", "server.bif", asked, "--names"),
        "query": command("query", "server.bif", "--assume=Slow=yes", "--most-probable", "--names"),
        "statuses": [command("bike.uvl", "--assume=Moter")[0]],
    }


if __name__ == "__main__":
    write_inputs()
    print(json.dumps(store() | {"calls": calls(), "commands": commands()}, sort_keys=True))
    Path("seen.evid").unlink()
