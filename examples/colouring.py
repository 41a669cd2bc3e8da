"""How many ways are there to colour a ring of 20 regions with 3 colours, neighbours differing?

python examples/colouring.py
"""

import itertools

import satcount


def ring_colourings(regions: int, colours: int) -> satcount.Formula:
    def has(region: int, colour: int) -> int:
        return 1 + region % regions * colours + colour

    clauses = []
    for region in range(regions):
        choices = [has(region, colour) for colour in range(colours)]
        clauses.append(choices)
        clauses += [[-first, -second] for first, second in itertools.combinations(choices, 2)]
        clauses += [[-has(region, colour), -has(region + 1, colour)] for colour in range(colours)]
    return satcount.Formula(clauses)


if __name__ == "__main__":
    print(satcount.count(ring_colourings(20, 3)))
    print("The chromatic polynomial of a ring gives", 2**20 + 2)
