"""What the one scheduler gives to every query: threads, workers, progress and checkpoints."""

import hashlib
import json
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest

import brute
import formulas
import satcount
from internals import only, share_at_once, stop_at_every
from satcount import Formula, UsageError
from satcount.core import tuning
from satcount.encode.networks.network import Network
from satcount.parallel.local import LocalSearches
from satcount.parallel.tree import Tree
from satcount.portfolio.queries import count
from satcount.portfolio.strategies.search import Search

EXAMPLES = Path(__file__).parent.parent / "examples"
SERVER = EXAMPLES / "server.bif"
ENDLESS = formulas.random_cnf(1, 400, 1200)


def chain_of_blocks(seed):
    clauses = [
        [x + 13 * block * (1 if x > 0 else -1) for x in clause]
        for block in range(4)
        for clause in formulas.random_cnf(10 * seed + block, 18, (30, 42)[seed % 2])
    ]
    return Formula(clauses, 57, project=range(1, 50) if seed % 3 == 2 else None)


@pytest.fixture
def splits(monkeypatch):
    """Every search is shared at once. It lists the parts that were handed over."""
    share_at_once(monkeypatch)
    monkeypatch.setattr(tuning, "shared_step", 1500)
    seen, split = [], Tree.split
    monkeypatch.setattr(Tree, "split", lambda *given: (seen.append(1), split(*given))[1])
    return seen


def assert_same_function(circuit, formula):
    weights = {var: Fraction(var, 7) for var in range(1, 50)}
    truth = satcount.count(formula, "cachet", weights=weights, precision="exact").count
    assert circuit.count(weights=weights, precision="exact") == truth


@pytest.mark.parametrize("helpers", ["threads", "executor"])
def test_a_shared_compilation_gives_the_same_function(splits, helpers):
    with ThreadPoolExecutor(2) as pool:
        settings = {"threads": 3} if helpers == "threads" else {"executor": pool}
        for formula in map(chain_of_blocks, range(9)):
            assert_same_function(satcount.compile(formula, **settings), formula)
    assert len(splits) > 20


@pytest.mark.parametrize("query", [satcount.compile, satcount.marginals, satcount.sample])
def test_a_query_goes_on_from_its_checkpoint(query, splits, monkeypatch, tmp_path):
    formula, found, attempts = chain_of_blocks(0), None, 0
    method = "circuit" if query is satcount.sample else "exact"
    with monkeypatch.context() as patch:
        stop_at_every(patch, LocalSearches, "_work", 80)
        while found is None or not getattr(found, "complete", True):
            assert (attempts := attempts + 1) < 300
            with suppress(TimeoutError):
                found = query(formula, method=method, threads=1, checkpoint=tmp_path / "kept")
    assert attempts > 2
    if query is satcount.compile:
        assert_same_function(found, formula)
    elif query is satcount.marginals:
        assert found == pytest.approx(satcount.compile(formula, threads=1).marginals())
    else:
        assert all(set(clause) & set(found.models[0]) for clause in formula.clauses)


def test_a_checkpoint_of_one_query_is_refused_by_another(tmp_path):
    satcount.compile([[1, 2]], checkpoint=tmp_path / "kept")
    with pytest.raises((UsageError, satcount.InputError), match="checkpoint"):
        satcount.count([[1, 2]], checkpoint=tmp_path / "kept")


@pytest.mark.usefixtures("clock_of_polls")
def test_a_checkpoint_keeps_the_samples_so_far(tmp_path):
    formula, path = formulas.random_cnf(1, 30, 60), tmp_path / "kept"
    runs = [satcount.sample(formula, 10**6, timeout=0.02, checkpoint=path).models for _ in "12"]
    assert 0 < len(runs[0]) < len(runs[1]) and runs[1][: len(runs[0])] == runs[0]
    assert runs[1][len(runs[0]) :][:20] != runs[0][:20]


@pytest.mark.usefixtures("clock_of_polls")
@pytest.mark.parametrize("query", [satcount.compile, satcount.marginals, satcount.sample])
def test_every_query_reports_progress(query):
    seen = []
    with suppress(TimeoutError):
        query(ENDLESS, method="exact", timeout=0.6, progress=seen.append)
    assert len(seen) > 1 and all(step.phase and str(step) for step in seen)


def test_samples_and_marginals_do_not_depend_on_their_helpers():
    formula = formulas.random_cnf(1, 40, 100)
    alone = satcount.sample(formula, 30, threads=1), satcount.marginals(formula, threads=1)
    with ThreadPoolExecutor(2) as pool:
        for settings in {"threads": 2}, {"executor": pool}:
            assert satcount.sample(formula, 30, **settings).models == alone[0].models
            assert satcount.marginals(formula, **settings) == pytest.approx(alone[1])


