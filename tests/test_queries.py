import collections
import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import brute
import formulas
import satcount
from internals import changed
from satcount import Formula, UsageError, _native


def distribution(formula, assume=(), changes=None):
    """Each projected model with these literals, and its weight."""
    weights = (formula.weights or {}) | (changes or {})
    variables = brute.counted_variables(formula)
    models = (
        tuple(v if point >> (v - 1) & 1 else -v for v in variables)
        for point in brute.projections(formula)
    )
    return {m: math.prod(weights.get(x, 1) for x in m) for m in models if set(assume) <= set(m)}


def questions(seeds, *, signed=False):
    for seed in seeds:
        rng = random.Random(seed)
        formula = formulas.mixed(seed, rng.randint(1, 9), weights=seed % 2, signed=signed)
        variables = list(brute.counted_variables(formula))
        circuit = satcount.compile(formula)
        for _ in range(3):
            assume = formulas.literals(rng, variables, rng.randint(0, 2))
            changes = (
                formulas.random_weights(rng, variables, signed) if rng.random() < 0.5 else None
            )
            yield circuit, assume, changes, distribution(formula, assume, changes)


def test_counts_under_assumptions_and_new_weights():
    for circuit, assume, changes, models in questions(range(200), signed=True):
        total = sum(models.values())
        assert circuit.count(assume, changes) == total
        assert (
            abs(Fraction(circuit.count(assume, changes, precision="float")) - total)
            <= abs(total) / 10**13
        )


def test_marginals_and_the_most_probable_model():
    for circuit, assume, changes, models in questions(range(200)):
        total = sum(models.values())
        best = circuit.most_probable(assume, changes)
        if not total:
            assert best is None
            with pytest.raises(UsageError, match="no model"):
                circuit.marginals(assume, changes)
            continue
        assert models[tuple(best)] == max(models.values())
        shares = {
            v: float(Fraction(sum(w for m, w in models.items() if v in m)) / total)
            for v in circuit.variables
        }
        assert circuit.marginals(assume, changes) == pytest.approx(shares, rel=1e-12, abs=0)


def test_backbone_and_enumeration_ignore_weights():
    for circuit, assume, _, models in questions(range(200), signed=True):
        assert sorted(map(tuple, circuit.models(assume))) == sorted(models)
        common = sorted(set.intersection(*map(set, models)), key=abs) if models else None
        assert circuit.backbone(assume) == common


def test_enumeration_is_lazy():
    first = list(itertools.islice(satcount.compile([[1, 2], [3, 200]]).models(), 50))
    assert len(set(map(tuple, first))) == 50


def fit(samples, models):
    """The p-value of a chi-square test, with rare models pooled."""
    seen, total = collections.Counter(map(tuple, samples)), sum(models.values())
    assert all(models[model] > 0 for model in seen)
    observed, expected = collections.Counter(), collections.Counter()
    for model, weight in models.items():
        mean = float(Fraction(weight) / total) * len(samples)
        cell = model if mean >= 10 else max(models, key=models.get)
        observed[cell] += seen[model]
        expected[cell] += mean
    return (
        stats.chisquare(list(observed.values()), list(expected.values())).pvalue
        if len(expected) > 1
        else None
    )


@pytest.mark.parametrize("always_exact", [False, True])
def test_samples_pass_a_chi_square_test(always_exact, monkeypatch):
    sampler = _native.Sampler
    monkeypatch.setattr(
        _native, "Sampler", lambda question, seed: sampler(question, seed, always_exact)
    )
    values = [
        fit(circuit.sample(3000, assume, changes, seed=index), models)
        for index, (circuit, assume, changes, models) in enumerate(questions(range(70)))
        if sum(models.values())
    ]
    values = [value for value in values if value is not None]
    assert len(values) > 60
    assert min(values) > 1e-5 and stats.kstest(values, "uniform").pvalue > 0.005


def test_the_chi_square_test_can_fail():
    formula = Formula([[1, 2, 3]])
    assert (
        fit(satcount.compile(formula).sample(3000, weights={1: 1.3}), distribution(formula)) < 1e-5
    )


def test_seeds():
    circuit = satcount.compile([range(1, 40)])
    assert circuit.sample(3, seed=5) == circuit.sample(3, seed=5) != circuit.sample(3, seed=6)
    assert circuit.sample(3) != circuit.sample(3)


