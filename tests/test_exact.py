import json
import random
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import gmpy2
import pytest

import brute
import formulas
import satcount
from internals import at_stage, changed, context_of
from satcount import Formula, _native
from satcount._native import KeyKind, Lookahead
from satcount.core import tuning
from satcount.methods.exact.classic import TECHNIQUES
from satcount.methods.exact.counting import Counting
from satcount.methods.exact.search import Techniques
from satcount.runtime.steps import finish


def random_techniques(rng, *, fast=False):
    lookahead = rng.choice([Lookahead.none] * 2 + list(Lookahead))
    keys = [KeyKind.hash, KeyKind.clauses] + [KeyKind.none] * (not fast)
    rewrites = lookahead == Lookahead.hyper_binary
    keys = rng.choice(keys + [KeyKind.compact] * (not rewrites))
    sat_calls = not rewrites and rng.random() < 0.7
    return Techniques(
        dead_variables=sat_calls and keys != KeyKind.compact and rng.random() < 0.8,
        guided_after=rng.choice((0, _native.UNLIMITED)) if sat_calls else _native.UNLIMITED,
        components=fast or rng.random() < 0.8,
        learning=lookahead != Lookahead.none or rng.random() < 0.8,
        keys=keys,
        activity=rng.random() < 0.5,
        constrained_first=rng.random() < 0.5,
        check_first=not rewrites and rng.random() < 0.3,
        sat_calls=sat_calls,
        table_vars=rng.choice((0, 0, 3, 8, 14)),
        lookahead=lookahead,
        cache_bytes=rng.choice((_native.UNLIMITED, 60_000 if fast else 1_200)),
    )


class Driven:
    """A search that a test steers itself."""

    def __init__(self, formula, techniques, level):
        context = context_of(formula, precision="exact")
        self.prepared, self.bounds = at_stage(context, 2 * level), context.bounds
        self._counting = Counting(context, self.prepared, techniques)
        self.search = self._counting.kernel.search(self.prepared.clausal, self.prepared.meter)

    def along_a_tree(self, weight):
        decomposer = _native.Decomposer(self.prepared.clausal, 1, self.prepared.meter)
        decomposer.improve(0)
        self.search.restart(decomposer.scores(weight))

    def advance(self, ticks):
        if not (is_done := self.search.run(ticks)):
            self._counting.observe(self.search.bounds, 0)
        return is_done

    def answer(self):
        while not self.search.run(10**7):
            pass
        if (total := self.search.result()) is None:
            return finish(self._counting.without_model())
        return self._counting.conclude(total, 0, self.prepared.meter)


def test_random_techniques_match_brute_force():
    evictions = 0
    for seed in range(800):
        rng = random.Random(seed)
        formula = formulas.mixed(
            seed, rng.randint(8, 16), weights=seed % 3 == 0, reach=rng.choice((5, 8))
        )
        counting = Driven(formula, random_techniques(rng), rng.choice((-1, -1, 0, 1, 2)))
        if rng.random() < 0.5:
            counting.search.run(rng.randint(1, 500))
            counting.along_a_tree(rng.choice((1, 1000)))
        answer = counting.answer()
        assert answer.count == brute.count(formula), seed
        assert answer.satisfiable == (len(brute.models(formula)) > 0), seed
        evictions += counting.search.statistics.evictions
    assert evictions > 100


def ganak_count(formula):
    import pyganak

    size, clauses = formula.num_vars, formula.clauses
    for row in formula.xors:
        while len(row) > 3:
            size += 1
            clauses += formulas.xor_clauses([*row[:2], -size])
            row = [size, *row[2:]]
        clauses += formulas.xor_clauses(row)
    counter = pyganak.WeightedCounter() if formula.weights else pyganak.Counter()
    counter.new_vars(size)
    counter.add_clauses(clauses)
    counter.set_sampling_set(list(brute.counted_variables(formula)))
    for literal, weight in (formula.weights or {}).items():
        counter.set_lit_weight(literal, float(weight))
    return counter.count()


