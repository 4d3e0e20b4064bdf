"""`gridloop new` around the user's own model."""

import math
import re
from pathlib import Path

import pandas as pd
import pytest

from gridloop import InputError, Study, new_study

PLANT = """package Works
  block Lag
    parameter Real T = 1, hidden = 1;
    input Real u;
    Real y(start = 0, fixed = true);
  equation
    T*der(y) = hidden*u - y;
  end Lag;
  model Plant "A \\"lag\\"\\nand more"
    parameter Real k(min = 1.5, unit = "V") = 2 "Gain\\n[simulation]";
    input Real u, f(start = 50);
    input Boolean on(start = true);
    output Real still[6] = fill(f, 6), y = lag.y;
    Lag lag(T = 0.5, u = if on then k*u else 0);
    annotation(experiment(StartTime = 1, StopTime = 3, Interval = 0.01));
  end Plant;
end Works;"""


def test_the_study_runs_the_experiment_and_its_comments_work(command):
    Path("Works.mo").write_text(PLANT, encoding="utf-8")
    assert command("new", "mine", "--source", "Works.mo")[0] == 0
    study = Path("mine/study.toml")
    assert list(Path("mine").iterdir()) == [study] and Path("Works.mo").read_text(encoding="utf-8") == PLANT
    result = Study.load(study).run()
    assert len(result.signals) == 201
    assert result.values["default"]["final_y"] == pytest.approx(2 * (1 - math.exp(-1.8 / 0.5)), rel=1e-5)
    assert result.values["default"]["min_still_1"] == 50
    text = study.read_text(encoding="utf-8")
    assert 'source = "../Works.mo"' in text and "hidden" not in text and '# "lag.T" = 0.5' in text
    study.write_text(re.sub(r"(?m)^# (?!For)", "", text), encoding="utf-8")
    assert command("sweep", "mine", "--out", "sweep")[0] == 0
    runs = pd.read_parquet("sweep/runs.parquet")
    assert [runs["plant.k"].min(), runs["plant.k"].max()] == [1.5, 3]
    assert list(runs["final_y"]) == pytest.approx(list(runs["plant.k"] * (1 - math.exp(-3.6))), rel=1e-5)


def test_a_model_without_outputs_or_experiment_shows_its_states_for_a_second(tmp_path):
    (tmp_path / "Time.mo").write_text("model Time Real x(start = 1); equation der(x) = -x; end Time;")
    result = Study.load(new_study(tmp_path, tmp_path / "Time.mo")).run()
    assert result.values["default"]["final_x"] == pytest.approx(math.exp(-1), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("model A end A; model B end B;", {}, r"several models, \[A, B\]\. Choose one with --model"),
        ("package P end P;", {}, "holds no model"),
        ("model A end A;", {"model": "B"}, 'no class "B"'),
        ("model A end A;", {"template": "dvpp/testbed_load_step"}, "not from both"),
        ("model A annotation(experiment(StopTime = 0)); end A;", {}, r"M\.mo:1: the StopTime"),
    ],
)
def test_what_cannot_become_a_study_leaves_nothing(tmp_path, text, options, message):
    (tmp_path / "M.mo").write_text(text)
    with pytest.raises(InputError, match=message):
        new_study(tmp_path / "mine", source=tmp_path / "M.mo", **options)
    assert not (tmp_path / "mine").exists()


def test_an_earlier_study_is_kept(tmp_path):
    (tmp_path / "study.toml").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        new_study(tmp_path, model="GridLoop.Blocks.FirstOrder")
    assert (tmp_path / "study.toml").read_text() == "mine"
