"""The best choice, against brute force."""

import io
import itertools
import json
import math
import pickle
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
import z3

import brute
import satcount
from formulas import as_dimacs, endless, literals, mixed, random_cnf
from satcount import Formula, InputError, UsageError
from satcount.core import tuning
from satcount.core.formula import unwrapped
from satcount.engine.bounds import Bounds
from satcount.methods.maximize.incumbent import Choice, Incumbent
from satcount.portfolio.maximizers.estimate import MaxCount
from satcount.portfolio.maximizers.search import BranchAndBound
from satcount.portfolio.queries import maximize as query
from satcount.portfolio.strategy import Strategy
from satcount.prepare.prepared import Instance
from test_networks import random_markov

EXAMPLES = Path(__file__).parent.parent / "examples"


def counts_by_choice(formula, over):
    shown = sorted({*brute.counted_variables(formula), *over})
    weights, counts = formula.weights or {}, Counter()
    for point in brute.projections(formula, shown).tolist():
        model = [var if point >> (var - 1) & 1 else -var for var in shown]
        choice = tuple(x for x in model if abs(x) in over)
        counts[choice] += math.prod(weights.get(x, 1) for x in model) * formula.multiplier
    return counts


def holds(best, counts, choice=None):
    """Checks all that a result claims."""
    most = max(counts.values(), default=0)
    own = 0 if best.model is None else counts[tuple(best.model) if choice is None else choice]
    assert Fraction(best.lower) <= own
    assert best.upper is None or most <= Fraction(best.upper)
    if best.guarantee == "exact":
        assert Fraction(best.upper) <= Fraction(best.lower) * (1 + Fraction(1, 10**6))
        assert (best.model is None) == (most == 0)
        assert abs(Fraction(best.estimate) - most) <= most / 10**6


def random_question(seed, size=None):
    rng = random.Random(seed)
    formula = mixed(seed, size, weights=seed % 2, signed=False)
    over = rng.sample(range(1, formula.num_vars + 1), rng.randint(0, formula.num_vars))
    return formula, over, counts_by_choice(formula, over)


class Idle(Strategy):
    name = "idle"

    def run(self, prepared):
        prepared.meter.charge(prepared.time_slice)
        yield


@pytest.mark.parametrize("search_first", [True, False])
def test_random_formulas(monkeypatch, search_first):
    """Where the search goes last, it has the others' choice as its threshold."""
    if not search_first:
        monkeypatch.setattr(BranchAndBound, "is_ready", lambda _self, own: own.stage >= 4)
        monkeypatch.setattr(tuning, "slice_base", 20_000)
    for seed in range(300 if search_first else 60):
        formula, over, counts = random_question(seed)
        best = satcount.maximize(formula, over, epsilon=0)
        assert (best.guarantee, best.confidence, best.complete) == ("exact", 1, True)
        holds(best, counts)


def test_the_search_on_larger_formulas_agrees_with_a_count_for_each_choice(monkeypatch):
    monkeypatch.setattr(query, "ON_CLAUSES", [BranchAndBound])
    for seed in range(24):
        formula = mixed(seed, 50, reach=8, weights=seed % 2, signed=False, project=False)
        formula = formula if seed % 3 else Formula(random_cnf(seed, 40, 130))
        over, circuit = range(1, formula.num_vars, 6), satcount.compile(formula)
        choices = itertools.product(*((x, -x) for x in over))
        holds(
            satcount.maximize(formula, over),
            {c: circuit.count(c, precision="exact") for c in choices},
        )


def test_with_every_variable_chosen_it_is_the_heaviest_model():
    for seed in range(12):
        formula = mixed(seed, 120, reach=7, weights=True, signed=False, project=False)
        best, heaviest = (
            satcount.maximize(formula, epsilon=0),
            satcount.compile(formula).most_probable(),
        )
        weight = 0 if heaviest is None else math.prod(formula.weights.get(x, 1) for x in heaviest)
        assert Fraction(best.lower) <= weight * Fraction(1 + 1e-9) and weight <= best.upper


