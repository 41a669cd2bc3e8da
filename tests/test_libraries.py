"""Models of Z3, CPMpy, SymPy and PySAT, against those libraries' own enumeration."""

import io
import itertools
import operator
import pickle
import random
import subprocess
import sys

import cpmpy as cp
import pytest
import sympy
import z3
from pysat.formula import CNFPlus

import satcount
from satcount import InputError, UsageError
from satcount.encode import threshold
from satcount.encode.gates import FALSE, TRUE, Gates


def assignments(model, **settings):
    circuit = satcount.compile(model, **settings)
    found = [circuit.by_name(literals) for literals in circuit.models()]
    assert satcount.count(model, "exact", **settings).count == len(found)
    return {frozenset(values.items()) for values in found}


@pytest.mark.parametrize("kind", ["all_of", "differ", "choice", "majority"])
def test_gates_fold_constants_and_repeats(kind):
    truth = {
        "all_of": lambda *xs: all(xs),
        "differ": operator.ne,
        "choice": lambda c, a, b: a if c else b,
        "majority": lambda *xs: sum(xs) > 1,
    }[kind]
    for inputs in itertools.product([TRUE, FALSE, 1, -1, 2, -2, 3], repeat=2 + (kind != "differ")):
        gates = Gates(lambda: None, 4)
        output = gates.all_of(inputs) if kind == "all_of" else getattr(gates, kind)(*inputs)
        gates.require(-gates.differ(4, output))
        formula = satcount.core.formula.wrapped(gates.formula())
        models = list(satcount.compile(formula).models())
        assert len(models) == 8
        assert all((4 in m) == truth(*(x in [*m, TRUE] for x in inputs)) for m in models)


Z3_WORDS = [
    *(
        operator.add,
        operator.sub,
        operator.mul,
        operator.truediv,
        operator.mod,
        operator.and_,
        operator.or_,
    ),
    *(
        operator.xor,
        operator.lshift,
        operator.rshift,
        z3.UDiv,
        z3.URem,
        z3.SRem,
        z3.LShR,
        z3.RotateLeft,
        z3.RotateRight,
    ),
    lambda x, y: -x ^ ~y,
    lambda x, y: z3.Extract(3, 1, z3.Concat(x, y)),
    lambda x, y: z3.Extract(4, 2, z3.SignExt(2, x) * z3.ZeroExt(2, y)),
    lambda x, y: z3.RepeatBitVec(3, z3.BVRedAnd(x) | z3.BVRedOr(y)),
    lambda x, y: z3.Int2BV(z3.BV2Int(x, True) * z3.BV2Int(y) - 9, 3),
    lambda x, y: z3.Int2BV(z3.BV2Int(x, True) / (z3.BV2Int(y) + 1), 3),
    lambda x, y: z3.Int2BV(z3.BV2Int(x, True) / (-1 - z3.BV2Int(y)), 3),
    lambda x, y: z3.Int2BV(z3.BV2Int(x, True) % (-1 - z3.BV2Int(y)), 3),
    *(
        lambda x, y, test=test: z3.If(test(x, y), x + 1, x)
        for test in (
            *(
                operator.lt,
                operator.le,
                operator.gt,
                operator.ge,
                operator.ne,
                z3.ULT,
                z3.ULE,
                z3.UGT,
                z3.UGE,
            ),
            lambda x, y: z3.BVMulNoOverflow(x, y, False),
            lambda x, y: z3.BVMulNoOverflow(x, y, True),
            z3.BVMulNoUnderflow,
            lambda x, y: z3.BVAddNoOverflow(x, y, True),
            lambda x, y: z3.Distinct(x, y, x + y),
            lambda x, y: z3.PbEq([(x > 0, 2), (y > 1, -3), (x == y, 3)], 2),
            lambda x, y: z3.Xor(z3.AtMost(x > 0, y > 0, x > y, 1), z3.Implies(x == 1, y == 2)),
        )
    ),
]


@pytest.mark.parametrize("number", range(len(Z3_WORDS)))
def test_each_operator_of_z3_has_its_values(number):
    x, y, out = z3.BitVecs("x y out", 3)
    term = Z3_WORDS[number](x, y)
    expected = set()
    for a, b in itertools.product(range(8), repeat=2):
        value = z3.simplify(z3.substitute(term, (x, z3.BitVecVal(a, 3)), (y, z3.BitVecVal(b, 3))))
        expected.add(frozenset({"x": a, "y": b, "out": value.as_long()}.items()))
    assert assignments(out == term) == expected


