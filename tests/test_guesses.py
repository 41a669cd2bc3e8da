"""When a stopped run gives a guess, and what error it states."""

import json
import math

import pytest

import formulas
import satcount
from internals import at_stage, context_of
from satcount import Formula
from satcount.engine.guesses import Drift
from satcount.engine.unbiased import Unbiased


@pytest.fixture
def known():
    """The bounds of a formula, which say 2^10 to 2^100 at first."""
    context = context_of(Formula([range(1, 101)]))
    prepared = at_stage(context, -1)
    context.bounds.at_least(prepared, 2**10)
    return context.bounds, prepared


def guess_from(known, *estimates):
    bounds, prepared = known
    for source, (log2, error) in enumerate(estimates):
        bounds.suggest(prepared, str(source), log2, error)
    answer = bounds.answer()
    return answer._guess and (round(math.log2(answer._guess)), answer.estimate_factor)


@pytest.mark.parametrize(
    ("estimates", "expected"),
    [
        ([], None),
        ([(40, 1)], (40, 2)),
        ([(10, 2)], None),  # it only repeats the lower bound
        ([(9, 1)], (11, 2)),  # it is accurate, so the count is just above that bound
        ([(5, 1)], None),  # the bound refutes it
        ([(120, 1)], None),  # the upper bound refutes it, and does not take its place
        ([(5, 0.1), (40, 1)], (40, 2)),
        ([(40, 6)], (40, 64)),
        ([(40, math.inf)], None),  # one draw dominates
        ([(40, math.inf), (39, math.inf)], (40, 8)),  # but another estimator agrees
        ([(40, 0.5), (30, 0.5)], None),  # they disagree
        ([(40, 0.5), (60, math.inf)], None),  # even one unbiased draw is seldom so high
        ([(40, 0.5), (20, math.inf)], (40, 1.5)),  # but it is often so low
        ([(40, 0.5), (37, 0.5)], (40, 4)),
    ],
    ids=str,
)
def test_the_choice_among_estimators(known, estimates, expected):
    assert guess_from(known, *estimates) == pytest.approx(expected, abs=0.11)


def test_series_of_one_kind_do_not_confirm_each_other(known):
    bounds, prepared = known
    for source in "importance 1", "importance 2":
        bounds.suggest(prepared, source, 40, math.inf)
    assert bounds.answer()._guess is None


@pytest.mark.parametrize(
    ("means", "expected"),
    [
        ([5, 5, 30, 30.5], 25.5),  # a record in the second half
        ([5, 30, 30, 30.5], 0.5),
        ([30, 29, 28.5, 28], 0),
        ([-math.inf, -math.inf, 30, 31], 1),
    ],
)
def test_a_mean_that_still_rises_is_not_settled(means, expected):
    drift = Drift()
    rises = [drift.after(100 * batch, mean) for batch, mean in enumerate(means, 1)]
    assert rises[-1] == expected


def test_the_middle_of_a_narrow_interval_is_a_guess(known):
    known[0].at_most(known[1], 2**14)
    assert guess_from(known) == (12, 4)


@pytest.mark.parametrize(
    ("trials", "loss", "is_given"),
    [([40] * 8, 0, True), ([40], 0, False), ([20] * 7 + [40], 0, False), ([40] * 8, 9, False)],
)
def test_a_series_needs_trials_that_agree(known, trials, loss, is_given):
    estimates = Unbiased(known[0], "series", 1e-30)
    for log2 in trials:
        estimates.add(known[1], log2, loss=loss)
    assert (guess_from(known) is not None) == is_given


@pytest.mark.usefixtures("clock_of_polls")
def test_a_stopped_run_states_an_error_that_holds():
    truth = 5524751496156892842531225600
    result = satcount.count(Formula(formulas.rectangle(9, 9, 9)[0]), epsilon=0, timeout=3)
    assert result.count is None and result.lower < result.estimate < result.upper
    assert max(result.estimate / truth, truth / result.estimate) < 2 * result.estimate_factor
    assert json.loads(result.to_json())["estimate_factor"] == result.estimate_factor
    assert "likely within a factor" in str(result)
    assert satcount.count([[1, 2]]).estimate_factor is None


@pytest.mark.usefixtures("clock_of_polls")
def test_without_a_model_there_is_no_guess():
    assert satcount.count(formulas.endless(), timeout=1).estimate is None