def test_a_circuit_keeps_the_weights_that_it_was_compiled_with():
    assert satcount.compile([[1, 2]], probabilities={1: 0.25, 2: 0.5}).count() == Fraction(5, 8)


@pytest.mark.parametrize("method", ["auto", "approx", "exact"])
def test_epsilon_zero_goes_on_until_the_count_is_exact(method):
    formula = formulas.random_cnf(1, 60, 100)
    result = satcount.count(formula, method, epsilon=0)
    assert (result.guarantee, result.count) == ("exact", satcount.count(formula, "cachet").count)
    assert satcount.count(formula).guarantee == "pac"


@pytest.mark.usefixtures("clock_of_polls")
def test_epsilon_zero_tightens_a_stopped_interval(monkeypatch):
    formula = Formula(formulas.random_cnf(1, 50, 60))
    truth = satcount.count(formula, "cachet").count
    only(monkeypatch, Search, *count.ESTIMATORS)
    monkeypatch.setattr(tuning, "exact_delay", 1e15)
    monkeypatch.setattr(tuning, "enumerate_instead", 0)
    short, long = (satcount.count(formula, epsilon=0, delta=1e-3, timeout=t) for t in (0.01, 0.3))
    assert short.lower <= long.lower <= truth <= long.upper <= short.upper
    assert long.upper < 1.2 * long.lower and long.upper - long.lower < short.upper - short.lower


@pytest.mark.parametrize("method", ["exact", "sampling"])
def test_joint_marginals_match_brute_force(method):
    for seed in range(20):
        formula = Formula(formulas.random_cnf(seed, 10, 18), 10)
        models = list(map(int, brute.models(formula)))
        seen = Counter(tuple(bool(m >> (var - 1) & 1) for var in (2, 7, 3)) for m in models)
        joint = satcount.marginals(formula, method, joint=[2, 7, 3], delta=1e-6)
        assert joint.keys() <= seen.keys() and (joint.error == 0) == (method == "exact")
        for key, times in seen.items():
            assert joint.get(key, 0) == pytest.approx(times / len(models), abs=joint.error + 1e-12)


def test_joint_marginals_of_a_network_and_of_a_number(cli):
    expected = {("heavy", "yes"): 0.3 * (0.1 * 0.95 + 0.9 * 0.6), ("light", "no"): 0.7 - 0.0875}
    for source in SERVER, satcount.compile(SERVER):
        joint = satcount.marginals(source, joint=["Load", "Slow"])
        assert len(joint) == 4 and {key: joint[key] for key in expected} == pytest.approx(expected)
    assert "heavy" in cli("marginals", SERVER, "--joint", "Load,Slow")[1]
    z3 = pytest.importorskip("z3")
    x, y = z3.BitVecs("x y", 12)
    leak = satcount.marginals(y == x & 0x801, joint=[y])
    assert leak == pytest.approx({(value,): 0.25 for value in (0, 1, 0x800, 0x801)})


def test_a_projected_network_sums_over_its_other_variables():
    assert satcount.count(SERVER, project=["Slow"], assume=["Load=heavy"]).count == Fraction(3, 10)
    assert satcount.sample(SERVER, 3, project=["Slow"]).by_name[0].keys() == {"Slow"}


def test_a_network_is_not_encoded_for_a_query_that_its_tables_answer(monkeypatch):
    monkeypatch.setattr(Network, "encoded", None)
    network = pickle.loads(pickle.dumps(satcount.read(SERVER)))
    assert float(satcount.count(network, assume=["Slow=yes"]).count) == pytest.approx(0.278)
    assert satcount.marginals(network)["Slow"]["yes"] == pytest.approx(0.278)
    assert len(satcount.sample(network, 2).models) == 2


def test_a_circuit_has_marginals_by_name():
    shares = satcount.compile(EXAMPLES / "bike.uvl").marginals(["Motor"])
    assert shares["Motor"] == 1 and shares["Bike"] == shares[1] == 1


@pytest.mark.parametrize("command", ["count", "marginals", "support"])
def test_json_says_how_to_repeat_the_run(cli, file, command):
    path = file("p cnf 3 1\n1 2 0\n")
    run = json.loads(cli(command, path, "--json", "--project", "1,2")[1])["run"]
    assert run["version"] == satcount.__version__ and run["options"]["project"] == [1, 2]
    assert run["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
