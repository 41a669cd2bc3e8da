"""Z3's objects and SMT-LIB scripts, against Z3's own enumeration."""

import io
import random

import pytest
import z3

import satcount
from satcount import InputError, InputWarning
from satcount.encode.gates import Gates
from satcount.encode.smt.operators import Operators
from test_libraries import assignments


def enumerated(assertions, constants):
    solver, found = z3.Solver(ctx=constants[0].ctx), set()
    solver.add(assertions)
    while solver.check() == z3.sat:
        values = [solver.model().eval(constant, True) for constant in constants]
        found.add(frozenset(zip(map(str, constants), map(plain, values), strict=True)))
        solver.add(z3.Or([c != v for c, v in zip(constants, values, strict=True)]))
    return found


def plain(value):
    if z3.is_bool(value):
        return z3.is_true(value)
    return value.as_long() if hasattr(value, "as_long") else str(value)


ARITHMETIC = (
    "bvand bvor bvxor bvadd bvsub bvmul bvnand bvnor bvxnor bvudiv bvurem bvsdiv bvsrem bvsmod"
)
TERMS = {
    **{name: f"(= x ({name} y x))" for name in ARITHMETIC.split()},
    **{
        name: f"(= x ({name} x y))"
        for name in ["bvshl", "bvlshr", "bvashr", "ext_rotate_left", "ext_rotate_right"]
    },
    **{
        name: f"({name} x y)"
        for name in ["bvult", "bvugt", "bvule", "bvuge", "bvslt", "bvsgt", "bvsle", "bvsge"]
    },
    **{
        name: f"({name} x y)"
        for name in ["bvuaddo", "bvsaddo", "bvusubo", "bvssubo", "bvumulo", "bvsmulo", "bvsdivo"]
    },
    **{name: f"({name} x y)" for name in ["bvumul_noovfl", "bvsmul_noovfl", "bvsmul_noudfl"]},
    **{name: f"(= x ({name} y))" for name in ("bvnot", "bvneg")},
    **{name: f"(= #b1 ({name} y))" for name in ("bvredand", "bvredor")},
    **{name: f"(= x ((_ {name} 4) y))" for name in ("rotate_left", "rotate_right")},
    **{name: f"(= (concat x y) ((_ {name} 3) y))" for name in ("zero_extend", "sign_extend")},
    **{name: f"(= n ({name} x))" for name in ("ubv_to_int", "sbv_to_int")},
    **{
        name: f"({name} p (< n 0) (= x y))"
        for name in ("and", "or", "xor", "=>", "=", "distinct", "ite")
    },
    **{name: f"({name} (- 1) n (bv2nat x))" for name in ("<", "<=", ">", ">=")},
    **{name: f"(= 2 ({name} n (bv2nat x) p))" for name in "+-*"},
    **{name: f"(= 1 ({name} n (- (- 1) (bv2nat x))))" for name in ("div", "mod")},
    **{name: f"((_ {name} 2) p (< n 0) (= x y))" for name in ("at-most", "at-least")},
    **{name: f"((_ {name} 3 1 2 3) p (< n 0) (= x y))" for name in ("pble", "pbge", "pbeq")},
    "rem": "(= (- 1) (rem n (- 2)))",
    "true": "(= p true)",
    "false": "(= p false)",
    "not": "(not p)",
    "exists": "(exists ((z (_ BitVec 3))) (= x (bvmul z z)))",
    "abs": "(= 2 (abs n))",
    "^": "(= 4 (^ n 2))",
    "bvcomp": "(= #b0 (bvcomp x y))",
    "bvnego": "(bvnego x)",
    "concat": "(bvult (concat x y) #b010011)",
    "mkbv": "(= x (mkbv p false (< n 0)))",
    "extract": "(= #b10 ((_ extract 2 1) x))",
    "repeat": "(= (concat x y) ((_ repeat 2) y))",
    "bit2bool": "((_ bit2bool 1) x)",
    "int_to_bv": "(= x ((_ int_to_bv 3) n))",
    "divisible": "((_ divisible 2) n)",
}


