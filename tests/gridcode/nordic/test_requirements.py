"""Verdicts on linear plants, against closed forms."""

import json

import numpy as np
import pandas as pd
import pytest

from gridloop.errors import InputError
from gridloop.gridcode import prequalify
from gridloop.gridcode.nordic.frequency_domain import stability_margin


@pytest.fixture
def judge(saved):
    return lambda logs, service, **options: prequalify(
        recording=saved(logs), service=service, capacity=10, **options
    )


def failed(check):
    return {item.number for item in check.checks if item.passed is False}


@pytest.mark.parametrize("service", ["fcr-d-up", "fcr-d-down"])
def test_an_ideal_reserve_has_the_areas_of_the_ramps(service, linear_logs, judge):
    check = judge(linear_logs(service), service)
    values = check.requirements["value"]
    assert check.passed and check.qualified_capacity == 10
    assert values.iloc[0] == pytest.approx(1)
    assert values["activation_power"] == pytest.approx(0.9 / 0.4)
    assert values["activation_energy"] == pytest.approx(2.25 * (7.5 - 3.75 / 2), abs=2e-3)
    assert values["deactivation_energy"] == pytest.approx(0.625 * 0.5 + 0.625**2 / (2 * 0.225), abs=2e-3)


@pytest.mark.parametrize(("lag", "fails"), [(1.0, set()), (12.0, {2, 3})])
def test_a_lag_activates_as_its_ramp_response_says(lag, fails, linear_logs, judge):
    def power(t):
        return t - lag * (1 - np.exp(-t / lag))

    def energy(t):
        return t**2 / 2 - lag * power(t)

    check = judge(linear_logs("fcr-d-up", lag=lag), "fcr-d-up")
    values = check.requirements["value"]
    assert values["activation_power"] == pytest.approx(0.6 * (power(7.5) - power(3.75)), abs=1e-3)
    assert values["activation_energy"] == pytest.approx(0.6 * (energy(7.5) - energy(3.75)), abs=3e-3)
    assert failed(check) == fails


def test_the_sines_give_the_transfer_function_and_its_margins(linear_logs, judge):
    check = judge(linear_logs("fcr-n", lag=2.0), "fcr-n")
    s = 2j * np.pi / np.array([10, 15, 25, 40, 50, 60, 70, 90, 150, 300])
    lag = 1 / (2 * s + 1)
    system = 6000 * 50 / 42000 / (2 * 4.5238 * s + 0.5)
    assert check.sines["gain"].to_numpy() == pytest.approx(np.abs(lag), abs=1e-3)
    assert check.sines["phase_deg"].to_numpy() == pytest.approx(np.degrees(np.angle(lag)), abs=0.05)
    ratio = 0.95 * np.abs(system / (1 + lag * system) / (1 + 70 * s))
    assert check.requirements.at["performance", "value"] == pytest.approx(ratio.max(), rel=1e-3)
    # The nearest part of the curve is the line from its 10 s point to the origin.
    last = lag[0] * 6000 * 50 / 23000 / (2 * 5.2174 * s[0] + 0.5)
    assert check.requirements.at["stability_margin", "value"] == pytest.approx(
        -np.sin(np.angle(last)), abs=1e-3
    )
    assert check.passed


def test_a_long_lag_fails_performance(linear_logs, judge):
    # At a period of 70 s, F = 1/(120 s + 1) gives 0.95 |G/(1 + F G)| = 11.7 against a bound of 6.4.
    assert 9 in failed(judge(linear_logs("fcr-n", lag=120.0), "fcr-n"))


def test_a_delay_that_makes_the_loop_unstable_fails_although_it_keeps_clear_of_the_circle(linear_logs, judge):
    # The loop crosses 1 at 1.25 rad/s with 92 degrees in hand, which 1.3 s of delay use up.
    check = judge(linear_logs("fcr-n", delay=4.0), "fcr-n")
    assert check.requirements.at["stability_margin", "value"] < -0.43
    assert 8 in failed(check) and check.qualified_capacity == 0


@pytest.mark.parametrize(
    ("curve", "margin"), [([-5j, 0], 1), ([-0.5 - 5j, -0.5, 0], 0.5), ([-3 - 5j, -3 + 2j, 2j, 0], -1)]
)
def test_the_margin_is_the_signed_distance_from_minus_one(curve, margin):
    assert stability_margin(np.array(curve, complex)) == pytest.approx(margin)


@pytest.mark.parametrize(
    ("service", "gain", "qualified"),
    [
        ("fcr-n", 0.95, 10),
        ("fcr-n", 0.9, 9.47),
        ("fcr-n", 0.8, 0),
        ("fcr-d-up", 0.8, 8.42),
        ("fcr-n", 1.25, 0),
    ],
)
def test_a_weak_reserve_qualifies_its_response_over_95_percent(service, gain, qualified, linear_logs, judge):
    check = judge(linear_logs(service, gain=gain), service)
    assert check.qualified_capacity == pytest.approx(qualified)
    assert failed(check) == (set() if qualified == 10 else {1})


