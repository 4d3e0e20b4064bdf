"""A sweep's row is what `run` gives at its values, whichever runs came before it."""

import math
import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

import gridloop
from gridloop.cli import main
from gridloop.study.metrics.kinds import KINDS

END, REFUSAL, CHATTER = 7, 5, 8


@pytest.fixture
def vendor(write, part_fmu):
    """A study whose lag drives another tool's FMU."""
    return lambda more="", **fmu: write(f"""
        connections = [{{ from = "lag.y", to = "vendor.u" }}]
        components.vendor = {{ fmu = '{part_fmu(**fmu)}', parameters = {{ fault_time = 3.0 }} }}
        simulation.step = 0.1
        metrics.early = {{ kind = "value_at", signal = "vendor.y", at = 1.5 }}
        metrics.area = {{ kind = "integral", signal = "vendor.y" }}
        {more}
    """)


@pytest.mark.slow
def test_rows_equal_runs_over_values_that_change_the_timing(vendor):
    study = gridloop.Study.load(vendor('metrics.instances = { kind = "max", signal = "vendor.instances" }'))
    usual = {
        "vendor.gain": 1,
        "vendor.manner": 0,
        "components.vendor.timing": "immediate",
        "vendor.fault": 0,
        "simulation.step": 0.1,
        "simulation.stop": 10,
        "simulation.record_step": 0.1,
        "connections.vendor.u.delay": 0,
        "components.lag.step": 0.1,
    }
    changes = [
        {"vendor.gain": 0},
        {"vendor.manner": 1},
        {"vendor.manner": 1, "components.vendor.timing": "after-step"},
        {"vendor.fault": END},
        {"connections.vendor.u.delay": 0.3},
        {"simulation.step": 0.05, "components.lag.step": 0.2},
        {"simulation.stop": 4.25, "simulation.record_step": 0.3},
        {},
    ]
    points = [usual | change for change in changes]
    pd.DataFrame(points).to_csv("cases.csv", index=False)
    runs = gridloop.sweep(study, cases="cases.csv", jobs=1)
    alone = pd.DataFrame(study.with_values(point).run().values["default"] for point in points)
    pd.testing.assert_frame_equal(runs[list(alone)], alone, check_exact=True)
    assert list(runs.index[runs["area"].isna()]) == [3] and runs["area"].nunique() > 4


def test_no_kind_of_metric_has_a_value_or_passes_in_a_window_that_was_not_reached(vendor, capsys):
    lines = []
    for name, kind in KINDS.items():
        keys = {"signal": '"lag.y"', "reference": "2.0", "at": "9.0", "formula": '"if_any > 0"'}
        given = "".join(f"{key} = {keys[key]}, " for key in kind.needed)
        lines.append(f'metrics.of_{name} = {{ kind = "{name}", {given}expect = {{ max = 1e9 }} }}')
    study = vendor(
        "\n".join([*lines, 'metrics.if_any = { kind = "max", signal = "lag.y", window = [2, 4] }'])
    )
    names = [f"of_{name}" for name in KINDS]
    result = gridloop.Study.load(study).with_values({"vendor.fault": END}).run()
    assert all(math.isnan(result.values["default"][name]) for name in names)
    assert [verdict.passed for verdict in result.record.verdicts] == [False] * len(names)
    with pytest.raises(SystemExit, match="0"):
        main(["sweep", study, "--vary", f"vendor.fault={END},0", "--jobs", "1", "--out", "out"])
    runs = pd.read_parquet("out/runs.parquet")
    assert runs.loc[0, names].isna().all() and runs.loc[1, names].notna().all()
    assert list(runs["passed"]) == [False, True] and runs["early"][0] == runs["early"][1] > 0
    page = Path("out/report.html").read_text(encoding="utf-8")
    for text in (runs["message"][0], capsys.readouterr().out, page, " ".join(result.record.notices)):
        assert "ended at 3.1 s instead of 10 s" in " ".join(text.split())


@pytest.mark.slow
def test_a_search_does_not_prefer_a_run_for_ending_early(vendor):
    study = gridloop.Study.load(vendor()).with_values({"vendor.fault": END})
    for cost in ("area", "area > 1"):
        runs = gridloop.sweep(study, {"vendor.fault_time": "2:14"}, minimize=cost, samples=15, jobs=1)
        assert runs["area"].isna().any() and runs.loc[runs["best"], "vendor.fault_time"].item() > 9.8


def test_a_recording_is_not_judged_or_fitted_by_a_run_that_ended_early(vendor):
    study = gridloop.Study.load(vendor())
    study.run().signals[["time", "vendor.y"]].to_csv("recording.csv", index=False)
    ending, options = study.with_values({"vendor.fault": END}), {"map": {"vendor.y": "vendor.y"}, "offset": 0}
    assert gridloop.compare(study, "recording.csv", **options).passed
    with pytest.raises(gridloop.SimulationError, match=r"ended at 3\.1 s"):
        gridloop.compare(ending, "recording.csv", **options)
    with pytest.raises(gridloop.SimulationError, match=r"ended at 3\.1 s"):
        gridloop.calibrate(ending, "recording.csv", parameters={"lag.k": (1, 3)}, **options)


def test_an_fmus_own_words_reach_the_rows_the_terminal_and_the_report(vendor, capsys):
    faults = f"vendor.fault={REFUSAL},{CHATTER},{CHATTER},0"
    with pytest.raises(SystemExit, match="0"):
        main(["sweep", vendor(), "--vary", faults, "--jobs", "1", "--out", "out"])
    messages = pd.read_parquet("out/runs.parquet")["message"]
    assert ["over voltage" in text for text in messages] == [True, False, False, False]
    assert ["fan is slow" in text for text in messages] == [False, True, True, False]
    for text in (" ".join(capsys.readouterr().out.split()), Path("out/report.html").read_text("utf-8")):
        assert "over voltage" in text and "Run 1 and 1 more: component" in text and "fan is slow" in text


@pytest.mark.skipif(sys.platform == "win32", reason="the FMU calls POSIX")
def test_no_run_inherits_the_folder_environment_or_globals_that_an_fmu_left(write):
    fmus = runpy.run_path(str(Path(__file__).parents[1] / "cosim" / "test_keeping_apart.py"))
    wanders = """
        static int runs;
        p->v[X] = (access("study.toml", F_OK) != 0) + 2 * !!getenv("WANDERED") + 4 * runs++;
        setenv("WANDERED", "yes", 1), chdir("..");
    """
    source, start = fmus["SOURCE"].read_text("utf-8"), "fmi2ExitInitializationMode(Vendor *p) {"
    assert start in source
    binary = fmus["compiled"]("#include <unistd.h>\n" + source.replace(start, start + wanders))
    fmus["write_fmu"]("wanderer.fmu", "gain", binary=binary)
    study = write('components.it.fmu = "wanderer.fmu"\nmetrics.left = { kind = "max", signal = "it.x" }')
    assert list(gridloop.sweep(study, {"lag.k": [1, 2, 3]}, jobs=1)["left"]) == [0, 0, 0]