def test_every_operator_has_a_case():
    operators = Operators(Gates(lambda: None))
    assert set(TERMS) == {*operators.plain, *operators.indexed}


@pytest.mark.parametrize("name", TERMS)
def test_each_operator_as_text_and_as_an_object(name):
    sorts = {"x": "(_ BitVec 3)", "y": "(_ BitVec 3)", "n": "Int", "p": "Bool"}
    script = "".join(f"(declare-const {constant} {sort})" for constant, sort in sorts.items())
    script += f"(assert (<= (- 2) n 2))(assert (=> p (bvult y #b001)))(assert {TERMS[name]})"
    constants = [*z3.BitVecs("x y", 3), z3.Int("n"), z3.Bool("p")]
    assertions = list(z3.parse_smt2_string(script.replace(TERMS["divisible"], "(= 0 (mod n 2))")))
    expected = enumerated(assertions, constants)
    assert assignments(satcount.read(io.StringIO(script))) == expected
    assert assignments(assertions, project=constants) == expected


SOLVERS = {
    "Solver": z3.Solver,
    "Optimize": z3.Optimize,
    "QF_LIA": lambda: z3.SolverFor("QF_LIA"),
    "tactic": lambda: z3.Then("simplify", "smt").solver(),
}


@pytest.mark.parametrize("is_checked", [False, True])
@pytest.mark.parametrize("kind", SOLVERS)
def test_tracked_assertions_hold(kind, is_checked):
    n, maybe, solver = z3.Int("n"), z3.Bool("maybe"), SOLVERS[kind]()
    solver.add(n >= 0, z3.Implies(maybe, n == 5))
    solver.push()
    for label, constraint in ("small", n <= 9), ("odd", n % 2 == 1), ("big", n > 4):
        solver.assert_and_track(constraint, label)
    if is_checked:
        solver.check()
    before = str(solver.assertions())
    assert [satcount.count(solver).count, satcount.count(solver, project=[n]).count] == [4, 3]
    assert {values["n"] for values in satcount.sample(solver, 60).by_name} == {5, 7, 9}
    assert str(solver.assertions()) == before
    solver.assert_and_track(n < 2, "tiny")
    assert satcount.count(solver).count == 0


@pytest.mark.parametrize("is_checked", [False, True])
def test_a_solver_that_hides_its_assertions_is_refused(is_checked):
    n, solver = z3.Int("n"), z3.SolverFor("QF_FD")
    solver.add(n >= 0, n <= 5, z3.Or(z3.Bools("a b")))
    if is_checked:
        solver.check()
    with pytest.raises(InputError, match="plain Solver"):
        satcount.count(solver)


def test_a_solver_that_simplifies_is_named():
    solver = z3.SimpleSolver()
    solver.assert_and_track(z3.ULT(z3.BitVec("x", 3), 3), "small")
    with pytest.warns(InputWarning, match="this solver simplifies"):
        assert satcount.count(solver).count == 3


def bounded_integers():
    p, q, r = z3.Ints("p q r")
    return [
        [z3.Or(p == 2, p == 4, p == 6), z3.Or(q == 2, q == 4), p != q, q == 2, r == 0],
        [p >= 0, q >= 0, p + 2 * q == 11, r == p % 3],
        [p >= 0, p < 10, q == p + 3, r == z3.If(p > 4, q, -p)],
        [r < 6, q < r, p < q, p > 0],
        [z3.Abs(p) <= 2, q * q <= 5, z3.Not(z3.Or(r < p, r > q))],
        [p > 0, q > 0, p * q == 12, z3.Implies(r != 1, r == p)],
        [z3.Or(z3.And(q == p, p == 1), z3.And(p == -3, q == 7)), 3 * r <= q, -2 * r < 5],
    ]


@pytest.mark.parametrize("number", range(len(bounded_integers())))
def test_integers_whose_bounds_are_implied(number):
    assertions = bounded_integers()[number]
    assert assignments(assertions) == enumerated(assertions, z3.Ints("p q r"))


