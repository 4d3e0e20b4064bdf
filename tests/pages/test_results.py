"""Every kind of result has a plot and a summary."""

import shutil
from pathlib import Path

import control
import numpy as np
import plotly.graph_objects as go
import pytest

import gridloop
from gridloop import InputError
from gridloop.compiler import openmodelica
from gridloop.pages.summary import Summary


def turbine():
    return gridloop.Study.load("hydro/turbine")


def paced():
    return gridloop.realtime(
        turbine().with_values({"simulation.stop": 0.1, "simulation.step": 0.05}), "paced"
    )


def verified():
    if not openmodelica.find_omc():
        pytest.skip("needs OpenModelica")
    model = 'model Lag Real x(start = 1, fixed = true, unit = "m"); equation der(x) = -x; end Lag;'
    Path("Lag.mo").write_text(model)
    return gridloop.verify("Lag", source="Lag.mo")


def prequalified():
    signals = {"frequency": "hydro.f", "power": "hydro.p"}
    return gridloop.prequalify("hybrid_plant/slow_hydro", service="fcr-d-up", capacity=10, **signals)


# For each public name that is or gives a result: how to get one, and what an axis of its plot must say.
KINDS = {
    ("Result",): (lambda: turbine().run(), "turbine.power (MW)"),
    ("realtime", "RealTimeResult"): (paced, "Jitter (ms)"),
    ("compare", "Comparison"): (lambda: gridloop.compare(turbine()), "turbine.power (MW)"),
    ("calibrate", "Calibration"): (
        lambda: gridloop.calibrate(turbine(), parameters={"turbine.At": (0.8, 1.5)}),
        "turbine.power (MW)",
    ),
    ("prequalify", "Prequalification"): (prequalified, "Change of power (MW)"),
    ("design",): (lambda: gridloop.design("dvpp/testbed"), "Frequency (rad/s)"),
    ("linearization",): (
        lambda: gridloop.linearization(turbine(), ["turbine.gate"], ["turbine.power"]),
        "Gain (dB re 1 MW)",
    ),
    ("modulation_margins",): (
        lambda: gridloop.modulation_margins([control.tf(1, [1, 1])] * 2, [[0, 2], [2, 0]], m=0.5, T_pred=0.1),
        "T_pred (s)",
    ),
    ("verify",): (verified, "x (m)"),
    ("sweep",): (lambda: gridloop.sweep(turbine(), {"turbine.At": [1.0, 1.1]}, jobs=1), "peak_power (MW)"),
}
NO_RESULTS = {
    *("Study", "Simulation", "list_studies", "new_study", "doctor"),
    *("export", "export_controllers", "export_ssp"),
    *("linearize", "read_recording", "convert_recording"),  # They give python-control's and pandas' objects.
}


def test_each_public_name_is_listed_here_as_a_kind_of_result_or_as_none():
    names = {name for name in gridloop.__all__ if not name.endswith("Error")}
    assert names == NO_RESULTS.union(*KINDS)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS, ids=lambda names: names[0])
def test_a_result_plots_with_units_saves_and_sums_itself_up(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make, label = KINDS[kind]
    result = make()
    figure = result.plot()
    assert isinstance(figure, go.Figure)
    assert label in [axis.title.text for axis in (*figure.select_xaxes(), *figure.select_yaxes())]
    assert label.split()[-1] in figure.save("figure.svg").read_text(encoding="utf-8")
    assert "<b>" in result._repr_html_() and len(result._repr_html_()) < 10_000
    assert len(repr(result).splitlines()) < 20
    with pytest.raises(InputError, match="nonsense"):
        result.plot("nonsense")


def test_a_run_plots_its_own_numbers_formulas_and_windows(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "compatibility/format-1/results", tmp_path / "run")
    result = gridloop.Result.load(folder)
    variant, name = next(iter(result.values)), result.signals.columns[2]
    rows = result.signals[result.signals["variant"] == variant]
    (line,) = result.plot(name, variants=variant).data
    assert np.array_equal([line.x, line.y], [rows["time"], rows[name]])
    start, end = rows["time"].iloc[[1, -2]]
    (line,) = result.plot(f"2*`{name}`", variants=variant, window=(start, end)).data
    assert np.array_equal(line.y, 2 * rows[name][rows["time"].between(start, end)])
    for names, options, cause in [
        ([name + "x"], {}, f'Did you mean "{name}"'),
        ([name], {"variants": "other"}, 'no variant "other"'),
        ([name], {"window": (1e8, 1e9)}, "no samples"),
        ([name], {"window": (2, 1)}, "a later end"),
    ]:
        with pytest.raises(InputError, match=cause):
            result.plot(*names, **options)


def test_a_summary_escapes_users_text_and_says_what_it_cuts():
    text = "<img src=x onerror=alert(1)>"
    summary = Summary(text, (False, text), [text, "value"], [[text, 49.987654]] * 30, [text])
    assert "<img" not in summary.html() and summary.html().count("&lt;img") == 16
    assert "49.988" in summary.text() and summary.text().endswith("and 18 more rows")
