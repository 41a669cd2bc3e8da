"""Bayesian and Markov networks: on their own tables and as formulas, against brute force."""

import io
import itertools
import json
import math
import random
import warnings
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from scipy.stats import chisquare

import satcount
from satcount import InputError, UsageError
from satcount.core import tuning

SERVER = Path(__file__).parent.parent / "examples/server.bif"


@pytest.fixture(params=["tables", "formula"])
def route(request, monkeypatch):
    if request.param == "formula":
        monkeypatch.setattr(tuning, "network_ticks", -1)


def random_markov(rng, scale=""):
    sizes = [rng.choice([1, 2, 2, 3, 4]) for _ in range(6)]
    scopes = [rng.sample(range(6), rng.randrange(4)) for _ in range(7)]
    values = ["0", "1", "1", f"0.25{scale}", f"3.5{scale}", "7e-3", "2", "2"]
    tables = [
        {
            row: rng.choice(values[not scope :])
            for row in itertools.product(*(range(sizes[v]) for v in scope))
        }
        for scope in scopes
    ]
    lines = [
        "MARKOV",
        [6],
        sizes,
        [7],
        *([len(s), *s] for s in scopes),
        *([len(t), *t.values()] for t in tables),
    ]
    text = "\n".join(line if isinstance(line, str) else " ".join(map(str, line)) for line in lines)
    weights = {
        point: math.prod(
            Fraction(table[tuple(point[v] for v in scope)])
            for scope, table in zip(scopes, tables, strict=True)
        )
        for point in itertools.product(*map(range, sizes))
    }
    return text, weights


@pytest.mark.parametrize("seed", range(40))
def test_markov_networks_against_brute_force(route, seed):
    rng = random.Random(seed)
    text, weights = random_markov(rng, "e-290" if seed % 4 == 0 else "")
    observed = rng.choice(list(weights))[0]
    settings = {"assume": {0: observed}, "weights": {"1=0": 3}}
    weights = {p: w * (1 if p[1] else 3) for p, w in weights.items() if p[0] == observed}
    total = sum(weights.values())
    result = satcount.count(io.StringIO(text), "exact", **settings)
    assert Fraction(result.lower) <= total <= Fraction(result.upper) <= total * Fraction(1 + 1e-10)
    assert satcount.count(io.StringIO(text), precision="exact", **settings).count == total
    if not total:
        with pytest.raises(UsageError, match="no model"):
            satcount.marginals(io.StringIO(text), **settings)
        return
    shares = satcount.marginals(io.StringIO(text), **settings)
    assert list(shares) == list("012345")
    for var, own in shares.items():
        for state, share in own.items():
            part = sum(w for p, w in weights.items() if p[int(var)] == int(state))
            assert share == pytest.approx(float(part / total), abs=1e-12)
    drawn = satcount.sample(io.StringIO(text), 3000, **settings)
    assert len(drawn.models[0]) == sum(map(len, shares.values()))
    seen = Counter(tuple(map(int, values.values())) for values in drawn.by_name)
    assert all(weights[point] for point in seen)
    common = [p for p, w in weights.items() if w / total > 0.004]
    expected = [3000 * float(weights[p] / total) for p in common]
    if len(common) > 1:
        observed = [seen[p] for p in common]
        assert (
            chisquare(observed, [e * sum(observed) / sum(expected) for e in expected]).pvalue > 1e-5
        )


def test_a_wide_grid_agrees_with_its_formula():
    rng, side = random.Random(1), 11
    edges = [
        (v, v + step)
        for v in range(side**2)
        for step in (1, side)
        if v + step < side**2 and (step > 1 or (v + 1) % side)
    ]
    text = f"MARKOV {side**2} {'2 ' * side**2} {len(edges)} " + "".join(
        f"2 {a} {b} " for a, b in edges
    )
    text += "".join(f"4 {rng.randint(1, 9)} 1 {rng.randint(1, 9)} 2 " for _ in edges)
    formula = satcount.read(io.StringIO(text))
    assert float(
        satcount.count(io.StringIO(text)).count / satcount.count(formula, "exact").count
    ) == pytest.approx(1)
    by_circuit = satcount.marginals(formula, "exact").by_variable
    assert satcount.marginals(io.StringIO(text)).by_variable == pytest.approx(by_circuit)


