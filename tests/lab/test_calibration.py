import numpy as np
import pandas as pd
import pytest
from scipy import signal

from gridloop.errors import InputError
from gridloop.lab import calibrate, compare
from gridloop.lab.experiment import Channel
from gridloop.lab.uncertainty import assess
from gridloop.study import Study

BOTH = {"rig.u": "df", "rig.p": "P"}
BOUNDS = {"rig.k": (0.1, 10), "rig.w": (0.5, 20), "rig.zeta": (0.05, 2)}
TRUTH = {"rig.k": 1.3, "rig.w": 4.5, "rig.zeta": 0.25}


def assert_recovered(calibration):
    for name, row in calibration.parameters.iterrows():
        assert row["value"] == pytest.approx(TRUTH[name], rel=0.03)
        assert abs(row["value"] - TRUTH[name]) < row["high"] - row["low"] < 0.1 * TRUTH[name]


@pytest.mark.parametrize(("shift", "driven"), [(1.7, False), (0.3, True)])
def test_known_parameters_are_recovered_from_a_noisy_shifted_log(study, synthetic_log, shift, driven):
    log = synthetic_log(*TRUTH.values(), shift=shift, noise=0.02, driven=driven)
    calibration = calibrate(study, log, parameters=BOUNDS, map=BOTH if driven else {"rig.p": "P"})
    assert_recovered(calibration)
    (agreement,) = calibration.agreements
    assert agreement.fit.offset == pytest.approx(shift, abs=0.015)
    assert agreement.validation.metrics.loc["rig.p", "rmse"] == pytest.approx(0.02, rel=0.2)
    assert not any("cannot separate" in notice for notice in calibration.notices)


def test_each_of_several_recordings_has_its_own_offset(study, synthetic_log):
    shifts = [0.4, -0.2]
    logs = [synthetic_log(*TRUTH.values(), shift=s, noise=0.02, driven=True, name=f"{s}.csv") for s in shifts]
    calibration = calibrate(study, logs, parameters=BOUNDS, map=BOTH)
    assert_recovered(calibration)
    assert [one.fit.offset for one in calibration.agreements] == pytest.approx(shifts, abs=0.015)


def test_the_validation_window_has_no_say_in_the_fit(study, synthetic_log):
    path = synthetic_log(k=1.3, driven=True)
    log = pd.read_csv(path)
    log.loc[log["time"] >= 6, "P [W]"] *= 2
    log.to_csv(path, index=False)
    calibration = calibrate(study, path, parameters={"rig.k": (0, 5)}, map=BOTH, validation_window=(6, 12))
    assert calibration.values["rig.k"] == pytest.approx(1.3, rel=1e-3)
    assert calibration.metrics["passed"].tolist() == [True, False]


def test_what_the_data_cannot_tell_is_said(study, synthetic_log):
    bounds = {"rig.k": (0.1, 5), "rig.trim": (0.1, 5), "rig.aside": (0, 2), "rig.zeta": (0.45, 1)}
    calibration = calibrate(study, synthetic_log(k=1.3, driven=True), parameters=bounds, map=BOTH, offset=0)
    notices = " ".join(calibration.notices)
    assert 'cannot separate "rig.k" and "rig.trim"' in notices
    assert '"rig.aside" has no effect' in notices
    assert '"rig.zeta" ended on its bound' in notices
    assert np.isinf(calibration.parameters["high"]).tolist() == [True, True, True, False]


def test_a_trial_that_fails_does_not_end_the_fit(study, synthetic_log):
    limited = Study.load(study).with_values({"rig.limit": 2.6, "rig.k": 0.2})
    log = synthetic_log(k=2.5, driven=True)
    calibration = calibrate(limited, log, parameters={"rig.k": (0, 50)}, map=BOTH, offset=0)
    assert 1.8 < calibration.values["rig.k"] < 2.2
    assert any("runs failed" in notice and "beyond the limit" in notice for notice in calibration.notices)