def test_batches_equal_single_counts():
    for seed in range(60):
        rng = random.Random(seed)
        formula = changed(formulas.mixed(seed, 12, weights=seed % 2, project=False), multiplier=3)
        circuit = satcount.compile(formula)
        rows = [formulas.literals(rng, range(1, 13), rng.randint(0, 3)) for _ in range(37)]
        columns = {
            x: [rng.choice((0, 0.25, 3)) for _ in rows]
            for x in formulas.literals(rng, range(1, 13), seed % 3)
        }
        singles = [
            circuit.count(row, {x: c[i] for x, c in columns.items()}, precision="exact")
            for i, row in enumerate(rows)
        ]
        assert circuit.count_batch(rows, columns, output="exact").tolist() == singles
        padded = np.array([row + [0] * (3 - len(row)) for row in rows])
        assert circuit.count_batch(padded, columns) == pytest.approx(
            list(map(float, singles)), rel=1e-12, abs=0
        )


def test_batches_beyond_the_range_of_a_float():
    circuit = satcount.compile([[v, v + 1] for v in range(1, 3000, 2)])
    logs = circuit.count_batch([[], [-1], [-1, -2]], output="log2")
    assert logs == pytest.approx([1500 * math.log2(3), 1499 * math.log2(3), -math.inf])
    with pytest.raises(UsageError, match="beyond the range"):
        circuit.count_batch([[1]])
    tiny = satcount.compile([[1], [2], [3]]).count_batch(
        weights={v: [1, 1e-200] for v in (1, 2, 3)}, output="log2"
    )
    assert tiny == pytest.approx([0, -600 * math.log2(10)])


def test_variables_that_occur_nowhere_are_answerable():
    circuit = satcount.compile(Formula([[1, 2]], 3_000_000))
    assert circuit.count([2_999_999], {-7: 3}) == 3 << 2_999_998
    assert circuit.backbone([-1, 99]) == [-1, 2, 99]


def test_bad_questions():
    circuit = satcount.compile([[1, 2, 3]], project=[1, 2])
    for ask, message in [
        (lambda: circuit.count([3]), "outside the projection"),
        (lambda: circuit.count(weights={9: 1}), "only 3"),
        (lambda: circuit.marginals(weights={1: -1}), "negative"),
        (lambda: circuit.sample(1, [1, -1]), "no model"),
        (lambda: circuit.sample(-1), "n must be"),
        (lambda: circuit.count_batch([1, 2]), "a row of literals"),
        (lambda: circuit.count_batch([[1]], {1: [1, 2]}), "one length"),
        (lambda: circuit.count_batch(weights={1: [math.nan]}), "finite"),
        (lambda: circuit.save("never written", "bdd"), "format must be"),
    ]:
        with pytest.raises(UsageError, match=message):
            ask()


def test_names_come_from_comments_but_not_from_prose(file):
    text = "c 1 First\nc 2 Second one\nc 4$ _aux\nc 7 nodes in all\nc 99 Beyond\np cnf 9 0\n"
    assert satcount.read(file(text)).names == {1: "First", 2: "Second one", 4: "_aux"}


def test_commands(cli, file):
    path = file("c 1 One\np cnf 3 2\n1 2 0\n-3 0\n")
    assert cli("query", path, "--assume=-1", "--weights=2=1/3")[1] == "1/3\n"
    assert cli("query", path, "--batch", file("1 0\n\n-1,-2\n0\n", "batch.txt"))[1] == "2\n0\n3\n"
    assert cli("query", path, "--backbone")[1] == "-3 0\n"
    assert (
        json.loads(cli("query", path, "--backbone", "--assume=3", "--json")[1])["backbone"] is None
    )
    assert cli("query", path, "--most-probable", "--weights=-1=5")[1] == "-1 2 -3 0\n"
    assert sorted(cli("query", path, "--models")[1].splitlines()) == [
        "-1 2 -3 0",
        "1 -2 -3 0",
        "1 2 -3 0",
    ]
    shares = json.loads(cli("marginals", path, "--json", "--assume=2")[1])
    assert shares["marginals"] == {"1": 0.5, "2": 1, "3": 0}
    assert shares["names"] == {"1": "One"}
    assert cli("sample", path, "-n", 2, "--assume=-2")[1] == "1 -2 -3 0\n" * 2
    status, _, err = cli("query", path, "--batch", file("1\nx\n", "batch.txt"))
    assert status == 1 and "batch.txt: line 2" in err
