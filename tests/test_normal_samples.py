"""The statistics of `minicount`, against SciPy."""

import random

import pytest
from scipy import stats

from satcount.codes.normal_samples import chi_square_below, shapiro_wilk, student_above


@pytest.mark.parametrize("size", [10, 11, 12, 100, 5000])
def test_the_test_of_normality(size):
    rng = random.Random(size)
    for draw in rng.random, lambda: round(rng.gauss(40, 4)), lambda: rng.expovariate(1):
        sample = [draw() for _ in range(size)]
        assert shapiro_wilk(sample) == pytest.approx(stats.shapiro(sample).pvalue, 1e-3, 1e-9)


@pytest.mark.parametrize("freedom", [9, 10, 99, 4999])
@pytest.mark.parametrize("chance", [0.005, 1e-6, 1e-100])
def test_the_quantiles(chance, freedom):
    assert student_above(chance, freedom) == pytest.approx(stats.t.isf(chance, freedom), 1e-7)
    assert chi_square_below(chance, freedom) == pytest.approx(stats.chi2.ppf(chance, freedom), 1e-7)
