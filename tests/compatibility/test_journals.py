"""Sweeps that were interrupted in format 1 go on, unless their runs no longer hold."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import gridloop

GAIN = 1 - math.exp(-5)


@pytest.fixture
def study(tmp_path, monkeypatch):
    """In "grid" and "tripped", 30 of its 40 points are finished; the latter has heater.limit = 3.7."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "format-1" / "sweeps", tmp_path / "sweeps"))
    return gridloop.Study.load("study.toml")


def taken_over(runs):
    return runs[runs["message"].str.contains("taken over")]


@pytest.mark.slow
def test_the_stored_runs_are_taken_over_once_and_judged_by_todays_expectations(study):
    (journal,) = Path("grid/journal").glob("*.jsonl")
    stored = journal.read_bytes()
    runs = gridloop.sweep(study.with_values({"metrics.peak.expect.min": 2.0}), out="grid", jobs=1)
    np.testing.assert_allclose(runs["peak"], GAIN * runs["heater.power"], rtol=1e-5)
    assert list(runs["passed"]) == list(runs["peak"].between(2, 4))
    peaks = [json.loads(line)[2][0][2]["peak"] for line in stored.splitlines()]
    old = taken_over(runs)
    assert len(old) >= 25 and list(old["peak"]) == [peaks[run] for run in old["run"]]
    assert "taken over" in Path("grid/report.html").read_text(encoding="utf-8")
    assert journal.read_bytes() == stored
    assert taken_over(gridloop.sweep(study, out="grid", jobs=1)).empty


def test_a_result_that_has_been_corrected_since_discards_the_stored_runs(study, caplog):
    runs = gridloop.sweep(study.with_values({"heater.limit": 3.7}), out="tripped", jobs=1)
    assert list(runs["peak"].isna()) == list(GAIN * runs["heater.power"] > 3.7) and taken_over(runs).empty
    assert "now gives peak = nan, but gave 3.7" in caplog.text and "starts afresh" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("values", ["1:5:40", [1.75 if n == 7 else 1 + n / 10 for n in range(40)]])
def test_other_points_do_not_get_the_stored_runs(study, values):
    runs = gridloop.sweep(study, {"heater.power": values}, out="grid", jobs=1)
    np.testing.assert_allclose(runs["peak"], GAIN * runs["heater.power"], rtol=1e-5)


@pytest.mark.slow
def test_a_stored_search_goes_on(study):
    runs = gridloop.sweep(study, {"heater.power": "1:5"}, minimize="peak", samples=40, out="search", jobs=1)
    np.testing.assert_allclose(runs["peak"], GAIN * runs["heater.power"], rtol=1e-5)
    assert len(taken_over(runs)) >= 10 and runs.loc[runs["best"], "peak"].item() == pytest.approx(1.5, 1e-2)
