"""Counter, and the peers' interfaces on top of it."""

import io
import itertools
import random
from array import array
from fractions import Fraction

import pytest

import brute
import formulas
import satcount
from internals import changed
from satcount import Counter, Formula, InputError
from satcount.compat import pyapproxmc, pyganak


def test_random_call_sequences_match_brute_force():
    for seed in range(60):
        rng, counter = random.Random(seed), Counter()
        variables = counter.new_vars(8)
        clauses, xors, weights = [], [], {}
        for _ in range(25):
            move, literals = rng.random(), formulas.literals(rng, variables, rng.randint(2, 5))
            if move < 0.15:
                counter.add_clause(literals)
                clauses.append(literals)
            elif move < 0.18:
                counter.add_xor(literals)
                xors.append(literals)
            elif move < 0.25 and abs(literals[0]) <= 4:
                weights[literals[0]] = rng.choice((0, 2, "1/3", -1))
                counter.set_weight(literals[0], weights[literals[0]])
            else:
                assume = literals[: rng.randint(0, 2)]
                project = rng.choice((None, range(1, 5), range(1, 7)))
                expected = Formula(
                    clauses + [[x] for x in assume],
                    8,
                    xors=xors,
                    project=project,
                    weights=weights or None,
                )
                result = counter.count(assume=assume, project=project)
                assert (result.count, result.satisfiable) == (
                    brute.count(expected),
                    len(brute.models(expected)) > 0,
                )


def test_later_counts_use_the_circuit(monkeypatch):
    formula = changed(formulas.mixed(3, 200, reach=7, project=False), multiplier=3)
    expected = [satcount.count(formula, "exact", assume=[var]).count for var in range(1, 12)]
    counter = Counter(formula)
    assert [counter.count("exact", assume=[var]).count for var in (1, 2)] == expected[:2]
    monkeypatch.setattr(satcount._native, "load", None)
    assert [counter.count(assume=[var]).count for var in range(1, 12)] == expected


def test_a_timeout_spoils_nothing():
    counter = Counter(formulas.random_cnf(1, 60, 150))
    truth = counter.count("exact").count
    assert not any(counter.count("exact", timeout=0).complete for _ in range(3))
    assert {counter.count("exact").count for _ in range(5)} == {truth}


def test_bad_additions_change_nothing():
    counter = Counter([[1, 2]])
    for bad in (
        lambda: counter.add_clauses([[3], [0]]),
        lambda: counter.set_weight(5, "x"),
        lambda: counter.new_vars(-1),
    ):
        with pytest.raises(InputError):
            bad()
    assert (counter.count().count, counter.formula.clauses) == (3, [[1, 2]])


@pytest.mark.parametrize(
    "text", ["w 1 0.3\n", "w 1 0.3\nc ind 1 0\n", "c p weight 1 2 0\nc p weight -1 3 0\n"]
)
def test_counting_on_the_way_changes_nothing(text):
    moves = [
        lambda counter: counter.set_weight(1, 0.3),
        lambda counter: counter.set_weight(-2, 5),
        lambda counter: counter.new_vars(1),
        lambda counter: counter.add_clause([-1, 3]),
    ]

    def final(order, counts):
        counter = Counter(io.StringIO(f"p cnf 2 1\n{text}1 2 0\n"))
        for move in order:
            move(counter)
            for _ in range(counts):
                counter.count()
        return counter.count(project=range(1, counter.num_vars + 1)).count

    for order in itertools.permutations(moves, 3):
        assert final(order, 0) == final(order, 1) == final(order, 3)
    if text == "w 1 0.3\n":
        assert final(moves[::2], 0) == Fraction(13, 10)