@pytest.mark.usefixtures("clock_of_polls")
def test_stopped_runs_keep_their_bounds(monkeypatch):
    monkeypatch.setattr(BranchAndBound, "is_ready", lambda _self, _prepared: False)
    monkeypatch.setattr(tuning, "choice_head_start", 0)
    stopped_with_a_choice = 0
    for seed in range(45):
        formula, over, counts = random_question(seed, 14)
        best = satcount.maximize(formula, over, epsilon=0, delta=1e-4, timeout=0.002 * (1 + seed))
        holds(best, counts)
        stopped_with_a_choice += not best.complete and best.model is not None
    assert stopped_with_a_choice > 5


def test_the_estimate_keeps_its_promise(monkeypatch):
    monkeypatch.setattr(query, "ON_CLAUSES", [Idle, MaxCount])
    labels = set()
    for seed in range(30):
        formula = mixed(seed, 10, weights=seed % 2, signed=False)
        if any((counts := counts_by_choice(formula, over := [1, 2, 3, 4, 5])).values()):
            best = satcount.maximize(formula, over, epsilon=0.3, delta=0.001)
            holds(best, counts)
            labels.add((best.guarantee, best.confidence))
            assert (
                Fraction(best.upper) / Fraction("1.3")
                <= best.estimate
                <= Fraction(best.lower) * Fraction("1.3")
            )
    assert labels == {("pac", 0.999), ("exact", 1)}


def test_a_small_gap_is_not_taken_for_rounding():
    incumbent = Incumbent(Bounds(instance := Instance(unwrapped(Formula([[1]], weights={1: 1.5})))))
    incumbent.bounds.at_most(instance, 1)
    incumbent.offer(Choice([1], Decimal("0.9999999994999"), Decimal("0.9999999995")))
    assert incumbent.proved() is None
    incumbent.offer(Choice([1], Decimal("0.9999999999999"), Decimal(1)))
    assert incumbent.proved().guarantee == "exact"


def test_with_a_multiplier_of_zero_no_choice_counts():
    best = satcount.maximize(Formula([[1, 2]], multiplier=0), [1])
    assert (best.model, best.lower, best.upper, best.guarantee) == (None, 0, 0, "exact")


