"""Formulas whose counts are known from the literature, and soon beyond any exact counter.

python examples/puzzles.py latin 9 > latin9.cnf
satcount latin9.cnf --method bpcount --delta 0.01
"""

import sys
from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import combinations, product

import satcount

# OEIS A000315 (McKay and Wanless 2005), A000170, and A014552 doubled for mirror images.
LATIN_SQUARES = {
    4: 4,
    5: 56,
    6: 9408,
    7: 16942080,
    8: 535281401856,
    9: 377597570964258816,
    10: 7580721483160132811489280,
    11: 5363937773277371298119673540771840,
}
QUEENS = {4: 2, 5: 10, 6: 4, 7: 40, 8: 92, 9: 352, 10: 724, 12: 14200, 20: 39029188884}
LANGFORD_PAIRINGS = {3: 2, 4: 2, 5: 0, 7: 52, 8: 300, 11: 35584, 12: 216288, 15: 79619280}


def _cover(choices: Iterable[tuple[Iterable[Hashable], Iterable[Hashable]]]) -> satcount.Formula:
    """A variable for each choice, which takes things that are needed once, and things allowed
    once."""
    needed, allowed, var = defaultdict(list), defaultdict(list), 0
    for var, (needs, blocks) in enumerate(choices, 1):
        for thing in needs:
            needed[thing].append(var)
        for thing in blocks:
            allowed[thing].append(var)
    groups = [*needed.values(), *allowed.values()]
    clashes = sorted({(-a, -b) for group in groups for a, b in combinations(group, 2)})
    return satcount.Formula([*needed.values(), *clashes], var)


def latin(order: int) -> satcount.Formula:
    """Latin squares whose first row and column are in order."""
    return _cover(
        ([("cell", row, column), ("row", row, symbol), ("column", column, symbol)], [])
        for row, column, symbol in product(range(order), repeat=3)
        if (row and column) or symbol == row + column
    )


def queens(size: int) -> satcount.Formula:
    return _cover(
        ([("row", row), ("column", column)], [("up", row + column), ("down", row - column)])
        for row, column in product(range(size), repeat=2)
    )


def langford(pairs: int) -> satcount.Formula:
    """Rows of two each of 1 to `pairs`, with k numbers between the two k's."""
    return _cover(
        ([("number", k), ("place", place), ("place", place + k + 1)], [])
        for k in range(1, pairs + 1)
        for place in range(2 * pairs - k - 1)
    )


if __name__ == "__main__":
    formula = {"latin": latin, "queens": queens, "langford": langford}[sys.argv[1]](
        int(sys.argv[2])
    )
    print("p cnf", formula.num_vars, len(formula.clauses))
    for clause in formula.clauses:
        print(*clause, 0)