def test_a_slow_reserve_qualifies_what_it_gives_in_time(linear_logs, judge):
    logs = linear_logs("fcr-d-up")
    ramps = logs["ramps"]
    ramps.loc[ramps.time.between(690, 700), "InsAcPow"] = ramps.InsAcPow.clip(upper=47.74)
    check = judge(logs, "fcr-d-up")
    assert failed(check) == {2}
    assert check.qualified_capacity == pytest.approx(7.74 / 0.86, abs=0.011)


def test_power_that_sags_before_ramp_6_fails(linear_logs, judge):
    logs = linear_logs("fcr-d-up")
    logs["ramps"].loc[logs["ramps"].time.between(740, 745), "InsAcPow"] = 45
    passed = judge(logs, "fcr-d-up").requirements["passed"]
    assert passed["activation_power"] and not passed["sustained_power"]


def test_late_deactivation_fails(linear_logs, judge):
    logs = linear_logs("fcr-d-up")
    logs["ramps"].loc[logs["ramps"].time.between(34, 44.4), "InsAcPow"] = 50
    check = judge(logs, "fcr-d-up")
    assert check.requirements.at["deactivation_energy", "value"] == pytest.approx(5, abs=0.03)
    assert failed(check) == {4}


@pytest.mark.parametrize("harmonic", [0.5, 1.5])
def test_a_harmonic_counts_by_its_share_of_the_fundamental(harmonic, linear_logs, judge):
    logs = linear_logs("fcr-n")
    logs["sine25"]["InsAcPow"] += 10 * harmonic * np.sin(6 * np.pi * logs["sine25"].time / 25)
    check = judge(logs, "fcr-n")
    assert check.requirements.at["linearity", "value"] == pytest.approx(harmonic, rel=1e-3)
    assert check.passed == (harmonic < 1)


def test_a_plant_that_does_nothing_fails_and_gives_valid_json(linear_logs, judge, tmp_path):
    check = judge(linear_logs("fcr-d-up", gain=0), "fcr-d-up", out=tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "prequalification.json").read_text(), parse_constant=pytest.fail)
    assert failed(check) == {1, 2, 3, 10}
    assert summary["qualified_capacity"] == 0 and summary["requirements"][-1]["value"] is None


def test_a_reversed_power_fails_stability_and_is_pointed_out(linear_logs, judge):
    check = judge(linear_logs("fcr-n", gain=-1), "fcr-n")
    assert {1, 8} <= failed(check)
    assert "positive into the grid" in check.notices[-1]


def test_one_noisy_file_with_pauses_and_a_drifting_baseline_gives_the_same_values(linear_logs, judge):
    logs = linear_logs("fcr-d-up", lag=1.0)
    pause = pd.DataFrame({"InsAcPow": np.full(777, 40.0), "ApplFreqSig": 50.0})
    day = pd.concat([part for log in reversed(logs.values()) for part in (pause, log)], ignore_index=True)
    noise = np.random.default_rng(1).normal(size=(2, len(day)))
    day["time"] = day.index / 10
    day["CalcBaseline"] = 3 * np.sin(day.time / 200)
    day["InsAcPow"] += day.CalcBaseline + 0.01 * noise[0]
    day["ApplFreqSig"] = (day.ApplFreqSig + 0.001 * noise[1]).round(3)
    noisy = judge({"day": day}, "fcr-d-up").requirements["value"]
    clean = judge(logs, "fcr-d-up").requirements["value"]
    assert noisy.to_numpy() == pytest.approx(clean.to_numpy(), abs=0.02)


def test_longer_levels_for_endurance_are_found(linear_logs, judge):
    logs = linear_logs("fcr-n")
    steps = logs["steps"]
    longer = steps.loc[steps.index.repeat(np.where(steps.ApplFreqSig.isin([49.9, 50.1]), 3, 1))]
    logs["steps"] = longer.assign(time=np.arange(len(longer)) / 10)
    assert judge(logs, "fcr-n").passed


def test_missing_tests_are_never_a_pass(linear_logs, judge, tmp_path):
    logs = linear_logs("fcr-d-up")
    logs["sine40"] = logs["sine40"][:1600]
    logs["ramps"] = logs["ramps"][~logs["ramps"].time.between(695, 699)]
    check = judge(logs, "fcr-d-up", out=tmp_path / "out")
    assert not check.passed and not failed(check) and np.isnan(check.qualified_capacity)
    assert "Incomplete" in check.verdict
    assert all(
        words in " ".join(check.notices) for words in ("sine tests at 40 s", "gaps", "should go to 49 Hz")
    )


def test_logs_of_another_service_are_refused(linear_logs, judge):
    with pytest.raises(InputError, match="Check --service"):
        judge(linear_logs("fcr-d-up"), "fcr-d-down")
