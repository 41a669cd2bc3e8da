"""Counting by truth table: the independent check for everything else."""

import math
from fractions import Fraction

import numpy as np

import satcount


def models(formula):
    """Each model as an integer whose bit i is variable i + 1."""
    points = np.arange(1 << formula.num_vars, dtype=np.int64)

    def holds(literal):
        return (points >> (abs(literal) - 1) & 1) == (literal > 0)

    if formula.cubes is not None:
        none = np.zeros(len(points), int)
        return points[
            sum((sum(map(holds, cube), none) == len(cube) for cube in formula.cubes), none) > 0
        ]
    for clause in formula.clauses:
        points = points[sum(map(holds, clause), np.zeros(len(points), int)) > 0]
    for row in formula.xors:
        points = points[sum(map(holds, row), np.zeros(len(points), int)) % 2 == 1]
    return points


def counted_variables(formula):
    return range(1, formula.num_vars + 1) if formula.project is None else formula.project


def projections(formula, variables=None):
    variables = counted_variables(formula) if variables is None else variables
    return np.unique(models(formula) & sum(1 << (var - 1) for var in variables))


def _complex_count(formula, points, weights):
    real = imag = 0
    for point in points:
        a, b = formula.multiplier, 0
        for var in counted_variables(formula):
            weight = weights.get(var if point >> (var - 1) & 1 else -var, 1)
            a, b = a * weight.real - b * weight.imag, a * weight.imag + b * weight.real
        real, imag = real + a, imag + b
    return satcount.Complex(real, imag) if imag else real


def count(formula):
    points = projections(formula)
    weights = formula.weights
    if not weights:
        return len(points) * formula.multiplier
    if any(weight.imag for weight in weights.values()):
        return _complex_count(formula, points.tolist(), weights)
    # Whole numbers over a common denominator, since Fractions are slow.
    products, denominator = np.ones(len(points), object), 1
    for var in counted_variables(formula):
        pair = [Fraction(weights.get(literal, 1)) for literal in (-var, var)]
        scale = math.lcm(*(weight.denominator for weight in pair))
        products *= np.array([int(weight * scale) for weight in pair], object)[
            points >> (var - 1) & 1
        ]
        denominator *= scale
    return Fraction(sum(products), denominator) * formula.multiplier
