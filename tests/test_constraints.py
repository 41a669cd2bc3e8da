"""Linear constraints, small integers and all-different groups, counted as what they are."""

import io
import itertools
import math
import operator
import pickle
import random
from collections import Counter
from fractions import Fraction

import cpmpy
import pytest
import z3
from pysat.card import CardEnc

import brute
import formulas
import satcount
from internals import at_stage, context_of
from satcount import Formula, _native
from satcount.circuit.compiled import Compiled
from satcount.core.formula import model_of, unwrapped
from satcount.core.numerals import log2_of
from satcount.encode.constraints import Constraints
from satcount.encode.gates import Gates
from satcount.methods.relaxation.bregman import matchings_of
from satcount.prepare.csp import csp_of
from satcount.prepare.prepared import Instance, Unencoded
from satcount.runtime.budget import Budget

RELATIONS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq, "!=": operator.ne}


@pytest.fixture
def never_encoded(monkeypatch):
    monkeypatch.setattr(Constraints, "encoded", None)


def opb(size, rows):
    lines = [
        " ".join(f"{w:+} {'~' * (x < 0)}x{abs(x)}" for w, x in terms) + f" {relation} {bound} ;"
        for terms, relation, bound in rows
    ]
    return io.StringIO("\n".join([f"* #variable= {size} #constraint= {len(rows)}", *lines, ""]))


