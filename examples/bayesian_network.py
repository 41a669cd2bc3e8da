"""Inference by weighted counting. A server is slow because of heavy load, a failing disk, or both.

python examples/bayesian_network.py
"""

from fractions import Fraction

import satcount

LOAD, DISK, SLOW = 1, 2, 3
PRIORS = {LOAD: "0.3", DISK: "0.1"}
SLOW_GIVEN = {
    (LOAD, DISK): "0.95",
    (LOAD, -DISK): "0.6",
    (-LOAD, DISK): "0.8",
    (-LOAD, -DISK): "0.05",
}


def network() -> satcount.Formula:
    """Each row of a table has a coin of its own, which the child copies when the row applies."""
    chances = dict(PRIORS)
    clauses = []
    for coin, (parents, chance) in enumerate(SLOW_GIVEN.items(), start=SLOW + 1):
        chances[coin] = chance
        other_row = [-parent for parent in parents]
        clauses += [[*other_row, -coin, SLOW], [*other_row, coin, -SLOW]]
    weights = {var: Fraction(chance) for var, chance in chances.items()}
    return satcount.Formula(clauses, weights=weights | {-var: 1 - p for var, p in weights.items()})


if __name__ == "__main__":
    circuit = satcount.compile(network())
    print("P(slow) =", circuit.count([SLOW]))
    print(f"P(disk | slow) = {circuit.marginals([SLOW])[DISK]:.4f}")
    print(f"P(disk | slow, load) = {circuit.marginals([SLOW, LOAD])[DISK]:.4f}")