@pytest.mark.parametrize("slice_base", [200_000, 20])
def test_random_networks(monkeypatch, slice_base):
    """With tiny slices, the buckets are split and the search has work to do."""
    monkeypatch.setattr(tuning, "slice_base", slice_base)
    monkeypatch.setattr(tuning, "slice_per_literal", slice_base // 10_000)
    for seed in range(120):
        rng = random.Random(seed)
        text, weights = random_markov(rng, "e-290" if seed % 4 == 0 else "")
        over, observed = (
            sorted(rng.sample(range(6), rng.randint(0, 6))),
            rng.choice(list(weights))[0],
        )
        counts = Counter()
        for point, weight in weights.items():
            counts[tuple(point[v] for v in over)] += (
                weight * (point[0] == observed) * (1 if point[1] else 3)
            )
        best = satcount.maximize(io.StringIO(text), over, assume={0: observed}, weights={"1=0": 3})
        assert best.guarantee == "exact"
        holds(best, counts, tuple(int(best.by_name[str(v)]) for v in over if best.model))


def ising(size, seed):
    rng, nodes = random.Random(seed), range(size * size)
    links = [(a, a + 1) for a in nodes if (a + 1) % size] + [(a, a + size) for a in nodes[:-size]]
    scopes = " ".join(f"2 {a} {b}" for a, b in links)
    tables = " ".join(
        "4 " + " ".join(f"{rng.uniform(0.1, 2):.2f}" for _ in range(4)) for _ in links
    )
    return satcount.read(
        io.StringIO(f"MARKOV {len(nodes)} {'2 ' * len(nodes)} {len(links)} {scopes} {tables}")
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_grid_agrees_with_its_joint_distribution(monkeypatch, clock_of_polls, seed):
    grid, over = ising(7, seed), random.Random(seed).sample(range(49), 8)
    total, joint = satcount.count(grid, "exact").count, satcount.marginals(grid, joint=over)
    monkeypatch.setattr(tuning, "slice_base", 100)
    monkeypatch.setattr(tuning, "slice_per_literal", 0)
    for timeout in (None, 0.01, 0.02, 0.04):
        best, most = (
            satcount.maximize(grid, over, timeout=timeout),
            max(joint.values()) * float(total),
        )
        own = joint[tuple(best.by_name[str(v)] for v in over)] * float(total) if best.model else 0
        assert best.lower <= own * (1 + 1e-9) and (
            best.upper is None or most <= best.upper * 1000001 / 1000000
        )
        assert timeout or (best.guarantee, own) == ("exact", most)


@pytest.mark.parametrize(
    ("name", "assume"),
    [
        ("bike.uvl", ["Motor"]),
        ("server.bif", ["Slow=yes"]),
        ("pressure-tank.xml", []),
        ("laptop.cnf", []),
    ],
)
def test_models_of_other_formats_by_name(name, assume):
    model = satcount.read(EXAMPLES / name)
    over = list(satcount.marginals(model).by_name)[1:4]
    joint = satcount.marginals(model, joint=over, assume=assume)
    total, best = (
        satcount.count(model, "exact", assume=assume).count,
        satcount.maximize(model, over, assume=assume),
    )
    assert joint[tuple(best.by_name[x] for x in over)] == pytest.approx(max(joint.values()))
    assert float(best.estimate) == pytest.approx(max(joint.values()) * float(total))


def test_numbers_cubes_and_linear_constraints():
    key, secret, output = z3.BitVecs("key secret output", 5)
    best = satcount.maximize(
        output == secret * key, [key], project=[output], assume={"key[0]": False}
    )
    assert (best.lower, best.by_name["key"] % 4) == (16, 2)
    knapsack = io.StringIO("3 x1 +4 x2 +5 x3 +1 x4 +1 x5 <= 6 ;\n1 x1 +1 x2 >= 1 ;\n")
    assert satcount.maximize(knapsack, ["x1", "x2"]).estimate == 4
    for seed in range(20):
        rng = random.Random(seed)
        cubes = Formula(
            cubes=[literals(rng, range(1, 9), 3) for _ in range(4)], num_vars=8, multiplier=3
        )
        holds(satcount.maximize(cubes, [2, 4, 6]), counts_by_choice(cubes, [2, 4, 6]))


def test_the_command(cli, file):
    path = file("c max 1 2 0\nc ind 3 4 0\np cnf 5 3\n-1 3 0\n2 4 5 0\n2 4 -5 0\n")
    status, output, messages = cli("maximize", path, "--json")
    found = json.loads(output)
    assert (status, messages, found["model"], found["by_name"]) == (
        0,
        "",
        [-1, 2],
        {"1": False, "2": True},
    )
    assert found["lower"] == found["upper"] == found["estimate"] == "4"
    assert (found["guarantee"], found["confidence"], found["complete"]) == ("exact", 1, True)
    assert "choice     1=False, 2=True\ncount      4" in cli("maximize", path)[1]
    assert json.loads(cli("maximize", path, "--over", "3", "--json")[1])["lower"] == "2"
    assert satcount.maximize(pickle.loads(pickle.dumps(satcount.read(path)))).model == [-1, 2]


def test_a_query_file(cli, file):
    network = file("MARKOV 2 2 3 1 2 0 1 6 1 1 1 0 0 2.5", "n.uai")
    found = json.loads(cli("maximize", network, "--query", file("1\n0\n", "q"), "--json")[1])
    assert (found["by_name"], found["estimate"]) == ({"0": "0"}, "3")
    assert json.loads(cli("maximize", network, "--json")[1])["by_name"] == {"0": "1", "1": "2"}
    status, _, message = cli("maximize", network, "--query", file("2 0", "q"))
    assert status == 1 and "how many variables are chosen" in message


def test_a_run_without_a_model_in_time(cli, file, clock_of_polls):
    status, output, _ = cli("maximize", file(as_dimacs(endless(), 272)), "--timeout", 0.1, "--json")
    assert (status, json.loads(output)["model"], json.loads(output)["guarantee"]) == (
        3,
        None,
        "bounds",
    )


def test_bad_questions_are_refused(file):
    with pytest.raises(UsageError, match="over names variable 9"):
        satcount.maximize([[1, 2]], [9])
    with pytest.raises(UsageError, match="negative"):
        satcount.maximize([[1, 2]], [1], weights={2: -1, -2: 1})
    with pytest.raises(InputError, match="`c max` line names variable 7"):
        satcount.maximize(file("p cnf 2 1\nc max 7 0\n1 2 0\n"))
