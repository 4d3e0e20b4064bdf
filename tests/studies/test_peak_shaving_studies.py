"""The peak-shaving studies meet their expectations, and what their texts claim holds."""

import numpy as np
import pandas as pd
import pytest

import gridloop
from gridloop import Study

MEANS = [f"mean_s{number}" for number in range(1, 7)]


@pytest.fixture(scope="module")
def feeder():
    return Study.load("peak_shaving/feeder").run()


@pytest.mark.slow
def test_the_feeder_study_meets_its_expectations(feeder):
    assert feeder.record.verdicts and feeder.passed, feeder


@pytest.mark.slow
def test_without_control_the_fitted_means_are_those_of_table_1_and_s7_is_never_overloaded(feeder):
    published = [1.05, 1.09, 1.15, 1.11, 1.02, 1.16]
    assert list(feeder.metrics.loc["uncontrolled", MEANS]) == pytest.approx(published, abs=0.01)
    assert feeder.signals.query("variant == 'uncontrolled' and time >= 0")["feeder.loading[7]"].max() < 1


@pytest.mark.slow
def test_control_moves_the_heat_to_later_and_costs_comfort(feeder):
    without, controlled = feeder.metrics.loc["uncontrolled"], feeder.metrics.loc["controlled"]
    assert controlled.heating_energy == pytest.approx(without.heating_energy, rel=0.01)
    assert controlled.rebound > 1.1 * without.rebound
    assert controlled.lowest_temperature < without.lowest_temperature - 1


@pytest.mark.slow
def test_the_winter_week_meets_its_expectations():
    result = Study.load("peak_shaving/winter_week").run()
    assert result.record.verdicts and result.passed, result
    assert result.signals.time.max() == 7 * 86400


@pytest.mark.slow
def test_the_winter_week_takes_a_station_log_with_stamps_gaps_and_negative_irradiance(tmp_path):
    hours = np.arange(0, 48, 1 / 6)
    log = pd.DataFrame(
        {
            "Time(utc)": pd.date_range("2018-02-22", periods=len(hours), freq="10min"),
            "GHI": np.maximum(-300 * np.cos(np.pi * hours / 12), -1),
            "LWD": np.nan,
            "air_temperature": -hours / 6,
        }
    )
    log.loc[100:103, ["GHI", "air_temperature"]] = np.nan
    log.to_csv(path := tmp_path / "weather.csv", index=False)
    inputs = {"town.T_out": f"{path}:air_temperature", "town.irradiance": f"{path}:GHI"}
    result = Study.load("peak_shaving/winter_week").with_inputs(inputs).run()
    assert result.passed and result.signals.time.max() == 48 * 3600 - 600
    assert list(result.metrics.lowest_outdoor_temperature) == pytest.approx([-hours[-1] / 6] * 2)


@pytest.mark.slow
def test_control_holds_other_populations_but_not_any_growth():
    vary = {"town.seed": [2, 3, 4], "load_growth": [0.0, 0.2]}
    runs = gridloop.sweep("peak_shaving/robustness", vary, variants=["controlled"], jobs=1)
    assert set(runs.status) == {"ok"}
    assert list(runs.passed) == list(runs.load_growth == 0)


@pytest.mark.slow
def test_tuning_follows_a_price_sensitivity_that_a_well_set_gain_does_not():
    runs = gridloop.sweep("peak_shaving/robustness", {"town.k": [1.0, 4.0]}, jobs=1)
    lost = runs.pivot(index="town.k", columns="variant", values="degree_hours")
    assert lost.fixed_gain[1.0] == pytest.approx(lost.controlled[1.0], rel=0.2)
    assert lost.controlled[4.0] == pytest.approx(lost.controlled[1.0], rel=0.2)
    assert lost.fixed_gain[4.0] > 3 * lost.controlled[4.0]
