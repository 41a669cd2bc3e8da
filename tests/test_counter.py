"""Counter, and the peers' interfaces on top of it."""

import random
from array import array

import pytest

import brute
import formulas
import satcount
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
    formula = formulas.mixed(3, 200, reach=7, project=False)._with(multiplier=3)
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


def test_pyganak_programs_give_the_same_answers():
    original = pytest.importorskip("pyganak")

    def program(module, seed, kind):
        formula = formulas.mixed(seed, 12, xors=False, project=True)
        counter = getattr(module, kind)(verbose=0, seed=1)
        counter.new_vars(3)
        counter.add_clauses(formula.clauses[1:])
        counter.add_clause([1, 2, -12])
        if seed % 2:
            counter.set_sampling_set([1, *formula.project, 13])
        if kind == "WeightedCounter":
            counter.set_lit_weight(1, 0.3)
            counter.set_lit_weight(-1, 0.9)
        return counter.nof_vars(), counter.nof_clauses(), counter.count()

    for seed in range(20):
        for kind in "Counter", "WeightedCounter":
            assert program(pyganak, seed, kind) == pytest.approx(
                program(original, seed, kind), rel=1e-12
            )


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
