"""Formulas whose models are the codewords of a BCH code, so that their distance is known.

python examples/bch.py 16 7 > bch.cnf
satcount bch.cnf --method min-distance --distance 7
"""

import sys

import satcount
from satcount.codes.bch import bch_code


def bch_formula(dimension: int, distance: int) -> satcount.Formula:
    """Plain clauses, projected on the codeword. There are 2^dimension models."""
    code = bch_code(dimension, distance)
    clauses, last = [], code.length
    for parity, check in enumerate(code.checks, dimension + 1):
        # Each link of the chain is the XOR of the one before and one more bit.
        link = parity
        for position in check:
            last += 1
            clauses += [
                [a * link, b * (position + 1), -a * b * last] for a in (1, -1) for b in (1, -1)
            ]
            link = -last
        clauses.append([-link])
    return satcount.Formula(clauses, project=range(1, code.length + 1))


if __name__ == "__main__":
    formula = bch_formula(int(sys.argv[1]), int(sys.argv[2]))
    print("p cnf", formula.num_vars, len(formula.clauses))
    print("c p show", *formula.project or (), 0)
    for clause in formula.clauses:
        print(*clause, 0)