def test_z3_solvers_goals_lists_and_projections():
    x, y, unused = z3.BitVecs("x y unused", 8)
    parts = [z3.ULT(x, y), z3.ULT(y, 100)]
    solver, goal = z3.Solver(), z3.Goal()
    solver.add(parts), goal.add(parts)
    for model in parts, z3.And(parts), solver, goal, solver.assertions(), [True, *parts]:
        assert satcount.count(model, "exact").count == 99 * 100 // 2
    assert satcount.count(solver, "exact", project=[x]).count == 99
    assert satcount.count(solver, "exact", project=[x, unused]).count == 99 * 256
    assert satcount.count(solver, "exact", assume={y: 10}).count == 10
    assert satcount.count(solver, "exact", assume=[y == 10]).count == 10
    assert all(v["x"] < v["y"] < 100 for v in satcount.sample(solver, 50).by_name)
    assert satcount.marginals(solver, assume={"y": 4})["x"][3] == pytest.approx(1 / 4)
    copy = pickle.loads(pickle.dumps(satcount.read(io.StringIO(solver.to_smt2()))))
    assert satcount.count(copy, "exact", assume=["y=10"]).count == 10


def test_integers_of_z3_need_bounds():
    a, b = z3.Ints("a b")
    model = [a >= -3, z3.Not(a > 7), z3.And(0 < b, b < 6), a * b + a % 3 != 6]  # noqa: SIM300
    pairs = [(x, y) for x in range(-3, 8) for y in range(1, 6) if x * y + x % 3 != 6]
    assert assignments(model) == {frozenset({"a": x, "b": y}.items()) for x, y in pairs}
    assert satcount.count([a > 3, a < 2]).count == 0
    with pytest.raises(InputError, match="integer a is unbounded"):
        satcount.count(z3.And(a > 0, z3.Or(a < 5, a > 9)))


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("(declare-const r Real)", "line 2: the sort Real"),
        ("(declare-const n Int)\n(assert (> n 0))", "line 2: the integer n is unbounded"),
        ("(declare-const a (Array Bool Real))", "line 2: the sort Real"),
        ("\n(assert (forall ((q Bool)) (or q p)))", "line 3: quantifiers"),
        ("(declare-fun f (Bool) Bool)", "line 2: the function 'f'"),
        ('(include "other.smt2")', "line 2: the command 'include'"),
        ("\n\n(assert q)", "line 4: unknown constant q"),
        ("(assert (and p", "line 2: this command is never closed"),
        ("p", "line 2: expected a command"),
    ],
)
def test_what_smtlib_has_beyond_bits_is_refused(script, message):
    with pytest.raises(InputError, match=message):
        satcount.count(io.StringIO(f"(declare-const p Bool) ; (\n{script}\n"))


def test_smtlib_counts_every_constant_and_runs_no_command(tmp_path):
    script = f"""(set-option :regular-output-channel "{tmp_path}/out") (echo "a ) ; b")
        (set-info :source | (x; |) (declare-fun |a b| () (_ BitVec 4)) (declare-const p Bool)
        (define-fun low ((w (_ BitVec 4))) Bool (bvult ((_ rotate_left 1) w) #x3))
        (assert (! (let ((c (low |a b|))) (=> c c c)) :named n)) (assert (low |a b|))
        (check-sat) (exit) (assert false)"""
    assert {dict(v)["a b"] for v in assignments(satcount.read(io.StringIO(script)))} == {0, 1, 8}
    assert satcount.count(io.StringIO(script)).count == 6
    assert not list(tmp_path.iterdir())


def test_smtlib_needs_no_library():
    program = "import io, sys, satcount; satcount.read(io.StringIO('(declare-const p Bool)'))"
    subprocess.run([sys.executable, "-c", f"{program}; assert 'z3' not in sys.modules"], check=True)


