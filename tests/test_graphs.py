"""`disconnection` and the estimators for rare failures, against every state of the links."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import networkx
import pytest

import brute
import calibrate_rare
import formulas
import satcount
from internals import at_stage, context_of
from satcount import InputError, UsageError, _native
from satcount.core.numerals import exact_binary

BRIDGE = ["sa", "sb", "ab", "at", "bt"]


class RandomGraph:
    """It may have loops, parallel links and several components."""

    def __init__(self, seed, size=9):
        rng, self.is_directed = random.Random(seed), seed % 3 == 0
        chances = ["0.5", "0.1", "1e-6", "0.3", "0", "1"][: 6 if seed % 5 == 0 else 4]
        self.links = [(*rng.choices(range(6), k=2), rng.choice(chances)) for _ in range(size)]
        nodes = sorted({end for link in self.links for end in link[:2]})
        self.terminals = rng.sample(nodes, rng.choice([2, 2, 3, len(nodes)]))
        self.formula = satcount.disconnection(self.links, self.terminals, directed=self.is_directed)

    def cuts(self):
        for failed in itertools.product((False, True), repeat=len(self.links)):
            graph = (networkx.DiGraph if self.is_directed else networkx.Graph)()
            graph.add_nodes_from(self.terminals)
            graph.add_edges_from(
                x[:2] for x, down in zip(self.links, failed, strict=True) if not down
            )
            if set(self.terminals[1:]) - networkx.descendants(graph, self.terminals[0]):
                yield failed

    def probability(self, cuts):
        chances = [Fraction(link[2]) for link in self.links]
        return sum(
            math.prod(p if down else 1 - p for p, down in zip(chances, failed, strict=True))
            for failed in cuts
        )


def test_random_graphs():
    for seed in range(60):
        graph = RandomGraph(seed)
        cuts = list(graph.cuts())
        for method in "exact", "cachet":
            found = satcount.count(graph.formula, method, precision="exact")
            assert found.count == graph.probability(cuts), seed
        result = satcount.count(pickle.loads(pickle.dumps(graph.formula)), assume=[1, -2])
        truth = graph.probability(cut for cut in cuts if cut[:2] == (True, False))
        assert Fraction(result.lower) <= truth <= Fraction(result.upper)
        assert satcount.compile(graph.formula).count(precision="exact") == graph.probability(cuts)
        sets = [{i for i, down in enumerate(cut) if down} for cut in cuts]
        minimal = [own for own in sets if not any(other < own for other in sets)]
        assert satcount.cutsets(graph.formula).total == len(minimal), seed


def test_the_beam_brackets_the_answer_and_its_draws_are_unbiased():
    for seed in range(40):
        graph = RandomGraph(seed)
        truth, links = float(graph.probability(graph.cuts())), [x[:2] for x in graph.links]
        meter, chances = _native.Meter(lambda: None), [float(x[2]) for x in graph.links]
        sweep = _native.Sweep(6, links, graph.terminals, graph.is_directed, meter)
        for width in 0, 1, 3:
            outages = _native.Outages(sweep, [(p, 1 - p) for p in chances], width, meter)
            bound = 2**outages.log_bound
            assert 2**outages.log_lower <= truth * (1 + 1e-12) and truth <= bound * (1 + 1e-12)
            sampler = _native.OutageSampler(outages, seed, meter)
            sampler.run(20_000, _native.UNLIMITED)
            mean = bound * math.ldexp(*sampler.sum) / sampler.draws
            assert abs(mean - truth) <= 5 * math.sqrt(truth * bound / 20_000) + 1e-280


def test_importance_and_cut_sets_of_the_bridge():
    formula = satcount.disconnection(BRIDGE, "st", failure=0.1)
    assert satcount.importance(formula)["a-b"].birnbaum == pytest.approx(2 * (0.1 * 0.9) ** 2)
    found = {frozenset(own.events) for own in satcount.cutsets(formula).sets}
    expected = ["s-a s-b", "a-t b-t", "s-a a-b b-t", "s-b a-b a-t"]
    assert found == {frozenset(own.split()) for own in expected}


def test_the_ways_to_give_a_graph():
    graph = networkx.MultiGraph()
    graph.add_edges_from(
        [("s", "t", {"failure": 0.1, "p": 0.5}), ("s", "t", {"failure": 0.2, "p": 0.5})]
    )
    chances = [None, "p", 0.3, {("t", "s"): 0.4}]
    counts = [
        float(satcount.count(satcount.disconnection(graph, failure=p)).count) for p in chances
    ]
    assert counts == pytest.approx([0.02, 0.25, 0.09, 0.16])
    one_way = networkx.DiGraph(["st"])
    assert satcount.count(satcount.disconnection(one_way, "ts", 0.1)).count == 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((BRIDGE, "sx", 0.1), UsageError, "no node 'x'"),
        ((BRIDGE, "ss", 0.1), UsageError, "two different terminals"),
        ((BRIDGE, "st"), UsageError, "s-a has no chance"),
        ((BRIDGE, "st", 2), UsageError, "not from 0 to 1"),
        (([("s",)], "st", 0.1), InputError, "two nodes"),
    ],
)
def test_bad_graphs(arguments, error, message):
    with pytest.raises(error, match=message):
        satcount.disconnection(*arguments)


@pytest.mark.parametrize("failure", [1e-4, 1e-9])
def test_a_wide_grid_with_rare_failures(failure):
    """Each corner is cut off by two links, and every other cut has more."""
    formula = satcount.disconnection(networkx.grid_2d_graph(20, 20), failure=failure)
    result = satcount.count(formula, epsilon=0.1, delta=0.01, threads=1)
    assert result.guarantee == "pac"
    assert float(result.count) == pytest.approx(4 * failure**2, rel=0.1, abs=0)


def skewed(seed, size=12):
    rng = random.Random(seed)
    rare = {
        var * rng.choice((1, 1, 1, -1)): Fraction(1, rng.choice((2, 20, 9000)))
        for var in range(1, size + 1)
    }
    weights = rare | {-literal: 1 - chance for literal, chance in rare.items()}
    return satcount.Formula(formulas.random_cnf(seed, size, 14), size, weights=weights)


@pytest.mark.parametrize("ticks", [0, 2000, 200_000])
def test_strata_hold_every_model(ticks):
    """The share of the draws that are models then gives the count."""
    for seed in range(30):
        formula = skewed(seed)
        prepared = at_stage(context_of(formula), -1)
        problem, meter = prepared.widened.problem, prepared.meter
        strata = _native.Strata(problem, 0.1, ticks, meter)
        if not strata.size:
            assert brute.count(formula) == 0
            continue
        trials = _native.UniformTrials(_native.BitEvaluator(problem, meter), seed)
        trials.follow_weights(problem)
        trials.confine_to(strata)
        trials.run(_native.UNLIMITED, 20_000, _native.UNLIMITED)
        share = float(brute.count(formula) / exact_binary(*strata.share))
        assert share <= 1 + 1e-9
        assert abs(trials.hits - share * trials.trials) <= 5 * math.sqrt(share * trials.trials) + 1


@pytest.mark.parametrize("name", [x for x in calibrate_rare.CASES if not x.endswith(" 0.01")])
def test_the_estimators_keep_their_promise(name):
    assert calibrate_rare.failures(name, seeds=8) <= 1
