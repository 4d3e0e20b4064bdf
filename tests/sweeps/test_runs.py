"""The table of runs: diverged runs, its figures, and that it stays a DataFrame."""

import logging
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridloop
from gridloop import InputError

MODEL = """
model Swing
  parameter Real D(unit = "1/s") = 1;
  parameter Real K = 25;
  parameter Real pull = K;
  parameter Integer n = 1;
  parameter Real loads[n] = fill(1, n);
  output Real angle(unit = "rad", start = 0, fixed = true);
  Real speed(start = 0, fixed = true);
equation
  der(angle) = speed;
  der(speed) = pull*sum(loads) - K*angle - D*speed;
end Swing;
"""
STUDY = """
simulation = { stop = 6.0, step = 0.005 }
components.rotor = { model = "Swing", source = "Swing.mo" }
metrics.peak = { kind = "max", signal = "rotor.angle" }
"""


def peak(runs):
    return 1 + np.exp(-np.pi * runs["rotor.D"] / np.sqrt(4 * runs["rotor.K"] - runs["rotor.D"] ** 2))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swing")
    (folder / "Swing.mo").write_text(MODEL, encoding="utf-8")
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")
    return folder / "study.toml"


@pytest.fixture(scope="module")
def runs(study):
    cases = pd.DataFrame({"rotor.D": [-3, 1, 2, 4], "Note": ["<b>", "a", "b", "c"]})
    out = study.parent / "out"
    return gridloop.sweep(study, {"rotor.K": [25, 36]}, cases=cases, jobs=1, out=out, keep_signals=True)


def test_a_diverged_run_is_marked_and_keeps_its_metrics_and_signals(runs, study):
    assert list(runs["status"]) == ["diverged"] * 2 + ["ok"] * 6
    assert list(runs["passed"]) == [False] * 2 + [True] * 6
    assert list(runs["Note"][1:4]) == ["<b>", "a", "a"]
    assert runs["peak"][0] > 1000 and '"rotor.angle" grows' in runs["message"][0]
    assert (study.parent / "out" / runs["signals"][0]).is_file()
    report = (study.parent / "out" / "report.html").read_text(encoding="utf-8")
    assert "2 runs that diverged" in report and "&lt;b&gt;" in report


def test_a_heat_map_spans_only_the_sound_runs(runs):
    figure = runs.plot()
    cells, marks = figure.data
    np.testing.assert_allclose(np.array(cells.z, float)[:, 1:].T.ravel(), peak(runs)[2:], rtol=1e-3)
    assert np.isnan(np.array(cells.z, float)[:, 0]).all()
    assert (marks.name, list(marks.x)) == ("diverged", [-3, -3])
    assert figure.layout.xaxis.title.text == "rotor.D (1/s)"


def test_one_key_gives_lines_and_scattered_points_give_dots(runs):
    one = runs[runs["rotor.K"] == 25]
    one.attrs["varied"] = {"rotor.D": "1/s"}
    line, marks = (figure := one.plot("peak")).data
    assert "lines" in line.mode and figure.layout.yaxis.title.text == "peak (rad)"
    assert math.isnan(line.y[0]) and marks.y[0] < 2
    assert {trace.mode for trace in runs.iloc[[0, 3, 4, 7]].plot().data} == {"markers"}
    with pytest.raises(InputError, match='Did you mean "peak"'):
        runs.plot("peek")


def test_it_is_still_a_dataframe(runs, study):
    from matplotlib.axes import Axes

    for axes in (
        runs.plot(x="rotor.D", y="peak"),
        runs.plot("rotor.D", "peak"),
        runs.plot.scatter("rotor.D", "peak"),
        runs.set_index("rotor.D")[["peak"]].plot(),
    ):
        assert isinstance(axes, Axes)
    pd.testing.assert_frame_equal(pd.read_parquet(study.parent / "out" / "runs.parquet"), runs)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(runs)), runs)
    assert "8 runs: 6 ok, 2 diverged" in runs._repr_html_()
    assert "8 runs" not in runs.head(3)._repr_html_() and "<table" in runs.describe()._repr_html_()


@pytest.mark.slow
def test_a_search_does_not_prefer_a_diverged_run_and_a_resumed_sweep_remembers_it(study, tmp_path, caplog):
    arguments = {"minimize": "-peak", "samples": 40, "jobs": 1, "out": tmp_path}
    found = gridloop.sweep(study, {"rotor.D": "-4:4"}, **arguments)
    assert (found["status"] == "diverged").any() and found.loc[found["best"], "peak"].item() < 5
    with caplog.at_level(logging.INFO, "gridloop"):
        pd.testing.assert_frame_equal(gridloop.sweep(study, {"rotor.D": "-4:4"}, **arguments), found)
    assert f"Resuming: {len(found)} runs" in caplog.text


@pytest.mark.slow
def test_a_single_run_that_diverges_gives_a_notice(study, caplog):
    gridloop.Study.load(study).with_values({"rotor.D": -2}).run()
    assert "The run diverged" in caplog.text


@pytest.mark.slow
def test_values_that_an_fmu_can_take_share_its_build(study, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    # A model of its own, so that no earlier test has built it.
    Path("Swing.mo").write_text(MODEL.replace("model Swing", f'model Swing "{tmp_path.stat().st_mtime_ns}"'))
    Path("study.toml").write_text(STUDY)
    loads = [[1, 1], [1, 2], [1, 3], [2, 5]]
    resized = gridloop.Study.load("study.toml").with_values({"rotor.n": 2})
    with caplog.at_level(logging.INFO, "gridloop"):
        runs = gridloop.sweep(resized, {"rotor.loads": loads, "rotor.pull": [5, 10, 25]}, jobs=1)
    static = np.outer(np.sum(loads, axis=1), [0.2, 0.4, 1]).ravel()
    np.testing.assert_allclose(runs["peak"], static * peak({"rotor.D": 1, "rotor.K": 25}), rtol=1e-3)
    assert caplog.text.count("Compiling Swing") <= 3