def test_larger_formulas_match_ganak():
    pytest.importorskip("pyganak")
    positive = evictions = 0
    for seed in range(90):
        rng = random.Random(seed)
        formula = formulas.mixed(
            seed, rng.randint(50, 200), weights=seed % 3 == 0, signed=False, reach=7
        )
        expected = ganak_count(formula)
        counting = Driven(formula, random_techniques(rng, fast=True), rng.choice((-1, 0, 1)))
        counting.along_a_tree(1e5)
        for count in counting.answer().count, satcount.count(formula, "exact").count:
            assert (
                float(count) == pytest.approx(expected, rel=1e-9, abs=0)
                if formula.weights
                else count == expected
            ), seed
        positive += expected > 0
        evictions += counting.search.statistics.evictions
    assert positive > 45 and evictions > 20


def test_learning_does_not_spoil_the_cache():
    """Blocks near their threshold, joined by a few shared variables, are often unsatisfiable under
    one assignment to those and not under the next. Counting without learning is the reference."""
    conflicts = hits = 0
    for seed in range(150):
        rng = random.Random(seed)
        clauses = []
        for block in range(3):
            own = range(6 + 14 * block, 20 + 14 * block)
            clauses += [formulas.literals(rng, own, 3) for _ in range(38)]
            clauses += [
                formulas.literals(rng, own, 2) + formulas.literals(rng, range(1, 6), 1)
                for _ in range(12)
            ]
        formula = Formula(clauses)
        plain = Techniques(learning=False, keys=KeyKind.none, sat_calls=False, table_vars=0)
        counting = Driven(formula, Techniques(table_vars=0), -1)
        counting.along_a_tree(1000)
        assert counting.answer().count == Driven(formula, plain, -1).answer().count
        conflicts += counting.search.statistics.learnt
        hits += counting.search.statistics.cache_hits
    assert conflicts > 1000 and hits > 1000


def test_bounds_hold_at_every_step(monkeypatch):
    monkeypatch.setattr(tuning, "note_interval", 0)
    tight = 0
    for seed in range(300):
        rng = random.Random(seed)
        formula = formulas.mixed(seed, 14, weights=seed % 2, signed=False)
        truth = brute.count(formula)
        counting = Driven(formula, random_techniques(rng), -1)
        bounds = counting.bounds
        while not counting.advance(40):
            assert bounds.lower <= truth <= bounds.upper, seed
        tight += bool(bounds.lower) and bounds.upper < 2 * bounds.lower
    assert tight > 50


def test_floats_are_within_their_stated_error():
    floating = 0
    for seed in range(300):
        formula = formulas.mixed(seed, 13, weights=True, signed=seed % 4 == 0)
        formula = changed(formula, multiplier=Fraction(seed % 7 - 3, 7) or 1)
        truth, result = brute.count(formula), satcount.count(formula, "exact", precision="float")
        assert result.lower <= truth <= result.upper
        assert abs(Fraction(result.count) - truth) <= abs(truth) * Fraction(
            result.relative_error or 0
        )
        floating += isinstance(result.count, Decimal)
    assert floating > 100


def test_floats_do_not_underflow():
    weights = {
        literal: "1e-300" if literal > 0 else "3e-300"
        for var in range(1, 2001)
        for literal in (var, -var)
    }
    formula = Formula([[var, var + 1] for var in range(1, 2000, 2)], weights=weights)
    result = satcount.count(formula, "exact")
    assert isinstance(result.count, Decimal) and result.relative_error < 1e-11
    assert result.lower <= Decimal(f"{7**1000}e-600000") <= result.upper


def test_signs_that_could_cancel_force_exact_fractions():
    big = 10**40
    formula = Formula([[1, 2], [-1, -2]], weights={1: big + 1, -1: -big, 2: 1, -2: 1})
    assert satcount.count(formula, "exact", precision="float").count == 1
    formula = Formula([[1, 2, 3], [-1, -2, -3]], weights={1: big + 1, -1: -big})
    assert satcount.count(formula, "exact", precision="float").count == 3


def test_counts_cross_the_word_size():
    for size in range(58, 135):
        assert satcount.count([[v, v + 1] for v in range(1, size)], "exact").count == gmpy2.fib(
            size + 2
        )


