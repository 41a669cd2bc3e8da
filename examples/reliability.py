"""Two-terminal reliability: the chance that working links still join two nodes of a network.

    python examples/reliability.py

Each path is a cube, so the answer is the probability of a DNF formula.
"""

from collections.abc import Iterator
from fractions import Fraction

import satcount

Link = tuple[str, str, str]
# The bridge network: each link has its two ends, and its chance of working.
BRIDGE = [
    ("s", "a", "0.9"),
    ("s", "b", "0.9"),
    ("a", "b", "0.9"),
    ("a", "t", "0.9"),
    ("b", "t", "0.9"),
]


def paths(links: list[Link], route: list[str], goal: str) -> Iterator[list[int]]:
    if route[-1] == goal:
        yield []
        return
    for var, (one, other, _) in enumerate(links, 1):
        for here, there in (one, other), (other, one):
            if here == route[-1] and there not in route:
                yield from ([var, *rest] for rest in paths(links, [*route, there], goal))


def connected(links: list[Link], start: str, goal: str) -> satcount.Formula:
    weights = {}
    for var, (_, _, works) in enumerate(links, 1):
        weights[var], weights[-var] = Fraction(works), 1 - Fraction(works)
    return satcount.Formula(cubes=paths(links, [start], goal), weights=weights)


if __name__ == "__main__":
    formula = connected(BRIDGE, "s", "t")
    print(
        satcount.count(formula, "exact"),
        satcount.count(formula, "approx", epsilon=0.01),
        sep="\n\n",
    )
