"""A rise of temperature is converted without the offset, wherever a study converts."""

import pytest

import gridloop
from gridloop.errors import InputError

MODEL = """
model Sink
  type Rise = Real(unit = "K") annotation(absoluteValue = false);
  input Rise given(start = 0);
  input Real celsius(unit = "degC", start = 0) annotation(absoluteValue = false);
  input Real ambient(unit = "degC", start = 0);
  output Rise rise = given;
  output Real passed = celsius;
  output Real hot(unit = "K") = 300 + given + time;
  output Real cold(unit = "K") = 300;
end Sink;
"""
STUDY = """
format = 1
simulation = { stop = 1.0, step = 0.5 }
components.a = { model = "Sink", source = "Sink.mo" }
components.b = { model = "Sink", source = "Sink.mo" }
connections = [{ from = "a.rise", to = "b.TARGET" }]
inputs."a.given" = { steps = [[0, 18]], unit = "degF" }
signals.across = { formula = "a.hot - a.cold" }
[metrics]
passed = { kind = "final", signal = "b.passed" }
rise = { kind = "final", signal = "a.rise", unit = "degC" }
across = { kind = "final", signal = "across", unit = "degC" }
level = { kind = "final", signal = "a.cold + a.rise", unit = "degC" }
peak = { kind = "max", signal = "a.hot" }
least = { kind = "min", signal = "a.hot" }
swing = { formula = "peak - least", unit = "degC" }
top = { formula = "max(peak, least)", unit = "degC" }
"""


@pytest.fixture
def study(tmp_path):
    def load(target):
        (tmp_path / "Sink.mo").write_text(MODEL, encoding="utf-8")
        (tmp_path / "study.toml").write_text(STUDY.replace("TARGET", target), encoding="utf-8")
        return gridloop.Study.load(tmp_path / "study.toml")

    return load


def test_inputs_connections_and_metrics(study):
    metrics = study("celsius").run().metrics.loc["default"]
    expected = {"passed": 10, "rise": 10, "across": 11, "level": 36.85, "swing": 1, "top": 37.85}
    assert {name: metrics[name] for name in expected} == pytest.approx(expected)


def test_a_difference_does_not_become_an_absolute_value_in_another_unit(study):
    with pytest.raises(InputError, match=r'study\.toml:6: .*a difference in "K".*convert_units = false'):
        study("ambient").run()


def test_a_recording_in_celsius(study, tmp_path):
    path = tmp_path / "test.csv"
    path.write_text("time,in [°C],rise [°C],hot [°C]\n0,4,4,30.85\n1,4,4,31.85\n", encoding="utf-8")
    columns = {"a.given": "in", "a.rise": "rise", "a.hot": "hot"}
    comparison = gridloop.compare(study("celsius"), path, map=columns)
    assert [abs(score.residual).max() for score in comparison.scores] == pytest.approx([0, 0], abs=1e-9)
