"""Every trial that feeds Markov's inequality has a mean of at most the count. The mean is exact:
each outcome of the tosses is walked, under budgets small enough to run out."""

import itertools
import math
import random
from dataclasses import replace

import pytest

import brute
import formulas
import satcount
from satcount import Formula, _native
from satcount.calls.registry import METHODS
from satcount.codes.families import Hash
from satcount.codes.markov import MarkovBound
from satcount.core import tuning
from satcount.methods.decimation import trials as decimation
from satcount.methods.hashing import mbound
from satcount.methods.hashing.anytime import Epoch
from satcount.oracle.native import NativeOracle
from satcount.portfolio.queries import count
from satcount.portfolio.strategies.cells import Cells
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream

NATIVE_COINS = {"cutset", "annealing"}
"""Their tosses cannot be scripted from here, nor can those of most of `auto`'s strategies for
bounds. test_relaxation.py and test_population.py check their means."""
VARIANTS = [
    (name, {})
    for name, method in METHODS.items()
    if "cnf" in method.accepts and name not in NATIVE_COINS
] + [
    ("samplecount", {"biased_coin": False}),
    ("mbound", {"hybrid": True, "rows": 3}),
]
UNBIASED = {"auto", "samplecount", "sampleminisat", "bpcount", "mbound"}


class ScriptedCoin(Stream):
    """Each toss that is compared with a chance comes out as the script says, and then as False."""

    def __init__(self, script):
        super().__init__("scripted")
        self.script, self.used, self.chance = script, 0, 1.0

    def child(self, label):
        return self if label == "coin" else super().child(label)

    def units(self):
        return itertools.repeat(self)

    def __ge__(self, chance):
        outcome = self.used < len(self.script) and self.script[self.used]
        self.used += 1
        self.chance *= 1 - chance if outcome else chance
        return outcome


def apart(prepared):
    """Its own meter ends with its run."""
    return replace(prepared, meter=_native.Meter(lambda: None))


def mean_of_decimation(prepared, trial):
    mean, scripts = 0, [()]
    while scripts:
        coin = ScriptedCoin(script := scripts.pop())
        outcome = decimation.run_trial(apart(prepared), replace(trial, stream=coin))
        mean += coin.chance * 2**outcome.log2
        scripts += [(*script, *[False] * more, True) for more in range(coin.used - len(script))]
    return mean * float(prepared.factor)


class WithParities:
    """The rows of a family, with these parities."""

    def __init__(self, family, parities):
        self.family, self.parities = family, parities

    def draw(self, width, level, stream, meter):
        drawn = self.family.draw(width, level, stream, meter)

        def row(index):
            bits = int.from_bytes(drawn.row(index), "little") % (1 << width)
            return (bits | (self.parities >> index & 1) << width).to_bytes(width // 8 + 1, "little")

        return Hash(width, row)


def mean_of_cells(prepared, family, level, estimate):
    families = (WithParities(family, parities) for parities in range(1 << level))
    return sum(map(estimate, families)) / (1 << level) * prepared.factor


def hard_to_refute(seed, weighted):
    """Near the threshold, so that many a side is empty and takes some conflicts to refute."""
    rng = random.Random(seed)
    weights = {var: rng.choice((3, 0.25)) for var in range(1, 15)} if weighted else None
    shown = range(1, 15) if seed % 3 == 2 else None
    clauses = formulas.random_cnf(seed, 16, rng.randint(52, 62))
    return Formula(clauses, 16, project=shown, weights=weights)


@pytest.fixture
def trials_of(monkeypatch):
    """Runs a method. If it uses Markov's inequality, returns for each kind of its trials a function
    from a budget to the mean."""
    found, added = {}, []
    steps, count_cell, cell = decimation.trial_steps, mbound._count_cell, Epoch._cell

    def spy_on_decimation(prepared, trial):
        found.setdefault(
            "decimation",
            lambda ticks: mean_of_decimation(prepared, replace(trial, ticks=ticks, residual=3)),
        )
        return steps(prepared, trial)

    def spy_on_hybrid(prepared, work):
        def mean(ticks):
            def estimate(family):
                return 2 ** count_cell(
                    prepared, (replace(probe, family=family, ticks=ticks), *rest)
                )

            return mean_of_cells(prepared, probe.family, probe.level, estimate)

        probe, *rest = work
        found.setdefault("hybrid", mean)
        return count_cell(prepared, work)

    def spy_on_epoch(epoch, family, level, limit):
        def mean(ticks):
            def estimate(family):
                hashing = family.draw(prepared.support_size, 3, Stream(ticks), prepared.meter)
                return 8 * finish(oracle.count_within(hashing, 3, 8, ticks)).found

            oracle = NativeOracle(prepared)
            return mean_of_cells(prepared, family, 3, estimate)

        prepared = apart(epoch._prepared)
        found.setdefault("cells", mean)
        return cell(epoch, family, level, limit)

    def run(formula, method, options):
        found.clear()
        added.clear()
        satcount.count(formula, method, threads=1, epsilon=6, **options)
        return dict(found) if added else None

    monkeypatch.setattr(decimation, "trial_steps", spy_on_decimation)
    monkeypatch.setattr(count, "BOUNDS", (Cells,))
    monkeypatch.setattr(mbound, "_count_cell", spy_on_hybrid)
    monkeypatch.setattr(Epoch, "_cell", spy_on_epoch)
    monkeypatch.setattr(MarkovBound, "add", lambda *_, **__: added.append(True))
    monkeypatch.setattr(tuning, "bounds_delay", -(10**7))
    return run


@pytest.mark.parametrize(("method", "options"), VARIANTS, ids=str)
def test_the_mean_of_a_trial_is_at_most_the_count(method, options, trials_of):
    if any(option.name == "residual" for option in METHODS[method].options):
        options = options | {"residual": 3, "trials": 1}
    claims = method in UNBIASED and (method != "mbound" or bool(options))
    walked = 0
    for seed in range(30 if claims else 2):
        formula = hard_to_refute(seed, seed % 2 and "weighted" in METHODS[method].accepts)
        if (means := trials_of(formula, method, options)) is None:
            continue
        assert means, "these trials are of a kind that this test cannot walk yet"
        truth = float(brute.count(formula))
        for mean, ticks in itertools.product(means.values(), (20, 150, 500, 10**7)):
            value = mean(ticks)
            assert value <= truth * (1 + 1e-9), (seed, ticks)
            walked += math.isclose(value, truth)
    assert (walked > 10) == claims


def test_the_walk_sees_a_bias(trials_of, monkeypatch):
    """Without its safety checks a trial is biased, and the method then claims nothing."""
    formula = hard_to_refute(1, False)
    options = {"exact_weights": False, "residual": 3}
    assert trials_of(formula, "sampleminisat", options) is None
    decide = decimation._decide
    monkeypatch.setattr(
        decimation,
        "_decide",
        lambda state, trial, *rest: decide(
            state, replace(trial, coin=decimation.Coin.UNCHECKED), *rest
        ),
    )
    mean = trials_of(formula, "sampleminisat", {"residual": 3})["decimation"]
    assert mean(10**7) > 1.2 * brute.count(formula)


def test_a_side_that_is_hard_to_refute_does_not_lift_the_bound():
    rng, size = random.Random(1), 250
    clauses = [[1, *formulas.literals(rng, range(3, size + 3), 3)] for _ in range(5 * size)]
    clauses += [[-2, *pair] for pair in itertools.combinations(range(size + 3, size + 63), 2)]
    result = satcount.count([*clauses, [-2, -1]], "sampleminisat")
    assert 2**307 < result.lower <= 2**310
