"""Seeded random clauses, cubes and XORs."""

import random


def random_rows(seed: int, size: int, rows: int, width: int = 3) -> list[list[int]]:
    rng = random.Random(seed)
    return [
        [var * rng.choice((1, -1)) for var in rng.sample(range(1, size + 1), width)]
        for _ in range(rows)
    ]
