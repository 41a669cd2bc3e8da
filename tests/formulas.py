"""Seeded formulas, with gates and XORs mixed in: random clauses leave most of the code idle."""

import itertools
import random
from fractions import Fraction

from hypothesis import strategies as st

from satcount import Formula


def literals(rng, variables, how_many):
    chosen = rng.sample(variables, min(how_many, len(variables)))
    return [var * rng.choice((1, -1)) for var in chosen]


def xor_clauses(row):
    """The clauses that say that an odd number of the literals are true."""
    signs = itertools.product((1, -1), repeat=len(row))
    return [
        [sign * literal for sign, literal in zip(choice, row, strict=True)]
        for choice in signs
        if choice.count(-1) % 2 == 0
    ]


def gate(rng, output, earlier):
    kind = rng.choice(["and", "and", "xor", "choice", "majority", "equal"])
    inputs = literals(rng, earlier, 3)
    if kind == "equal" or len(inputs) < 3:
        return xor_clauses([output, inputs[0]])
    if kind == "xor":
        return xor_clauses([output, *inputs[: rng.choice((2, 2, 3))]])
    if kind == "and":
        inputs = literals(rng, earlier, rng.choice((2, 2, 3, 5)))
        return [[output, *(-x for x in inputs)], *([-output, x] for x in inputs)]
    a, b, c = inputs
    if kind == "choice":
        return [[-a, -b, output], [-a, b, -output], [a, -c, output], [a, c, -output]]
    pairs = itertools.combinations(inputs, 2)
    return [[s * x, s * y, -s * output] for x, y in pairs for s in (1, -1)]


def random_weights(rng, variables, signed):
    choices = [1, 2, Fraction(1, 2), Fraction(3, 10), Fraction(7, 10), Fraction(22, 7)] * 3
    choices += [0, Fraction(1, 10**30)] + [-1, Fraction(-2, 3)] * 2 * bool(signed)
    choices += [1j, "1/2-3i", -0.25 + 2j, -1j] * 2 * (signed == "complex")
    chosen = rng.sample(variables, rng.randint(0, len(variables)))
    return {literal: rng.choice(choices) for var in chosen for literal in (var, -var)}


def mixed(seed, size=None, *, project=None, xors=None, weights=False, signed=True, reach=None):
    """`project` and `xors` are left to chance unless given. `reach` keeps constraints among
    neighbouring variables, so that a large formula still decomposes."""
    rng = random.Random(seed)
    size = size or rng.randint(1, 14)
    variables = rng.sample(range(1, size + 1), size)
    reach = reach or size

    def nearby():
        start = rng.randint(0, size - reach)
        return variables[start : start + reach]

    clauses = []
    gate_share = rng.choice((0, 0.3, 0.6, 0.8))
    for index in range(1, size):
        if rng.random() < gate_share:
            made = gate(
                rng,
                variables[index] * rng.choice((1, -1)),
                variables[max(0, index - reach) : index],
            )
            clauses += made[rng.random() < 0.1 :]
    density = rng.choice((0.2, 0.6, 1.2, 2.5)) * (1 - gate_share)
    widths = rng.choice([(3,), (2, 3, 3, 4), (1, *[2, 3, 3, 4, 5, 7] * 4)])
    clauses += [literals(rng, nearby(), rng.choice(widths)) for _ in range(int(size * density))]
    rng.shuffle(clauses)

    rows = []
    if rng.random() < 0.4 if xors is None else xors:
        rows = [
            literals(rng, nearby(), rng.randint(2, 9)) for _ in range(rng.randint(1, 1 + size // 5))
        ]
    shown = None
    if rng.random() < 0.5 if project is None else project:
        shown = rng.sample(variables, rng.randint(size // 4, size))
    chosen = random_weights(rng, variables if shown is None else shown, signed) if weights else None
    return Formula(clauses, size, xors=rows, project=shown, weights=chosen)


def random_cnf(seed, size, num_clauses, width=3):
    rng = random.Random(seed)
    return [literals(rng, range(1, size + 1), width) for _ in range(num_clauses)]


def pigeonhole(holes):
    pigeons = [range(1 + p * holes, 1 + (p + 1) * holes) for p in range(holes + 1)]
    apart = [
        [-a, -b] for hole in zip(*pigeons, strict=True) for a, b in itertools.combinations(hole, 2)
    ]
    return [list(pigeon) for pigeon in pigeons] + apart


def endless():
    """It has 272 variables and no model. Each pair of pigeons is kept apart by two clauses of three
    literals, so that no strategy sees the groups."""
    return [
        [*clause, *([sign * min({1, 2, 3} - set(map(abs, clause)))] if len(clause) == 2 else [])]
        for clause in pigeonhole(16)
        for sign in (1, -1)[: 1 + (len(clause) == 2)]
    ]


def as_dimacs(clauses, size):
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return "\n".join([f"p cnf {size} {len(clauses)}", *lines, ""])


@st.composite
def arbitrary(draw):
    """Small and shapeless: empty clauses, repeated literals, tautologies and all."""
    size = draw(st.integers(1, 8))
    variable = st.integers(1, size)
    rows = st.lists(variable | variable.map(lambda var: -var), max_size=6)
    return Formula(
        draw(st.lists(rows, max_size=12)),
        size,
        xors=draw(st.lists(rows, max_size=3)),
        project=draw(st.none() | st.lists(variable)),
    )


def rectangle(rows, columns, symbols):
    """No row or column has a symbol twice."""
    cells = list(itertools.product(range(rows), range(columns)))
    number = {key: n for n, key in enumerate(itertools.product(cells, range(symbols)), 1)}
    clauses = [[number[cell, v] for v in range(symbols)] for cell in cells]
    for (a, v), (b, w) in itertools.combinations(number, 2):
        if a == b or (v == w and (a[0] == b[0] or a[1] == b[1])):
            clauses.append([-number[a, v], -number[b, w]])
    return clauses, len(number)