def test_the_written_study_holds_the_values_and_all_that_was_set(study, synthetic_log, tmp_path):
    with study.open("a", encoding="utf-8") as file:
        file.write('[variants.weak]\n"rig.k" = 0.5\n')
    changed, out = Study.load(study).with_values({"rig.w": 4.5}), tmp_path / "else" / "where"
    log = synthetic_log(k=1.3, w=4.5, driven=True)
    calibrate(changed, log, parameters={"rig.k": (0, 5)}, map=BOTH, out=out)
    assert Study.load(out / "calibrated.toml").case().value("rig.k") == pytest.approx(1.3, rel=1e-3)
    assert compare(out / "calibrated.toml").metrics.loc["rig.p", "nrmse"] < 1e-3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"parameters": None}, "say what to fit"),
        ({"parameters": {"rig.k": (3, 1)}}, r"\[lowest, highest\]"),
        ({"parameters": {"rig.v": (0, 1)}}, "not a real parameter"),
        ({"parameters": {"rig.zeta": (-1, 1)}}, "at least 0"),
        ({"fit_window": (0, 8), "validation_window": (6, 12)}, "overlap"),
        ({"fit_window": (0, 12)}, "part to validate on"),
    ],
)
def test_mistakes_are_named(study, synthetic_log, keys, message):
    with pytest.raises(InputError, match=message):
        calibrate(study, synthetic_log(driven=True), **{"parameters": BOUNDS, "map": BOTH, **keys})


@pytest.mark.parametrize(("memory", "least"), [(0.0, 0.92), (0.9, 0.85)])
def test_intervals_cover_the_truth_in_white_and_coloured_noise(memory, least):
    time, random = np.linspace(0, 1, 1000), np.random.default_rng(0)
    jacobian = np.column_stack([np.sin(20 * time), np.exp(-3 * time)])
    channel = Channel("y", "y", "", time, time, (), None, np.empty(0))
    covered = []
    for _ in range(300):
        noise = signal.lfilter([1], [1, -memory], random.standard_normal(len(time)))
        error = np.linalg.lstsq(jacobian, noise)[0]
        covered.append(
            abs(error) < assess(jacobian, jacobian @ error - noise, [channel], np.ones(2)).half_widths
        )
    assert least < np.mean(covered) < 0.98


def test_the_hydro_study_recovers_the_values_of_its_synthetic_recording():
    wrong = Study.load("hydro/turbine").with_values(
        {"turbine.At": 1.3, "turbine.q_nl": 0.01, "turbine.Tw": 4}
    )
    assert not compare(wrong).passed
    fitted = calibrate(wrong).parameters
    assert fitted["value"].tolist() == pytest.approx([1.05, 0.08, 1.5], rel=0.06)
    assert (fitted["high"] - fitted["low"] < 0.06 * fitted["value"]).all()


def test_a_step_so_long_that_it_biases_the_fit_is_pointed_out():
    coarse = Study.load("hydro/turbine").with_values({"simulation.step": 0.5})
    (notice,) = (notice for notice in calibrate(coarse).notices if "turbine.Tw" in notice)
    assert "depends on the communication step" in notice


def test_the_ideal_turbine_has_the_linear_waterways_step_response():
    ideal = {
        "turbine.At": 1,
        "turbine.q_nl": 0,
        "turbine.Tw": 2,
        "simulation.stop": 8,
        "simulation.record_step": 0.01,
    }
    study = Study.load("hydro/turbine").with_values(ideal)
    signals = study.with_inputs({"turbine.gate": {"steps": [[0, 0.8], [1, 0.801]]}}).run().signals
    after = signals[signals["time"] > 1.005]
    linear = 1 - 3 * np.exp(-(after["time"] - 1) / (0.8 * 2 / 2))
    assert ((after["turbine.p"] - 0.8) / 0.001).to_numpy() == pytest.approx(linear.to_numpy(), abs=0.02)


@pytest.mark.parametrize(("variant", "others"), [("plain", {"weak": 0.5}), ("weak", {"plain": 2})])
def test_the_fitted_variant_comes_first_and_the_others_keep_their_own_values(
    study, synthetic_log, tmp_path, variant, others
):
    text = study.read_text("utf-8").replace("[inputs]", "parameters = { k = 2 }\n[inputs]")
    study.write_text(text + '[variants.plain]\n[variants.weak]\n"rig.k" = 0.5\n', "utf-8")
    log, options = (
        synthetic_log(k=1.3, driven=True),
        {"map": BOTH, "variant": variant, "out": tmp_path / "fit"},
    )
    calibration = calibrate(study, log, parameters={"rig.k": (0, 5)}, **options)
    for fitted in (calibration.study, Study.load(tmp_path / "fit" / "calibrated.toml")):
        assert fitted.variants == [variant, *others]
        values = {name: case.value("rig.k") for name, case in fitted.cases.items()}
        assert values == pytest.approx({variant: 1.3, **others}, rel=1e-3)
