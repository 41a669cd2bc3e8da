"""Logarithms of counts for a batch of weights, and their gradients."""

import math
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import brute
import satcount
from formulas import mixed, rectangle
from satcount import Formula, UsageError
from satcount.core import tuning

EXAMPLES = Path(__file__).parent.parent / "examples"
CHOICES = [Fraction(x) for x in (0, 1, 1, 3, "1/2", "3/10", "1e-30", "1e-400", "1e500")]


def log_of(weight):
    return math.log(weight.numerator) - math.log(weight.denominator) if weight else -math.inf


def exactly(formula, pairs):
    """The logarithm of the count and the share of each literal, from exact fractions."""
    total, parts = Fraction(0), np.full((len(pairs), 2), Fraction(0))
    for point in brute.projections(formula).tolist():
        values = [point >> (var - 1) & 1 for var in brute.counted_variables(formula)]
        weight = math.prod(
            (pair[x] for pair, x in zip(pairs, values, strict=True)), start=Fraction(1)
        )
        total += weight
        parts[range(len(pairs)), values] += weight
    return log_of(total), (parts / (total or 1)).astype(float)


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-10), (np.float32, 3e-4)])
def test_counts_and_gradients_match_exact_fractions(dtype, tolerance):
    for seed in range(45):
        rng, formula = random.Random(seed), mixed(seed, 1 + seed % 6, weights=seed % 2)
        circuit, choices = satcount.compile(formula), CHOICES[seed % 2 : 6 + seed % 4]
        rows = [[rng.choices(choices, k=2) for _ in circuit.variables] for _ in range(19)]
        logs = np.array([[list(map(log_of, pair)) for pair in row] for row in rows], dtype)
        counts, gradients = circuit.log_count(logs.reshape(19, -1, 2), gradient=True)
        assert counts.dtype == gradients.dtype == dtype
        for row, count, gradient in zip(rows, counts, gradients, strict=True):
            expected_count, expected_gradient = exactly(formula, row)
            assert count == pytest.approx(expected_count, rel=tolerance, abs=tolerance)
            assert np.allclose(gradient, expected_gradient, 0, tolerance)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("size", [40, 400, 4000])
def test_a_tiny_count_does_not_underflow(dtype, size):
    """All variables are equal, so there are two models."""
    circuit = satcount.compile([[-var, var % size + 1] for var in range(1, size + 1)])
    logs = np.zeros((20, size, 2), dtype)
    logs[17:, ::2, 0] = logs[17:, 1::2, 1] = -3
    logs[17:, 0, 1] = math.log(3)
    counts, gradients = circuit.log_count(logs, gradient=True)
    assert np.allclose(counts, [math.log(2)] * 17 + [math.log(4) - 1.5 * size] * 3)
    assert np.allclose(gradients[:17], 0.5) and np.allclose(gradients[17:], [0.25, 0.75])


def test_a_large_finite_mask_is_not_taken_for_zero():
    count, gradient = satcount.compile([[1]]).log_count([[0, -1e30]], gradient=True)
    assert (count, gradient.tolist()) == (pytest.approx(-1e30), [[0, 1]])


def test_threads_and_the_shape_of_the_batch_change_nothing(monkeypatch):
    monkeypatch.setattr(tuning, "shared_batch", 0)
    circuit = satcount.compile(Formula(*rectangle(2, 3, 3)))
    logs = np.random.default_rng(1).normal(size=(5, 10, 18, 2))
    counts, gradients = circuit.log_count(logs, gradient=True, threads=3)
    for index in np.ndindex(5, 10):
        count, gradient = circuit.log_count(logs[index], gradient=True, threads=1)
        assert count == counts[index] and (gradient == gradients[index]).all()
    assert (circuit.log_count(logs.swapaxes(0, 1)) == counts.T).all()
    assert circuit.log_count(logs[:0], gradient=True)[1].shape == (0, 10, 18, 2)


def test_a_network_keeps_its_tables_and_a_formula_its_multiplier():
    network = satcount.compile(EXAMPLES / "server.bif")
    count, gradient = network.log_count(np.zeros((len(network.variables), 2)), gradient=True)
    assert count == pytest.approx(0, abs=1e-12)
    assert gradient[:, 1] == pytest.approx(list(network.marginals().values()))
    tripled = satcount.compile(Formula([[1, 2]], multiplier=3))
    assert tripled.log_count(np.zeros((2, 2))) == pytest.approx(math.log(9))


def test_marginals_for_a_table_of_evidence():
    network, rows = satcount.compile(EXAMPLES / "server.bif"), [["Slow=yes"], [], {"Slow": "no"}]
    for row, shares in zip(rows, network.marginals_batch(rows), strict=True):
        assert shares == pytest.approx(list(network.marginals(row).values()))
    circuit = satcount.compile(Formula([[1, 3]], 4, project=[1, 3, 4], weights={4: 3, -4: 1}))
    table = circuit.marginals_batch([[-1], [-1, -3], []], probabilities={1: [0.5, 0.5, 1.0]})
    assert np.allclose(table, [[0, 1, 0.75], [np.nan] * 3, [1, 0.5, 0.75]], equal_nan=True)
    with pytest.raises(UsageError, match="outside the projection"):
        circuit.marginals_batch([[2]])


@pytest.mark.parametrize(
    ("logs", "cause"),
    [
        (np.zeros((4, 2)), r"needs \(batch, 2, 2\)"),
        ([[0, np.nan], [0, 0]], "NaN"),
        ([[0, np.inf], [0, 0]], "infinity"),
        ([[0, 1j], [0, 0]], "real numbers"),
        ([[0], [0, 0]], "real numbers"),
    ],
)
def test_bad_weights_are_named(logs, cause):
    with pytest.raises(UsageError, match=cause):
        satcount.compile([[1, 2]]).log_count(logs)


def test_importing_satcount_does_not_import_pytorch():
    program = "import sys, satcount, satcount.cli.main; sys.exit('torch' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