@pytest.mark.parametrize("seed", range(60))
def test_implied_bounds_lose_no_model(seed):
    rng, (p, q, r) = random.Random(seed), z3.Ints("p q r")

    def number():
        a, b, k = *rng.sample([p, q, r], 2), rng.randint(-3, 3)
        return rng.choice(
            [a, a + k, k * a - b, z3.Abs(a), a * b, a / 2, z3.If(a < b, a, k), k + 0 * a]
        )

    def condition(depth):
        if not depth:
            a, b = number(), number()
            return rng.choice([a < b, a <= b, a == b, a != b])
        a, b = condition(depth - 1), condition(0)
        return rng.choice(
            [z3.And(a, b), z3.Or(a, b), z3.Not(a), z3.Implies(a, b), z3.If(a, b, p < 0)]
        )

    assertions = [z3.Abs(p) < 3, z3.Abs(q - p) < 3, z3.Abs(r + q) < 2, condition(2), condition(1)]
    assert assignments(assertions) == enumerated(assertions, [p, q, r])


def test_enumerations():
    context = z3.Context()
    colour, (red, green, _) = z3.EnumSort("Colour", ["red", "green", "blue"], context)
    a, b, c = z3.Consts("a b c", colour)
    assertions = [a != b, z3.If(colour.recognizer(0)(a), b, c) == green, z3.Distinct(c, red)]
    assert assignments(assertions) == enumerated(assertions, [a, b, c])
    assert satcount.count(assertions, assume={a: red}).count == 2


def test_arrays_as_lookup_tables():
    x, n, byte = z3.BitVec("x", 2), z3.Int("n"), z3.BitVecSort(8)
    table = z3.K(x.sort(), z3.BitVecVal(0, byte))
    for at, entry in enumerate([7, 200, 9]):
        table = z3.Store(table, at, entry)
    named = z3.Array("t", x.sort(), byte)
    cells = [named[at] == entry for at, entry in enumerate([7, 200, 9, 0])]
    assert satcount.count(z3.UGT(table[x], 8)).count == 2
    assert satcount.count([named == table, z3.UGT(named[x], 8)]).count == 2
    assert satcount.count([*cells, z3.UGT(named[x], 8)]).count == 2
    assert satcount.count([*cells[:3], z3.UGT(named[x], 8)]).count == 2 * 256 + 247
    costs, cost = z3.Array("costs", z3.IntSort(), z3.IntSort()), z3.Int("cost")
    prices = [costs[at] == price for at, price in enumerate([4, 2, 7])]
    with pytest.warns(InputWarning, match="'costs' has too many cells"):
        assert satcount.count([*prices, n >= 0, n < 3, cost == costs[n], cost > 3]).count == 2
    with pytest.raises(InputError, match="index into 'costs' must be bounded"):
        satcount.count(costs[n] == 1)


def test_quantifiers_that_hide_variables():
    (x, y), n = z3.BitVecs("x y", 4), z3.Int("n")
    square = z3.Exists([y], x == y * y)
    assert satcount.count(square).count == 4
    assert satcount.count(z3.Not(z3.ForAll([y], x != y * y))).count == 4
    assert satcount.count([z3.Or(square, y == 0)]).count == 4 * 15 + 16
    assert satcount.count(z3.Exists([n, y], z3.And(n > 0, n < 4, z3.BV2Int(x) == 2 * n))).count == 3
    for refused in z3.Not(square), square == (x > 1), z3.Implies(square, x > 1):
        with pytest.raises(InputError, match="quantifiers"):
            satcount.count(refused)


def test_a_projection_on_terms():
    s, n = z3.BitVec("s", 8), z3.Int("n")
    assert satcount.count(z3.ULT(s, 6), project=[s & 7]).count == 6
    assert satcount.count(z3.ULT(s, 60), project=[s & 7, s > 9]).count == 16
    assert satcount.marginals([n >= 0, n < 9], project=[n % 2])["n%2"] == {0: 0.5, 1: 0.5}


def test_a_long_sum_in_nested_additions():
    flags = z3.Bools([f"p{at}" for at in range(1500)])
    assert satcount.count(sum(z3.If(flag, 1, 0) for flag in flags) <= 0).count == 1
