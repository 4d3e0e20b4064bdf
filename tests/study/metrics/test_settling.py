"""Which signals have settled, and which diverge."""

import math

import numpy as np
import pytest

from gridloop import Study
from gridloop.study.metrics import kinds
from gridloop.study.metrics.divergence import diverges
from gridloop.study.metrics.trajectory import Trajectory

T = np.linspace(0, 10, 1001)
NOISE = np.random.default_rng(0).normal(size=len(T))
STEP_METRICS = (kinds.settling_time, kinds.rise_time, kinds.overshoot, kinds.cumulative_tracking_error)


def second_order(zeta, omega, time=T):
    fast, slow = np.roots([1, 2 * zeta * omega, omega**2]).astype(complex)
    return (1 + (slow * np.exp(fast * time) - fast * np.exp(slow * time)) / (fast - slow)).real


@pytest.mark.parametrize(
    "signal",
    [T, T + 0.05 * NOISE, np.sqrt(T), 1 - np.exp(-T / 4), 1 - np.cos(np.pi * T / 10), second_order(0.01, 3)],
)
@pytest.mark.parametrize("metric", STEP_METRICS)
def test_the_last_value_of_a_moving_signal_is_no_target(signal, metric):
    trajectory = Trajectory.of(T, signal)
    assert math.isnan(metric(trajectory))
    assert "last value is no target" in trajectory.remarks[0]


@pytest.mark.parametrize("band", [0.01, 0.03, 0.1, 0.25])
@pytest.mark.parametrize(
    "signal",
    [T / 10, 2 - T / 10 - 2 * np.exp(-9 * T), 1 - np.cos(0.45 * np.pi * T), 1 - np.cos(9.95 * np.pi * T),
     1 - (1 + np.cos(np.pi * T)) / 2 * (T < 9.5) - (T >= 9.5) * (10 - T), T % 2.51 > 1],
)  # fmt: skip
def test_passing_through_the_band_at_the_end_is_not_settling(signal, band):
    assert abs(signal[-1] - 1) < 0.01
    assert math.isnan(kinds.settling_time(Trajectory.of(T, signal, 1), band))


def test_a_signal_that_settles_late_keeps_its_settling_time():
    assert kinds.settling_time(Trajectory.of(T, 1 - np.exp(-T / 2.7), 1)) == pytest.approx(
        2.7 * -math.log(0.03), 1e-4
    )
    for reference in (1, None):
        assert kinds.settling_time(Trajectory.of(T, np.minimum(T / 9, 1), reference)) == pytest.approx(8.73)
    ringing = second_order(0.05, 8)
    last = T[np.abs(ringing - 1) > 0.03][-1]
    assert last > 8.5 and kinds.settling_time(Trajectory.of(T, ringing, 1)) == pytest.approx(last, abs=0.01)
    noisy = Trajectory.of(T, 1 - np.exp(-T / 1.6) + 0.002 * NOISE, 1)
    assert kinds.settling_time(noisy) == pytest.approx(1.6 * -math.log(0.03), abs=0.3)


def test_a_last_value_that_still_creeps_gives_a_remark():
    creeping, resting = (Trajectory.of(T, 1 - np.exp(-T / tau)) for tau in (2.5, 1))
    assert kinds.settling_time(creeping) < 0.9 * 2.5 * -math.log(0.03) and "rough" in creeping.remarks[0]
    assert kinds.settling_time(resting) == pytest.approx(-math.log(0.03), 1e-3) and not resting.remarks


def test_a_target_that_was_not_reached_gives_no_overshoot_unless_the_signal_is_at_rest():
    rising = Trajectory.of(T, second_order(0.1, 0.1), 1)  # It will overshoot by 73 %.
    assert math.isnan(kinds.overshoot(rising)) and math.isnan(kinds.rise_time(rising))
    short = Trajectory.of(T, 0.8 * (1 - np.exp(-T)), 1)
    assert kinds.overshoot(short) == 0 and "short of its target" in short.remarks[0]


def test_a_run_that_is_too_short_fails_its_expectation_and_says_why(write, caplog):
    study = Study.load(
        write('[metrics.settling]\nkind = "settling_time"\nsignal = "lag.y"\nexpect.max = 10\n')
    )
    assert not study.with_values({"lag.tau": 8}).run().passed
    assert 'Metric "settling" has no value: the signal still moves' in caplog.text


def grows(signal, time=T):
    return diverges(np.array_split(np.array([time, signal]), 3, axis=1), len(time))


@pytest.mark.parametrize("zeta", [-1.5, -0.7, -0.2, -0.05, 0, 0.01, 0.3, 2])
@pytest.mark.parametrize("omega", [3, 8, 20])
def test_a_second_order_system_diverges_if_its_damping_is_negative(zeta, omega):
    assert grows(50 + 0.01 * second_order(zeta, omega)) == (zeta < 0)


def test_divergence_shows_late_through_noise_and_in_a_long_run():
    assert grows((T > 8) * np.exp(4 * (T - 8)))
    assert grows(second_order(-0.1, 4) + 0.02 * NOISE)
    time = np.linspace(0, 10, 100_001)
    assert grows(second_order(-0.0001, 2000, time), time)
    assert grows(second_order(-0.002, 100, time), time) and not grows(second_order(0.002, 100, time), time)


@pytest.mark.parametrize(
    "signal",
    [T, T**2, T**6, T * np.sin(9 * T), (1 - np.exp(-T / 5)) * np.sin(9 * T), (T > 9) * np.sin(40 * T),
     np.clip(T - 9.5, 0, 1) ** 2, T > 9.9, NOISE, NOISE.cumsum(), 0 * T, 50 + 1e-14 * np.exp(T / 2)],
)  # fmt: skip
def test_other_growth_is_no_divergence(signal):
    assert not grows(signal)
