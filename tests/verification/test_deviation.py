"""The measure by which a signal is right, on signals whose deviation is known."""

import numpy as np
import pytest

from gridloop.verification.deviation import LIMIT, Alignment

TIMES = np.arange(101) / 100


def deviation(omc_times, omc, ours, tolerance=1e-6, nominal=1.0):
    alignment = Alignment(np.asarray(omc_times), TIMES, 0.01)
    return alignment.deviation("x", np.asarray(omc, float), np.asarray(ours, float), tolerance, nominal)


def with_jump(instant, spike=None):
    """omc's rows of a unit step."""
    before, after = TIMES[instant >= TIMES], TIMES[instant < TIMES]
    middle = [0, 1] if spike is None else [0, spike, 1]
    return [*before, *[instant] * len(middle), *after], [*0 * before, *middle, *np.ones_like(after)]


def test_the_error_is_a_share_of_the_range_and_one_sample_decides_it():
    frequency = 50 + 0.2 * TIMES
    found = deviation(TIMES, frequency, frequency + 0.003 * (TIMES == 0.37))
    assert (found.error, found.time, found.floored) == (pytest.approx(0.015), 0.37, False)


def test_nothing_is_interpolated_between_the_rows_of_a_signal_that_outruns_them():
    omc_times = np.sort([*TIMES, *TIMES[:-1] + 0.004, *TIMES[:-1] + 0.004])
    assert deviation(omc_times, np.sin(900 * omc_times), np.sin(900 * TIMES)).error == 0


@pytest.mark.parametrize(
    ("theirs", "ours", "error"),
    [(0.5, 0.4999, 0), (0.5, 0.5001, 0), (0.5005, 0.4999, 0), (0.5, 0.5101, 1), (0.502, 0.4999, 1)],
)
def test_a_jump_may_fall_on_either_side_of_an_output_time_only_if_omcs_is_next_to_it(theirs, ours, error):
    assert deviation(*with_jump(theirs), ours < TIMES).error == error


def test_a_signal_with_an_event_at_every_output_time_is_still_compared():
    counter = np.arange(101.0)
    rows = np.repeat(TIMES, 2), np.column_stack([counter, counter + 1]).ravel()
    assert deviation(*rows, counter).error == deviation(*rows, counter + 1).error == 0
    assert deviation(*rows, 1.05 * counter).error == pytest.approx(4 / 99)


@pytest.mark.parametrize("instant", [0.5, 0.505])
def test_a_spike_within_an_event_does_not_widen_the_range(instant):
    assert deviation(*with_jump(instant, spike=1e6), 1.02 * (instant < TIMES)).error == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("level", "tolerance", "nominal", "floor"),
    [(0, 1e-6, 1, 1e-6), (0, 1e-6, 1e-6, 1e-12), (50, 1e-6, 1, 501e-6), (-50, 1e-8, 1, 501e-8)],
)
def test_a_constant_is_held_to_the_floor(level, tolerance, nominal, floor):
    constant = np.full(101, level)
    found = deviation(TIMES, constant, constant + floor, tolerance, nominal)
    assert found.floored and found.error == pytest.approx(LIMIT, rel=1e-6)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_value_that_is_not_finite_is_the_worst(value):
    found = deviation(TIMES, TIMES, np.where(TIMES == 0.2, value, TIMES))
    assert (found.error, found.time) == (np.inf, 0.2)