def ganak_calls(rng, is_weighted):
    """Weights stay within the sampling set. Outside it, pyganak's count depends on what its
    preprocessing happens to merge."""
    variables, shown = range(1, 9), rng.sample(range(1, 10), 6)
    calls = [("add_clause", formulas.literals(rng, variables, 3))]
    for _ in range(rng.randint(0, 12)):
        rows = [formulas.literals(rng, variables, rng.randint(1, 4)) for _ in range(2)]
        weight = rng.choice((0.3, 0.5, 0.875, 1, 2.5, -0.25))
        calls += rng.choice(
            [
                [("add_clause", rows[0])],
                [("add_clauses", rows)],
                [("new_vars", rng.randint(0, 2))],
                [("set_sampling_set", [*shown, rng.randint(1, 11)])],
                [("nof_vars",), ("nof_clauses",)],
                *[[("set_lit_weight", formulas.literals(rng, shown, 1)[0], weight)]]
                * 3
                * is_weighted,
            ]
        )
    return [*calls, ("nof_vars",), ("count",)]


def replay(counter, calls):
    answers = [getattr(counter, name)(*arguments) for name, *arguments in calls]
    return [answer for answer in answers if answer is not None]


@pytest.mark.parametrize("kind", ["Counter", "WeightedCounter"])
def test_random_pyganak_calls_give_the_same_answers(kind):
    original = pytest.importorskip("pyganak")
    for seed in range(150):
        calls = ganak_calls(random.Random(seed), kind == "WeightedCounter")
        ours, theirs = (replay(getattr(m, kind)(seed=1), calls) for m in (pyganak, original))
        assert ours == pytest.approx(theirs, rel=1e-9), calls
    assert pyganak.__version__ == satcount.__version__


def test_random_pyapproxmc_calls_give_the_same_answers():
    """With so few models pyapproxmc counts exactly. Version 4.4.0 forgets to double the count for
    a variable that is free, so brute force settles a difference."""
    original, agreed = pytest.importorskip("pyapproxmc"), 0
    for seed in range(150):
        rng, variables = random.Random(seed), range(1, 7)
        clauses = [[1, 2, 3], [-4, 5, -6], [-1, -2, 4], [-3, -5, 6]]
        calls = [("add_clauses", clauses[:])]
        for _ in range(rng.randint(0, 4)):
            rows = [formulas.literals(rng, variables, rng.randint(1, 4)) for _ in range(2)]
            flat = array(rng.choice("ilq"), [*rows[0], 0, *[0] * rng.randint(0, 1), *rows[1], 0])
            calls.append(
                rng.choice([("add_clause", rows[0]), ("add_clauses", rows), ("add_clauses", flat)])
            )
            clauses += rows[: 1 + (calls[-1][0] == "add_clauses")]
        calls.append(
            ("count", rng.sample(variables, rng.randint(1, 6))) if seed % 2 else ("count",)
        )
        truth = brute.count(Formula(clauses, project=calls[-1][1] if seed % 2 else None))
        ours, theirs = (replay(m.Counter(seed=seed), calls)[-1] for m in (pyapproxmc, original))
        assert ours[0] << ours[1] == truth, calls
        agreed += theirs[0] << theirs[1] == truth
    assert agreed > 120
    assert pyapproxmc.__version__ == satcount.__version__


def test_the_corners_of_the_peers():
    weighted, flat = pyganak.WeightedCounter(), pyapproxmc.Counter()
    weighted.add_clause([1, 2])
    weighted.set_lit_weight(1, 0.3)
    flat.add_clauses(array("i", [1, 2, 0, 0, 3, 0]))
    assert (weighted.count(), flat.count()) == (1.3, (3, 0))


def test_the_pyapproxmc_interface():
    counter = pyapproxmc.Counter(verbosity=0, seed=2, epsilon=0.5, delta=0.1)
    counter.add_clause(range(1, 4))
    counter.add_clauses(array("q", [3, 20, 0]))
    assert counter.count() == (11, 16)
    assert counter.count(range(1, 3)) == (1, 2)
    counter.add_clauses([[1], [-1]])
    assert counter.count() == (0, 0)
    with pytest.raises(ValueError, match="epsilon"):
        pyapproxmc.Counter(epsilon=-1)
