"""Studies that are given as Python data, and their way back into files."""

import hashlib
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel

import gridloop
from gridloop import InputError, Result, Study

RAMP = [0.0, 2.0, 4.0, 6.0, 8.0]
SECONDS = np.arange(5) * 2.5


@pytest.fixture
def content(write):
    return {
        "simulation": {"stop": np.float32(10), "step": 0.01, "record": ("lag.u", "lag.y"), "timeout": None},
        "components": {
            "lag": {"model": "Parts.Lag", "source": Path("Parts.mo"), "parameters": {"k": np.int64(2)}}
        },
        "inputs": {"lag.u": {"steps": np.array([[0, 0], [1, 1]])}},
        "metrics": {"final": {"kind": "final", "signal": "lag.y", "window": np.array([0, np.inf])}},
    }


def meaning(value):
    """What a study's cases hold, in a form that compares."""
    if isinstance(value, Study):
        return [(name, meaning(case.definition)) for name, case in value.cases.items()]
    if isinstance(value, BaseModel):
        return meaning({key: item for key, item in value if key not in ("extends", "variants")})
    if isinstance(value, dict):
        return {key: meaning(item) for key, item in value.items()}
    if isinstance(value, list | np.ndarray):
        return [meaning(item) for item in value]
    return value.resolve() if isinstance(value, Path) else value


def driven(study, source):
    (course,) = study.with_inputs({"lag.u": source}).plan().system.inputs
    return course.time.tolist(), course.values.tolist()


def test_it_runs_as_given_after_the_data_and_the_working_folder_have_changed(content, monkeypatch):
    content["components"]["lag"]["source"] = "Parts.mo"
    study = Study.from_dict(content, name="mine")
    content["inputs"]["lag.u"]["steps"][:] = 0
    content["components"]["lag"]["parameters"]["k"] = 7
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    study.with_values({"lag.tau": 3}).run("out")
    assert Result.load("out").values["default"]["final"] == pytest.approx(2 * (1 - np.exp(-3)), rel=1e-4)
    assert json.loads(Path("out/run.json").read_bytes())["study"] == "mine"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"simulation": {"stp": 1}}, r'study\["simulation"\]\["stp"\]: .*Did you mean'),
        ({"simulation": {"step": np.nan}}, r'study\["simulation"\]\["step"\]: .*finite'),
        ({"connections": [{"from": "lag.y", "too": "lag.u"}]}, r'study\["connections"\]\[0\]\["too"\]'),
        ({"connections": [{"from": "lag.y", "to": "lag.u"}]}, "has an input here and a connection"),
        ({"constants": {1: 2}}, r'study\["constants"\]: a key is text'),
        ({"constants": {"a": 1j}}, r'study\["constants"\]\["a"\]'),
        ({"inputs": {"lag.u": pd.DataFrame()}}, r'study\["inputs"\]\["lag.u"\]: the DataFrame is empty'),
        ({"simulation": {"step": np.timedelta64(10, "ns")}}, "a time is a number of seconds"),
        ({"format": 2}, "later gridloop"),
    ],
)
def test_a_mistake_names_its_key(content, change, message):
    with pytest.raises(InputError, match=message):
        Study.from_dict(content | change)


def test_data_that_holds_itself_is_refused(content):
    content["constants"] = content
    with pytest.raises(InputError, match="nested more than"):
        Study.from_dict(content)


@pytest.mark.parametrize("name", [study["name"] for study in gridloop.list_studies()])
def test_a_bundled_study_means_the_same_as_data_and_saved_elsewhere(name, tmp_path):
    original = Study.load(name)
    assert meaning(Study.from_dict(json.loads(json.dumps(original.to_dict())))) == meaning(original)
    assert meaning(Study.load(original.save(tmp_path / "copy.toml"))) == meaning(original)