def random_rows(rng, size):
    """The first is too long to be written as pairs, so the model keeps its structure."""
    rows = [([(1, var) for var in range(1, size + 1)], rng.choice(("<=", ">=", "!=")), size // 2)]
    for _ in range(rng.randint(0, 4)):
        literals = formulas.literals(rng, range(1, size + 1), rng.randint(2, size))
        heaviest = rng.choice((1, 1, 5, 10**6))
        terms = [(rng.randint(1, heaviest) * rng.choice((1, 1, -1)), x) for x in literals]
        bound = sum(w for w, _ in terms if rng.random() < 0.5)
        rows.append((terms, rng.choice(list(RELATIONS)), bound))
    clauses = formulas.random_cnf(rng.random(), size, rng.randint(0, size), rng.choice((2, 3, 4)))
    return rows + [([(1, x) for x in clause], ">=", 1) for clause in clauses]


def models_of(size, rows):
    for model in itertools.product(*((-var, var) for var in range(1, size + 1))):
        if all(
            RELATIONS[relation](sum(w for w, x in terms if model[abs(x) - 1] == x), bound)
            for terms, relation, bound in rows
        ):
            yield model


@pytest.mark.usefixtures("never_encoded")
def test_every_query_on_linear_constraints_matches_brute_force():
    answered = 0
    for seed in range(250):
        rng = random.Random(seed)
        size = rng.randint(8, 10)
        rows, variables = random_rows(rng, size), range(1, size + 1)
        shown = sorted(rng.sample(variables, size - 3)) if seed % 3 == 0 else variables
        weights = {s * v: Fraction(rng.randint(1, 9), 4) for v in shown for s in (1, -1)}
        weights = weights if seed % 2 else dict.fromkeys(weights, 1)
        assume = formulas.literals(rng, variables, seed % 4 // 2)
        kept = (m for m in models_of(size, rows) if set(assume) <= set(m))
        points = {tuple(m[v - 1] for v in shown) for m in kept}
        shares = {point: math.prod(map(weights.get, point)) for point in points}
        total, formula = sum(shares.values()), satcount.read(opb(size, rows))
        given = {"project": shown if seed % 3 == 0 else None}
        given["weights"] = weights if seed % 2 else None
        assert satcount.count(formula, assume=assume, **given).count == total, seed
        rounded = satcount.count(formula, assume=assume, precision="float", **given)
        assert Fraction(rounded.lower) <= total <= Fraction(rounded.upper)
        if not assume:
            assert set(map(tuple, satcount.compile(formula, **given).models())) == points
        if points:
            answered += 1
            assert (
                set(map(tuple, satcount.sample(formula, 5, assume=assume, **given).models))
                <= points
            )
            own = sum(share for point, share in shares.items() if point[0] > 0) / total
            assert satcount.marginals(formula, assume=assume, **given)[shown[0]] == pytest.approx(
                own
            )
    assert answered > 120


def test_deferring_gates_changes_no_clause(monkeypatch):
    def encodings():
        cases = (random_rows(random.Random(seed), 14) for seed in range(60))
        return [satcount.read(opb(14, rows)).clauses for rows in cases]

    def eager(self, *given, plain=Gates.__init__):
        plain(self, *given)
        self.defers = False

    deferred = encodings()
    monkeypatch.setattr(Gates, "__init__", eager)
    assert encodings() == deferred


def test_clauses_of_any_shape_match_brute_force_in_any_order():
    for seed in range(500):
        rng = random.Random(seed)
        formula = formulas.mixed(seed, rng.randint(4, 12), weights=seed % 2)
        groups = [
            formulas.literals(rng, range(1, formula.num_vars + 1), 4) for _ in range(seed % 3)
        ]
        apart = [[-a, -b] for group in groups for a, b in itertools.combinations(group, 2)]
        clauses = formula.clauses[: 4 if groups else None] + groups + apart
        parts = {"xors": formula.xors, "project": formula.project, "weights": formula.weights}
        formula = Formula(clauses, formula.num_vars, **parts)
        instance, meter = Instance(unwrapped(formula)), Budget().meter()
        csp = csp_of(Unencoded.of(instance, meter), 8)
        builder = _native.TopDown(csp, rng.sample(range(csp.num_vars), csp.num_vars), meter)
        while not builder.run(100):
            pass
        count, _, has_model = Compiled(builder.take(), instance, Budget()).count("exact")
        assert (count, has_model) == (brute.count(formula), len(brute.models(formula)) > 0), seed


def random_integer_model(rng):
    """Each constraint is a function that takes the variables of a library, or plain numbers."""
    ranges = [(low := rng.randint(-2, 2), low + rng.choice((1, 2, 4, 5))) for _ in range(4)]
    ranges.append((0, rng.choice((3, 70))))
    constraints = []
    for _ in range(rng.randint(1, 5)):
        (i, j, k), c = rng.sample(range(5), 3), rng.randint(0, 3)
        constraints.append(
            rng.choice(
                [
                    lambda x, _, i=i, j=j, c=c: x[i] + c != x[j],
                    lambda x, _, i=i, j=j, c=c: x[i] * x[j] <= c,
                    lambda x, _, i=i, j=j, k=k, c=c: 3 * x[i] - 2 * x[j] + x[k] >= c,
                    lambda x, _, i=i, j=j, k=k: x[i] + x[j] == x[k],
                    lambda x, _, i=i, c=c: x[i] != c,
                    lambda x, either, i=i, j=j, k=k, c=c: either(x[i] == c, x[j] + x[k] < c),
                    lambda x, either, i=i, j=j, k=k: either(x[i] + x[j] > x[k], x[i] + x[k] < 0),
                ]
            )
        )
    return ranges, constraints


@pytest.mark.parametrize("library", ["cpmpy", "z3"])
def test_integer_models_match_brute_force(library):
    with_structure = 0
    for seed in range(150):
        ranges, constraints = random_integer_model(random.Random(seed))
        points = itertools.product(*(range(low, high + 1) for low, high in ranges))
        points = [x for x in points if all(holds(x, operator.or_) for holds in constraints)]
        if library == "z3":
            x, either = z3.Ints("a b c d e"), z3.Or
        else:
            x, either = [cpmpy.intvar(*ends) for ends in ranges], operator.or_
        model = [holds(x, either) for holds in constraints]
        model += [
            end for v, ends in zip(x, ranges, strict=True) for end in (v >= ends[0], v <= ends[1])
        ]
        assert satcount.count(model, "exact").count == len(points), seed
        assert satcount.count(model, "cachet").count == len(points), seed
        assert satcount.count(model, "exact", project=x[::2]).count == len({p[::2] for p in points})
        with_structure += isinstance(
            model_of(satcount.Counter(model).formula).structure, Constraints
        )
    assert with_structure > 140


@pytest.mark.usefixtures("never_encoded")
def test_textbook_counts():
    row = [(1, var) for var in range(1, 1001)], "=", 400
    assert satcount.count(opb(1000, [row]), "exact").count == math.comb(1000, 400)
    coins = 1, 2, 5, 10, 20, 50, 100, 200
    change = sum(coin * cpmpy.intvar(0, 200 // coin) for coin in coins) == 200
    assert satcount.count(change, "exact").count == 73682
    queens = [cpmpy.intvar(1, 9) for _ in range(9)]
    lines = [cpmpy.AllDifferent([q + s * i for i, q in enumerate(queens)]) for s in (0, 1, -1)]
    assert satcount.count(lines, "exact").count == 352
    features = "".join(f"\t\t\tF{n}\n" for n in range(60))
    uvl = io.StringIO(f"features\n\tRoot\n\t\t[20..21]\n{features}")
    assert satcount.count(uvl, "exact").count == math.comb(61, 21)
    colour, _ = z3.EnumSort("Colour of a ring", list("abcde"))
    ring = [z3.Const(f"c{n}", colour) for n in range(40)]
    assert satcount.count([ring[n - 1] != ring[n] for n in range(40)]).count == 4**40 + 4


@pytest.mark.usefixtures("never_encoded")
def test_the_structure_survives_a_pickle_a_checkpoint_and_added_clauses(tmp_path):
    formula = satcount.read(opb(60, [([(1, var) for var in range(1, 61)], "=", 20)]))
    counter = satcount.Counter(formula)
    counter.add_clause([1, 2])
    copy, truth = pickle.loads(pickle.dumps(counter.formula)), math.comb(60, 20) - math.comb(58, 20)
    for each in counter.formula, copy:
        assert satcount.count(each, checkpoint=tmp_path / "kept").count == truth
    satcount.compile(copy).save(tmp_path / "c.nnf")
    assert satcount.Circuit.load(tmp_path / "c.nnf").count() == truth


@pytest.mark.parametrize("encoding", [1, 2, 3, 6, 7, 8])
@pytest.mark.parametrize("kind", ["atmost", "atleast", "equals"])
def test_cardinality_encodings_are_recognised(kind, encoding):
    literals = [var if var % 3 else -var for var in range(1, 21)]
    clauses = getattr(CardEnc, kind)(literals, 8, encoding=encoding).clauses
    formula = Formula(clauses, project=range(1, 21))
    prepared = at_stage(context_of(formula), 4)
    csp = csp_of(prepared, 8)
    assert (csp.is_projected, round(csp.structured_share, 3)) == (False, 1)
    builder = _native.TopDown(csp, list(range(csp.num_vars)), prepared.meter)
    assert builder.run(10**5)
    sizes = {"atmost": range(9), "atleast": range(8, 21), "equals": [8]}[kind]
    assert builder.take().num_paths(prepared.meter) == sum(math.comb(20, k) for k in sizes)


@pytest.mark.parametrize("encoding", [1, 2, 6, 7])
def test_a_damaged_encoding_is_not_taken_for_a_cardinality_constraint(encoding):
    whole = CardEnc.equals(range(1, 8), 3, encoding=encoding).clauses
    for seed in range(60):
        rng, clauses = random.Random(seed), [clause.copy() for clause in whole]
        rng.choice(clauses)[0] *= -1 if seed % 2 else 1
        clauses.remove(rng.choice(clauses))
        formula = Formula(clauses, project=range(1, 8))
        prepared = at_stage(context_of(formula), 4)
        csp = csp_of(prepared, 8)
        builder = _native.TopDown(csp, list(range(csp.num_vars)), prepared.meter)
        if builder.run(10**6):
            count = builder.take().num_paths(prepared.meter)
            assert count == satcount.count(formula, "cachet").count, seed


def test_more_pigeons_than_holes_need_no_search():
    assert csp_of(at_stage(context_of(Formula(formulas.pigeonhole(30))), 0), 8).unsatisfiable


def rectangle(rng, *sizes):
    """Some choices are forbidden."""
    clauses, size = formulas.rectangle(*sizes)
    clauses += [[-var] for var in rng.sample(range(1, size + 1), rng.randint(0, size // 5))]
    return clauses + formulas.random_cnf(rng.random(), size, rng.randint(0, 1), 6), size


def test_bregmans_bound_holds_and_its_draws_are_unbiased():
    checked = 0
    for seed in range(60):
        rng = random.Random(seed)
        clauses, size = rectangle(rng, rng.randint(1, 3), 4, rng.randint(4, 5))
        weights = (
            {v: Fraction(rng.randint(1, 4), 2) for v in range(1, size + 1)} if seed % 2 else None
        )
        formula = Formula(clauses, weights=weights)
        context, truth = context_of(formula), satcount.count(formula, "cachet").count
        found = matchings_of(at_stage(context, 2), context.bounds)
        assert truth <= context.bounds.upper
        if found and truth:
            sampler = _native.MatchingSampler(found[1], seed, found[0].meter)
            sampler.run(4000, _native.UNLIMITED)
            mean, squares = (2 ** log2_of(x) / 4000 for x in (sampler.sum, sampler.sum_of_squares))
            spread = math.sqrt(max(0, squares - mean**2) / 4000) + 1e-6 * mean
            assert squares <= mean and abs(mean - truth / 2 ** found[1].log_bound) < 4.5 * spread
            checked += 1
    assert checked > 45


def test_draws_against_the_bound_give_exact_samples():
    clauses, size = rectangle(random.Random(3), 2, 3, 4)
    formula = Formula(clauses, weights={1: 3, 6: "1/2"})
    context = context_of(formula)
    own, matchings = matchings_of(at_stage(context, 2), context.bounds)
    sampler = _native.MatchingSampler(matchings, 1, own.meter)
    sampler.fill(20_000, _native.UNLIMITED)
    seen = Counter(x for x in sampler.take() if x > 0)
    shares = satcount.marginals(formula, "exact")
    assert all(abs(seen[var] / 20_000 - shares[var]) < 0.015 for var in range(1, size + 1))


def test_latin_squares_of_order_eight_get_an_estimate_and_samples():
    x = cpmpy.intvar(1, 8, shape=(8, 8), name="x")
    model = [cpmpy.AllDifferent(line) for line in (*x, *x.T)]
    result = satcount.count(model, delta=0.01)
    assert result.guarantee == "pac" and result.lower < 108776032459082956800 < result.upper
    drawn = satcount.sample(model, 2)
    assert (
        drawn.guarantee == "exact" and len({drawn.by_name[0][f"x[0,{n}]"] for n in range(8)}) == 8
    )