def test_pgmpy_networks_and_their_files(route):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from pgmpy.inference import VariableElimination
        from pgmpy.models import DiscreteBayesianNetwork
        from pgmpy.readwrite import BIFWriter

        for seed in range(4):
            sizes = {f"X_{n}": 2 + n % 3 for n in range(7)}
            network = DiscreteBayesianNetwork.get_random(
                n_nodes=7, edge_prob=0.5, node_names=list(sizes), n_states=sizes, seed=seed
            )
            inference = VariableElimination(network)
            chance = inference.query(["X_1", "X_5"]).get_value(X_1=2, X_5=0)
            posterior = inference.query(["X_2"], {"X_1": 2, "X_5": 0}).values
            for model in network, network.to_markov_model(), str(BIFWriter(network)):
                source = (
                    (lambda m=model: io.StringIO(m))
                    if isinstance(model, str)
                    else lambda m=model: m
                )
                assert float(
                    satcount.count(source(), "exact", assume=["X_1=2", "X_5=0"]).count
                ) == pytest.approx(chance)
                shares = satcount.marginals(source(), assume={"X_1": 2, "X_5": 0})
                assert list(shares["X_2"].values()) == pytest.approx(posterior)


def test_the_commands_on_a_bayesian_network(route, cli, tmp_path):
    # .3 * .1 * .95 + .3 * .9 * .6 + .7 * .1 * .8 + .7 * .9 * .05 = .0285 + .162 + .056 + .0315
    assert cli(SERVER, "--assume=Slow=yes")[1].endswith("s wmc 0.278\n")
    assert satcount.count(SERVER).count == 1
    assert satcount.count(SERVER, assume=["-Slow=yes"]).count == Decimal("0.722")
    shares = json.loads(cli("marginals", SERVER, "--assume=Slow=yes", "--json")[1])["by_name"]
    assert shares["Disk"]["failing"] == pytest.approx(0.0845 / 0.278)
    saved = tmp_path / "server.nnf"
    assert cli("compile", SERVER, "-o", saved)[0] == 0
    assert float(cli("query", saved, "--assume=Slow=yes")[1]) == pytest.approx(0.278)
    best = json.loads(cli("query", saved, "--assume=Slow=yes", "--most-probable", "--names")[1])
    assert best == {"Load": "heavy", "Disk": "sound", "Slow": "yes"}
    assert "its states are yes, no" in cli(SERVER, "--assume=Slow=maybe")[2]
    shown = json.loads(cli("marginals", SERVER, "--project=Slow", "--json")[1])["by_name"]
    assert shown == {"Slow": pytest.approx({"yes": 0.278, "no": 0.722})}


@pytest.mark.parametrize("evidence", ["1 0 1", "1\r\n1 0 1\r\n"])
def test_evidence_files(cli, file, evidence):
    network = file("BAYES\n2\n2 2\n2\n1 0\n2 0 1\n2 0.4 0.6\n4 0.5 0.5 0.9 0.1\n", "n.uai")
    assert cli(network, "--evidence", file(evidence, "n.evid"))[1].endswith("s wmc 0.6\n")
    assert cli(network, "--evidence", file("2 0 1", "short.evid"))[0] == 1


def test_the_forms_of_a_bif_table():
    text = """network "n" { property a = "{;" ; } // (x)
        variable a { type discrete [ 2 ] { <5, 5+/-1 }; property p (1, 2); }
        variable "b" { /* c */ type discrete[3] { "u" "v w" "z" }; }
        probability ( a ) { table 0.25, 0.75 ; }
        probability ( "b" | "a" ) { %s }"""
    for table in (
        "(5+/-1) 0.333, 0.333, 0.333; (<5) .2 .8 0;",
        "default .2 .8 0; (5+/-1) .333 .333 .333;",
        "table .2 .333 .8 .333 0 .333;",
    ):
        assert satcount.count(
            io.StringIO(text % table), assume=["b=v w"], precision="exact"
        ).count == Fraction(9, 20)
    for table, message in [
        ("(<5) .2 .8 0;", "has 1 of its 2 rows"),
        ("default .2 .9 0;", "line 5: .*adds up to 1.1"),
        ("default .2 .8;", "expected 3 probabilities"),
        ("(6) .2 .8 0;", "no state '6'"),
        ("default nan .8 0;", "must be finite"),
        ("default 1e-400 1 0;", "below the limit"),
    ]:
        with pytest.raises(InputError, match=message):
            satcount.count(io.StringIO(text % table))