@pytest.mark.parametrize(
    ("variant", "values"),
    [
        ({"components.lag.parameters.k": 3}, {"lag.k": 5}),
        ({"lag": {"k": 3, "tau": 2}}, {"components.lag.parameters.k": 5}),
        ({"lag.u": {"ramps": [[0, 1]]}}, {"inputs.lag.u": 4}),
        ({"metrics.final": {"kind": "max", "unit": "W"}}, {"metrics.final.kind": "min"}),
        ({"components.lag.parameters": False}, {"lag.k": 5}),
        ({"file": "a/b", "lag.source": "c"}, {"lag.k": 5}),
    ],
)
def test_values_that_were_set_still_win_over_a_variant_once_saved(content, variant, values):
    more = {"constants": {"file": "x"}, "variants": {"plain": {}, "other": variant}}
    study = Study.from_dict(content | more).with_values(values)
    assert meaning(Study.load(study.save("deep/er"))) == meaning(study)


def test_a_saved_project_moves_as_a_whole_with_its_tables(content, tmp_path):
    frame = pd.DataFrame({"P": RAMP}, pd.date_range("2024-01-01", periods=5, freq="2500ms", tz="Asia/Tokyo"))
    frame.attrs["units"] = {"P": "MW"}
    Path("project").mkdir()
    shutil.move("Parts.mo", "project")
    study = Study.from_dict(content | {"inputs": {"lag.u": frame}}, folder="project")
    frame["P"] = 0.0
    study.save("project/studies/a.toml")
    study.run("before")
    again = Study.from_dict(study.to_dict())
    assert again.plan().system.inputs[0].values.tolist() == [1000 * value for value in RAMP]
    shutil.move("project", "moved")
    Study.load("moved/studies/a.toml").run("after")
    (table,) = Path("moved/studies").glob("*.parquet")
    for folder in ("before", "after"):
        record = json.loads(Path(folder, "run.json").read_bytes())["variants"]["default"]
        assert record["inputs"]["lag.u"]["sha256"] == hashlib.sha256(table.read_bytes()).hexdigest()
    pd.testing.assert_frame_equal(Result.load("before").signals, Result.load("after").signals)


def test_saving_spares_the_users_file_and_refuses_what_no_file_holds(content, write):
    own = write().read_bytes()
    with pytest.raises(InputError, match=r"study\.toml"):
        Study.from_dict(content).save("study.toml")
    assert Path("study.toml").read_bytes() == own
    content["components"]["rule"] = {"function": lambda time: time, "outputs": ["y"]}
    with pytest.raises(InputError, match=r"components\.rule\.function cannot be saved"):
        Study.from_dict(content).save("new")
    assert not Path("new").exists()


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(SECONDS),
        pd.Index(SECONDS * 1000, name="t [ms]"),
        pd.to_timedelta(SECONDS, "s"),
        pd.date_range("2024-05-01", periods=5, freq="2500ms"),
        pd.date_range("2024-05-01", periods=5, freq="2500ms", unit="ms", name="when"),
        pd.date_range("2024-10-27 00:59:55", periods=5, freq="2500ms", tz="UTC").tz_convert("Europe/Oslo"),
        pd.date_range("2024-05-01", periods=5, freq="2500ms").strftime("%Y-%m-%d %H:%M:%S.%f"),
        pd.period_range("2024-05-01", periods=5, freq="2500ms"),
    ],
)
def test_each_kind_of_time_as_an_index_or_a_column(content, index):
    study, frame = Study.from_dict(content), pd.DataFrame({"P [MW]": RAMP}, index)
    expected = (SECONDS.tolist(), [1000 * value for value in RAMP])
    as_column = frame.rename_axis(index.name or "time").reset_index().set_axis([7, 3, 9, 1, 4])
    for source in (frame, as_column, {"file": frame["P [MW]"]}):
        assert driven(study, source) == expected


def test_a_table_with_holes_gives_the_values_and_notices_of_its_file(content):
    frame = pd.DataFrame({"time": [0, 1, 3, 2, 4], "P [W]": pd.array([0, None, 3, 2, 4], "Float64"), "Q": 1})
    frame.to_csv("log.csv", index=False)
    plans = [
        Study.from_dict(content | {"inputs": {"lag.u": {"file": file, "column": "P"}}}).plan()
        for file in (frame, "log.csv")
    ]
    for plan in plans:
        assert plan.system.inputs[0].values == pytest.approx([0, 0.002, 0.003, 0.004])
    ours, files = ([notice.rpartition(": ")[2] for notice in plan.notices()] for plan in plans)
    assert ours == files and any("bridged" in notice for notice in ours)