def test_a_long_chain_needs_no_deep_stack():
    size = 50_000
    assert satcount.count([[v, v + 1] for v in range(1, size)], "exact").count == gmpy2.fib(
        size + 2
    )
    assert satcount.count([[-v, v + 1] for v in range(1, size)], "exact").count == size + 1
    assert satcount.count([range(1, size + 1)], "exact").count == 2**size - 1


def test_a_dense_xor_system_is_counted_by_rank():
    rng = random.Random(1)
    rows = [[var, *rng.sample(range(var + 1, 601), 100)] for var in range(1, 401)]
    mixed = [row + rng.choice(rows[index + 1 :] or [[]]) for index, row in enumerate(rows)]
    assert satcount.count(Formula([], 600, xors=mixed), "exact").count == 2**200


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_the_cache_gives_way_to_the_memory_limit(file):
    script = (
        "import sys; from satcount.cli.main import main; main(sys.argv[1:]);"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    path = file(formulas.as_dimacs(formulas.random_cnf(1, 64, 100), 64))
    words = [sys.executable, "-c", script, path, "--method", "cachet", "--json"]
    (free, most), (limited, peak) = (
        subprocess.check_output(words + more).splitlines() for more in ([], ["--memory", "40M"])
    )
    assert json.loads(limited)["count"] == json.loads(free)["count"] is not None
    assert int(peak) <= 1.1 * 40 * 1024 < int(most)


def statistics(name, clauses, **changes):
    counting = Driven(Formula(clauses), replace(TECHNIQUES[name], **changes), -1)
    assert counting.answer().count == satcount.count(clauses, "exact").count
    return counting.search.statistics


def side_by_side(clauses, size, copies):
    return [
        [x + size * copy * (1 if x > 0 else -1) for x in clause]
        for copy in range(copies)
        for clause in clauses
    ]


HARD = formulas.random_cnf(1, 40, 130)
CHAIN = [[v, v + 1, v + 2] for v in range(1, 30)]


def test_cdp_is_plain_dpll():
    seen = statistics("cdp", HARD)
    assert seen.conflicts > 0 == seen.learnt == seen.splits == seen.cache_lookups == seen.sat_calls
    # It stops at a satisfied branch: one clause takes a decision for each literal, not each model.
    assert statistics("cdp", [range(1, 31)]).decisions == 2 * 29


def test_relsat_splits_and_learns_but_does_not_cache():
    apart = side_by_side(formulas.random_cnf(2, 6, 8), 6, 4)
    assert 20 * statistics("relsat", apart).decisions < statistics("cdp", apart).decisions
    seen = statistics("relsat", HARD)
    assert seen.learnt > 0 == seen.cache_lookups


def test_relsat_takes_the_most_constrained_component_first():
    loose, tight = formulas.random_cnf(2, 10, 9), side_by_side(formulas.pigeonhole(3), 10, 2)[22:]
    first, last = (
        statistics("relsat", loose + tight, check_first=False, constrained_first=x)
        for x in (True, False)
    )
    assert first.decisions < last.decisions
    assert statistics("relsat", loose + tight).decisions == 0


def test_cachet_caches_and_follows_conflicts():
    assert (
        3 * statistics("cachet", CHAIN).decisions
        < statistics("cachet", CHAIN, keys=KeyKind.none).decisions
    )
    assert (
        statistics("cachet", HARD).decisions != statistics("cachet", HARD, activity=False).decisions
    )


def test_sharpsat_has_shorter_keys_and_finds_failed_literals():
    compact, full = statistics("sharpsat", HARD), statistics("cachet", HARD)
    assert 1.5 * compact.key_bytes / compact.cache_entries < full.key_bytes / full.cache_entries
    assert compact.failed_literals > 0 == full.failed_literals
    assert compact.conflicts < full.conflicts


def test_hyper_binary_finds_what_binary_clauses_alone_do_not():
    # 1 implies 4 only through the ternary clause, and that closes a cycle.
    cycle = [[-1, 2], [-1, 3], [-2, -3, 4], [-4, 1], [4, 5, 6]]
    assert statistics("hyper-binary", cycle).equalities > 0
    assert statistics("hyper-binary", HARD).decisions < statistics("cachet", HARD).decisions
