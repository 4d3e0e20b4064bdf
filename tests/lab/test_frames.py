"""DataFrames in place of recordings, and what a fitted study remembers."""

import pandas as pd
import pytest

from gridloop import Study, calibrate, compare, read_recording

MAP = {"rig.u": "df", "rig.p": "P"}


def test_a_table_scores_as_its_file_does(study, synthetic_log):
    log = synthetic_log(k=1.9, driven=True)
    stamped = pd.read_csv(log)
    stamped.index = pd.Timestamp("2024-03-01", tz="UTC") + pd.to_timedelta(stamped.pop("time"), "s")
    expected = compare(study, log, map=MAP, offset=0).metrics
    for frame in (read_recording(log), stamped):
        pd.testing.assert_frame_equal(compare(study, frame, map=MAP, offset=0).metrics, expected)


@pytest.mark.parametrize("given", [str, read_recording])
def test_a_fitted_study_remembers_its_recording_and_map(study, synthetic_log, tmp_path, given):
    log = synthetic_log(k=1.3, driven=True)
    fit = calibrate(Study.load(study), given(log), parameters={"rig.k": (0, 5)}, map=MAP, offset=0)
    expected = compare(Study.load(study).with_values(fit.values), log, map=MAP, offset=0).metrics
    assert fit.values["rig.k"] == pytest.approx(1.3, rel=1e-3)
    pd.testing.assert_frame_equal(compare(fit.study).metrics, expected)
    fit.save(tmp_path / "fit")
    calibrate(tmp_path / "fit" / "calibrated.toml", out=tmp_path / "fit")
    pd.testing.assert_frame_equal(compare(tmp_path / "fit" / "calibrated.toml").metrics, expected, atol=1e-4)
