"""A quick slice of the calibration, and proof that it can fail."""

import pytest

import brute
import calibrate
import calibrate_stopped


def test_its_counts_are_right():
    for formula, count in calibrate.shapes().values():
        assert count == brute.count(formula)


@pytest.mark.parametrize("variant", calibrate.variants(), ids=str)
def test_promises_hold(variant):
    seeds = 1 if variant[0] in ("ldpc-rigorous", "tails") else 8
    row = calibrate.calibrate(seeds, 1, variant)
    assert not row.is_rejected and row.failures <= row.runs / 4


@pytest.mark.parametrize(("method", "bias"), [("approxmc", 2), ("klm", 0.5), ("bpcount", 4)])
def test_a_planted_bias_is_rejected(method, bias):
    assert calibrate.calibrate(20, bias, (method, {})).is_rejected


@pytest.mark.usefixtures("clock_of_polls")
@pytest.mark.parametrize("number", range(8))
def test_stopped_runs_keep_their_promises(number):
    _, runs, really_random, failures, *_ = calibrate_stopped.calibrate(3, number)
    assert really_random > 0 and failures <= runs / 3
