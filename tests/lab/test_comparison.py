import math

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

from gridloop.errors import InputError
from gridloop.lab import compare
from gridloop.lab.tube import tube

OUTPUT = {"rig.p": "P"}
BOTH = {"rig.u": "df", "rig.p": "P"}


def test_recorded_inputs_drive_the_model_in_its_units(study, synthetic_log):
    comparison = compare(study, synthetic_log(driven=True), map=BOTH)
    assert comparison.passed
    assert abs(comparison.offset) < 0.005
    assert comparison.metrics.loc["rig.p", "nrmse"] < 1e-3


@pytest.mark.parametrize(("shift", "driven"), [(2.345, False), (-0.61, False), (0.27, True)])
def test_the_clock_offset_is_found_through_noise(study, synthetic_log, shift, driven):
    log = synthetic_log(shift=shift, noise=0.02, driven=driven)
    comparison = compare(study, log, map=BOTH if driven else OUTPUT)
    assert comparison.offset == pytest.approx(shift, abs=0.01)
    assert comparison.metrics.loc["rig.p", "rmse"] == pytest.approx(0.02, rel=0.1)
    assert comparison.passed
    assert not compare(study, log, map=BOTH if driven else OUTPUT, offset=0).passed


def test_a_wrong_gain_fails_and_does_not_spoil_the_offset(study, synthetic_log):
    comparison = compare(study, synthetic_log(k=1, shift=1.5), map=OUTPUT)
    assert not comparison.passed
    assert comparison.offset == pytest.approx(1.5, abs=0.01)
    peak = 1 + math.exp(-math.pi * 0.4 / math.sqrt(1 - 0.4**2))
    assert comparison.metrics.loc["rig.p", "max_error"] == pytest.approx(peak, rel=1e-3)


def test_overshoot_and_settling_time_of_both_sides(study, synthetic_log):
    figures = compare(study, synthetic_log(zeta=0.6, noise=0.01), map=OUTPUT, offset=0).metrics.loc["rig.p"]
    for side, zeta in (("model", 0.4), ("recording", 0.6)):
        overshoot = 100 * math.exp(-math.pi * zeta / math.sqrt(1 - zeta**2))
        time, damped = np.arange(0, 8, 1e-3), math.sqrt(1 - zeta**2)
        error = np.exp(-3 * zeta * time) * np.sin(3 * damped * time + math.acos(zeta)) / damped
        assert figures[f"overshoot_{side}"] == pytest.approx(overshoot, abs=1)
        assert figures[f"settling_time_{side}"] == pytest.approx(1 + time[abs(error) > 0.03][-1], abs=0.1)


@pytest.mark.parametrize(
    "keys", [{"map": OUTPUT, "baseline": (0, 0.9)}, {"map": {"rig.p": {"column": "P", "baseline": 40_000}}}]
)
def test_a_stated_baseline_is_removed(study, synthetic_log, keys):
    log = synthetic_log(level=40, shift=0.5)
    comparison = compare(study, log, **keys)
    assert comparison.passed and comparison.offset == pytest.approx(0.5, abs=0.01)
    assert not compare(study, log, map=OUTPUT).passed


def test_files_in_a_folder_share_a_clock(study, synthetic_log, tmp_path):
    log, folder = pd.read_csv(synthetic_log(driven=True)), tmp_path / "test"
    folder.mkdir()
    log[["time", "df [mHz]"]].to_csv(folder / "grid.csv", index=False)
    log[["time", "P [W]"]][30::3].to_csv(folder / "meter.csv", index=False)
    (folder / "notes.txt").write_text("Second attempt", "utf-8")
    comparison = compare(study, folder, map={"rig.u": "df", "rig.p": "meter"}, offset=0)
    assert comparison.metrics.loc["rig.p", "nrmse"] < 2e-3


def test_a_flat_recording_shows_no_offset_and_says_so(study, synthetic_log):
    comparison = compare(study, synthetic_log(k=1e-9, noise=0.01), map=OUTPUT)
    assert (comparison.offset, comparison.offset_origin, comparison.passed) == (0, "not found", False)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "say which column is which signal"),
        ({"map": {"rig.pp": "P"}}, '--map rig.pp: .*Did you mean "p"'),
        ({"map": {"rig.p": "Q"}}, 'no column "Q"'),
        ({"map": {"rig.u": "df"}}, "only inputs are mapped"),
        ({"map": {"rig.p": "df"}}, '"mHz" cannot be converted to "kW"'),
        ({"map": OUTPUT, "window": (50, 60)}, "fewer than two values in the window"),
        ({"map": OUTPUT, "offset": 99}, "share fewer than two samples"),
        ({"map": OUTPUT, "tolerance": "wide"}, "--tolerance: .*positive number"),
        ({"map": OUTPUT, "tolerence": 1}, 'Did you mean "tolerance"'),
    ],
)
def test_mistakes_are_named(study, synthetic_log, keys, message):
    with pytest.raises(InputError, match=message):
        compare(study, synthetic_log(driven=True), **keys)


@pytest.mark.parametrize("size", [1e-9, 1, 1e8])
def test_the_tube_is_the_running_extreme_plus_the_tolerance_across_its_pieces(size, tmp_path, monkeypatch):
    (home := tmp_path / "José Δ").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(home))
    values = size * np.random.default_rng(0).standard_normal(4500).cumsum()
    lower, upper = tube(np.arange(4500) * 0.1, values, 0.3, 0.5 * size)
    assert upper / size == pytest.approx(ndimage.maximum_filter1d(values, 7) / size + 0.5, abs=1e-3)
    assert lower / size == pytest.approx(ndimage.minimum_filter1d(values, 7) / size - 0.5, abs=1e-3)
