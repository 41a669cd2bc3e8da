"""Two-terminal reliability: the chance that working links still join two nodes of a network.

    python examples/reliability.py

The nodes are cut off from each other just if some set of nodes holds the first but not the second,
and no working link leaves it (Duenas-Osorio, Meel, Paredes and Vardi 2017). So the count is over
the links, with that set projected away.
"""

from fractions import Fraction

import satcount


def cut_off(links: list[tuple], start: object, goal: object, works: str) -> satcount.Formula:
    nodes = dict.fromkeys(node for link in links for node in link)
    inside = {node: var for var, node in enumerate(nodes, len(links) + 1)}
    clauses, weights = [[inside[start]], [-inside[goal]]], {}
    for var, (one, other) in enumerate(links, 1):
        clauses += [[-var, -inside[one], inside[other]], [-var, inside[one], -inside[other]]]
        weights |= {var: Fraction(works), -var: 1 - Fraction(works)}
    return satcount.Formula(clauses, project=range(1, len(links) + 1), weights=weights)


def grid(side: int) -> list[tuple]:
    steps = [(x, y) for x in range(side - 1) for y in range(side)]
    return [((x, y), (x + 1, y)) for x, y in steps] + [((y, x), (y, x + 1)) for x, y in steps]


if __name__ == "__main__":
    failure = satcount.count(cut_off(grid(5), (0, 0), (4, 4), "0.9"), "exact")
    print(f"Opposite corners of a 5x5 grid stay joined with chance {1 - float(failure.count):.6f}")