def random_cpmpy_model(rng):
    numbers = [
        cp.intvar(low := rng.randint(-4, 2), low + rng.randint(0, 5), name=name) for name in "xyz"
    ]
    flags = [cp.boolvar(name=name) for name in "pq"]

    def number(depth):
        if not depth:
            return rng.choice(numbers)
        a, b = number(depth - 1), number(rng.randrange(depth))
        return rng.choice([
            lambda: a + b, lambda: a - b, lambda: a * b, lambda: a // b, lambda: a % b, lambda: -a,
            lambda: abs(a), lambda: a**2, lambda: cp.min([a, b, 1]), lambda: cp.max([a, b]),
            lambda: 3 * a - 2 * b + flags[0], lambda: cp.cpm_array([a, 2, numbers[0]])[b],
            lambda: cp.Count([a, b, numbers[1]], 1),
            lambda: cp.NValue(numbers), lambda: cp.Among(numbers, [0, 1]),
        ])()  # fmt: skip

    def condition(depth):
        if not depth:
            relation = rng.choice(
                [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
            )
            return rng.choice(
                [relation(number(rng.randrange(3)), number(0) if rng.random() < 0.5 else 1)] * 4
                + [flags[0], ~flags[1]]
            )
        a, b = condition(depth - 1), condition(0)
        return rng.choice([
            lambda: a | b, lambda: a & b, lambda: ~a, lambda: a.implies(b),
            lambda: a ^ b, lambda: a == b,
            lambda: a | cp.AllDifferent(numbers), lambda: a | ~cp.AllEqual(numbers[:2]),
            lambda: a == cp.Table(numbers[:2], [[0, 1], [-1, 2], [1, 1]]),
            lambda: cp.IfThenElse(a, b, flags[1]),
            lambda: a ^ cp.Increasing(numbers), lambda: a | ~cp.InDomain(numbers[0], [-1, 2]),
            lambda: a == cp.LexLess(numbers[:2], numbers[1:]),
        ])()  # fmt: skip

    return cp.Model([condition(rng.randrange(3)) for _ in range(2)])


@pytest.mark.parametrize("seed", range(120))
def test_cpmpy_models_against_their_own_values(seed):
    model = random_cpmpy_model(random.Random(seed))
    variables, expected = cp.transformations.get_variables.get_variables_model(model), set()
    for values in itertools.product(*(range(v.lb, v.ub + 1) for v in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        if all(map(cp.expressions.utils.argval, model.constraints)):
            expected.add(frozenset((v.name, v._value) for v in variables))
    assert assignments(model) == expected


def test_cpmpy_globals_with_variables_of_their_own():
    route = cp.intvar(0, 4, shape=5, name="next")
    assert satcount.count(cp.Model(cp.Circuit(route)), "exact").count == 24
    assert satcount.count(cp.Model(~cp.Circuit(route)), "exact").count == 5**5 - 24
    queens = cp.intvar(1, 6, shape=6, name="q")
    model = cp.Model(
        [cp.AllDifferent([q + slope * at for at, q in enumerate(queens)]) for slope in (-1, 0, 1)]
    )
    assert satcount.count(model).count == 4
    assert satcount.count(model, assume={queens[0]: 2}).count == 1
    assert satcount.count(model, project=queens[:1]).count == 4
    with pytest.raises(UsageError, match="from 1 to 6, not 7"):
        satcount.count(model, assume=["q[0]=7"])


@pytest.mark.parametrize("seed", range(30))
def test_sympy_against_its_truth_tables(seed):
    rng, symbols = random.Random(seed), sympy.symbols("a:f")
    terms = list(symbols)
    for _ in range(6):
        kind = rng.choice(
            [sympy.And, sympy.Or, sympy.Xor, sympy.Equivalent, sympy.ITE, sympy.Nand, sympy.Implies]
        )
        terms.append(kind(*rng.sample(terms, 2 if kind is sympy.Implies else 3)))
    rows = (
        dict(zip(symbols, row, strict=True)) for row in itertools.product([False, True], repeat=6)
    )
    expected = {
        frozenset((str(s), v) for s, v in row.items()) for row in rows if terms[-1].xreplace(row)
    }
    assert assignments(terms[-1], project=symbols) == expected


def test_sympy_relations_are_refused():
    with pytest.raises(InputError, match="'x > 1' is not supported"):
        satcount.count((sympy.Symbol("x") > 1) | sympy.Symbol("p"))


@pytest.mark.parametrize("seed", range(60))
def test_linear_constraints_against_brute_force(seed, monkeypatch):
    rng, cnf, size = random.Random(seed), CNFPlus(), 9
    if seed % 3 == 0:
        monkeypatch.setattr(threshold, "_MOST_NODES", -100)  # so that adders are used
    text, tests = f"* #variable= {size} #constraint= 2\nmin: +1 x1 x2 ;\n", []
    relations = {">=": operator.ge, "<=": operator.le, "=": operator.eq}
    for _ in range(2):
        top = rng.choice([1, 1, 3, 10**20])
        terms = [
            (rng.randint(-top, top), rng.choice([1, -1]) * rng.randint(1, size))
            for _ in range(rng.randint(1, 12))
        ]
        relation, bound = (
            rng.choice(list(relations)),
            sum(w for w, _ in terms if rng.random() < 0.5),
        )
        text += (
            " ".join(f"{w:+} {'~' * (x < 0)}x{abs(x)}" for w, x in terms)
            + f" {relation} {bound};\n"
        )
        tests.append((terms, relations[relation], bound))
    points = list(itertools.product(*((var, -var) for var in range(1, size + 1))))
    expected = [
        p
        for p in points
        if all(holds(sum(w for w, x in terms if x in p), b) for terms, holds, b in tests)
    ]
    assert sorted(map(tuple, satcount.compile(io.StringIO(text)).models())) == sorted(expected)

    literals, most = [rng.choice([1, -1]) * var for var in range(1, size + 1)], rng.randrange(size)
    cnf.append([1, -2]), cnf.append([literals, most], is_atmost=True)
    count = sum(sum(x in p for x in literals) <= most and (1 in p or -2 in p) for p in points)
    listed, negated = (" ".join(str(sign * x) for x in literals) for sign in (1, -1))
    for model in (
        cnf,
        io.StringIO(f"p cnf+ {size} 2\n1 -2 0\n{listed} <= {most}\n"),
        io.StringIO(f"c k\np knf {size} 2\nk {size - most} {negated} 0\n1 -2 0\n"),
    ):
        assert satcount.count(model, "exact").count == count