def test_a_series_of_points_keeps_its_times_and_numbers_and_says_so(content):
    study, series = Study.from_dict(content), pd.Series([1.0, 2.0], [5.0, 10.0], name="P [MW]")

    def said(source):
        return " ".join(study.with_inputs({"lag.u": source}).plan().notices())

    assert driven(study, series) == ([5, 10], [1, 2]) and "names the unit MW" in said(series)
    assert not said(series.rename("P [kW]")) and not said(series.rename(None))
    assert driven(study, series.to_frame()) == ([0, 5], [1000, 2000])
    assert "at 5 s, is time 0" in said(series.to_frame())
    assert driven(study, {"file": series, "keep_time": True}) == ([5, 10], [1000, 2000])


@pytest.mark.parametrize("first", [-1.0, 40000.12345, 1.7e9])
def test_a_series_in_seconds_is_never_taken_for_dates(content, first):
    times, _ = driven(Study.from_dict(content), pd.Series([1, 2], [first, first + 1], name="t"))
    assert times == pytest.approx([first, first + 1], rel=0, abs=1e-6)


def test_durations_keep_their_unit_whatever_they_are_called(content):
    frame = pd.DataFrame({"P": RAMP}, pd.to_timedelta(SECONDS, "s").rename("time [ms]"))
    assert driven(Study.from_dict(content), frame) == (SECONDS.tolist(), RAMP)


def test_a_series_by_name_holds_values_and_a_pair_of_arrays_is_an_input(content):
    content["components"]["lag"]["parameters"] = pd.Series({"k": 3.0})
    content["inputs"]["lag.u"] = (SECONDS, pd.Series(RAMP))
    study = Study.from_dict(content).with_values(pd.Series({"lag.tau": 4.0}))
    assert study.definition.components["lag"].parameters == {"k": 3, "tau": 4}
    assert study.plan().system.inputs[0].values.tolist() == RAMP


@pytest.mark.slow
def test_a_python_control_system_is_saved_as_its_matrices(content):
    import control

    content["components"]["lag"] = {"system": control.tf([2], [3, 1], inputs="u", outputs="y")}
    result = Study.load(Study.from_dict(content).save("linear.toml")).run()
    assert result.values["default"]["final"] == pytest.approx(2 * (1 - np.exp(-3)), rel=1e-3)


def test_a_column_that_was_converted_by_hand_but_keeps_its_unit_is_noticed(content):
    Path("log.csv").write_text("time,P [MW]\n0,1\n10,2\n")
    study, frame = Study.from_dict(content), gridloop.read_recording("log.csv")
    assert not list(study.with_inputs({"lag.u": frame}).plan().notices())
    frame["P"] *= 1000
    assert "far from the size" in next(study.with_inputs({"lag.u": frame}).plan().notices())


def test_a_study_with_a_table_can_be_sent_to_another_process(content):
    study = Study.from_dict(content | {"inputs": {"lag.u": pd.Series(RAMP, SECONDS)}})
    assert pickle.loads(pickle.dumps(study)).plan().system.inputs[0].values.tolist() == RAMP


@pytest.mark.slow
def test_a_sweep_resumes_only_with_the_same_table(content):
    cases = pd.DataFrame({"lag.k": [1, 3]}, ["weak", "strong"])

    def swept(level):
        study = Study.from_dict(content | {"inputs": {"lag.u": pd.Series(level, SECONDS)}})
        return gridloop.sweep(study, cases=cases, out="out", jobs=1)

    first = swept(1.0)
    assert first["final"].tolist() == pytest.approx([1, 3], rel=1e-3)
    assert first["label"].tolist() == ["weak", "strong"]
    pd.testing.assert_frame_equal(swept(1.0), first)
    assert "study.with_values(" in Path("out/report.html").read_text("utf-8")
    assert swept(2.0)["final"].tolist() == pytest.approx([2, 6], rel=1e-3)
