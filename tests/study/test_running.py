"""Whole runs of a first-order lag, whose response is known."""

import json
import math
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io

from gridloop import InputError, Result, SimulationError, Study
from gridloop.study import Runner

VARIANTS = '[variants.fast]\n"lag.tau" = 0.5\n[variants.slow]\n'
FINAL = 2 * (1 - math.exp(-9))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_the_folder_holds_signals_metrics_and_their_account(write):
    result = Study.load(write(VARIANTS + '[signals]\nrest = "2 - lag.y"')).run("out", csv=True, mat=True)
    signals = pd.read_parquet("out/signals.parquet")
    slow = signals[signals["variant"] == "slow"]
    assert list(signals) == ["variant", "time", "lag.y", "rest"]
    np.testing.assert_allclose(slow["rest"], 2 * np.exp(-np.maximum(slow["time"] - 1, 0)), atol=1e-5)
    assert json.loads(Path("out/metrics.json").read_bytes())["slow"] == {"final": pytest.approx(FINAL)}
    assert result.metrics.loc["fast", "final"] == pytest.approx(2)
    assert result.signals.attrs["units"] == {"lag.y": "kW", "rest": "kW"}
    assert (
        json.loads(Path("out/run.json").read_bytes())["variants"]["fast"]["components"]["lag"]["parameters"][
            "tau"
        ]
        == 0.5
    )
    pd.testing.assert_frame_equal(pd.read_csv("out/signals.csv"), signals)
    np.testing.assert_array_equal(
        scipy.io.loadmat("out/signals.mat", simplify_cells=True)["slow"]["lag_y"], slow["lag.y"]
    )
    pd.testing.assert_frame_equal(Result.load("out").metrics, result.metrics)


def test_a_later_run_removes_the_files_that_it_does_not_replace(write):
    earlier = Study.load(write()).run("out", csv=True)
    Path("out/notes.txt").touch()
    Study.load(write()).with_values({"simulation.stop": 2}).run("out")
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == [
        "metrics.json", "notes.txt", "report.html", "run.json", "signals.parquet",
    ]  # fmt: skip
    with pytest.raises(InputError, match="replaced"):
        _ = earlier.signals


def test_units_windows_and_formulas_of_metrics(write):
    more = """
        [metrics.energy]
        kind = "integral"
        signal = "lag.y"
        unit = "Wh"
        [metrics.settling]
        kind = "settling_time"
        signal = "lag.y"
        reference = "2 * lag.u"
        window = [1, inf]
        unit = "ms"
        [metrics.twice]
        formula = "lag.k * gap"
        [metrics.gap]
        kind = "value_at"
        signal = "lag.gap"
        at = 2
        base = 2
        unit = "%"
        [metrics.never]
        kind = "first_time"
        signal = "lag.y > 3"
        expect = { min = 0 }
    """
    result = Study.load(write(more)).run("out")
    expected = {"final": FINAL, "energy": (18 - FINAL) / 3.6, "settling": -1000 * math.log(0.03)}
    expected |= {"twice": 200 / math.e, "gap": 100 / math.e, "never": math.nan}
    assert result.values["default"] == pytest.approx(expected, rel=1e-4, nan_ok=True)
    assert json.loads(Path("out/metrics.json").read_bytes())["default"]["never"] is None
    assert not result.passed


def test_expectations_and_published_figures_by_variant(write):
    more = f"""
        expect = {{ min = 1.9, fast = {{ value = 1.0, tolerance = 0.1 }} }}
        published = {{ source = "Table 2", fast = 5.0, slow = {{ value = 2.0, fitted = true }} }}
        [[expectations]]
        condition = "fast.final > slow.final"
        {VARIANTS}
    """
    study = Study.load(write(more))
    record = study.run().record
    assert [(verdict.variant, verdict.passed) for verdict in record.verdicts] == [
        ("fast", True), ("fast", False), ("slow", True), ("", True),
    ]  # fmt: skip
    assert [(f.published, f.fitted, f.source) for f in record.published] == [
        (5, False, "Table 2"),
        (2, True, "Table 2"),
    ]
    assert study.run(variants=["slow"]).passed


def test_without_a_stop_a_study_runs_as_long_as_its_file(write):
    Path("log.csv").write_text("time,p [W],other\n100,0,1\n104,4000,1\n", encoding="utf-8")
    study = Study.load(write("", ("stop = 10.0\n", "")))
    signals = study.with_inputs({"lag.u": "log.csv:p"}).run().signals
    assert signals["time"].iloc[-1] == 4
    assert signals["lag.y"].iloc[-1] == pytest.approx(2 * (3 + math.exp(-4)), rel=5e-3)
    with pytest.raises(InputError, match=r'study\.toml:4: \[simulation\] needs "stop"'):
        study.run()


@pytest.mark.parametrize(
    ("source", "at_five"),
    [
        (3.0, 3),
        ({"ramps": [[0, 0], [10, 1]], "gain": 4, "offset": 1}, 3),
        ({"formula": "lag.k * sin(pi * time / 10)"}, 2),
        ({"value": 2, "unit": "MW"}, 2000),
        (pd.Series([0.0, 8.0], index=[0.0, 10.0]), 4),
    ],
)
def test_each_form_of_input(write, source, at_five):
    plan = (
        Study.load(write("", ("step = 0.01", 'step = 0.01\nrecord = ["lag.u"]')))
        .with_inputs({"lag.u": source})
        .plan()
    )
    with Runner(plan) as runner:
        assert runner.run().signal("lag.u")[500] == pytest.approx(at_five)


def test_arrays_as_parameters_inputs_and_signals(write):
    more = """
        [components.many]
        model = "Parts.Lags"
        source = "Parts.mo"
        parameters = { n = 3, k = [1, 2, 3], u = [1, 1, 10] }
        [variants.three]
        [variants.none]
        "components.many" = false
        "metrics.total" = false
        [metrics.total]
        kind = "final"
        signal = "sum(many.y) - many.y[1]"
        [[plots]]
        signals = ["many.y"]
    """
    result = Study.load(write(more)).run("out")
    assert result.metrics.loc["three", "total"] == pytest.approx(32, rel=1e-3)
    assert result.signals.groupby("variant")["many.y[3]"].count().to_dict() == {"none": 0, "three": 1001}


@pytest.mark.parametrize(
    ("more", "change", "message"),
    [
        ("", ("tau =", "tua ="), ':11: .*"tua".*Did you mean "tau"'),
        ("", ('"lag.y"', '"lag.yy"'), ':18: component "lag" has no variable "yy". Did you mean "y"'),
        ("", ('"lag.y"', '"y"'), ':18: .*Did you mean "lag.y"'),
        ("", ('"lag.u"', '"lag.uu"'), ':14: .*"uu"'),
        ("", ("Parts.mo", "Part.mo"), ':10: .*Part.mo does not exist. Did you mean "Parts.mo"'),
        ("", ("Parts.Lag", "Parts.Lga"), ':9: component "lag": .*Lga'),
        ("", ("steps = [[0, 0.0], [1, 1.0]]", 'file = "none.csv"'), ":14: .*none.csv does not exist"),
        ('unit = "Hz"', None, ':19: metric "final": .*incompatible'),
        ('[[plots]]\nsignals = ["lag.gapp"]', None, ':20: .*Did you mean "gap"'),
        ('[signals]\na = "b"\nb = "a"', None, ":2[01]: .*depend on each other"),
    ],
)
def test_a_mistake_in_the_wiring_is_named_before_anything_is_written(write, more, change, message):
    with pytest.raises(InputError, match=rf"^study\.toml{message}"):
        Study.load(write(more, *filter(None, [change]))).run("out")
    assert not Path("out").exists()


def test_a_failed_run_keeps_its_signals_beside_the_earlier_results(write):
    study = Study.load(write())
    study.run("out")
    before = contents("out")
    with pytest.raises(SimulationError, match=r'(?s)"lag".*t = 1\.69.*above its limit.*failed'):
        study.with_values({"lag.limit": 1.0}).run("out")
    assert contents("out") == before
    assert pd.read_parquet("out/failed/signals.parquet")["time"].iloc[-1] == pytest.approx(1.69)
    study.run("out")
    assert not Path("out/failed").exists()


def test_results_never_replace_an_input_file(write):
    Path("signals.csv").write_text("time,u\n0,1\n1,1\n", encoding="utf-8")
    with pytest.raises(InputError, match="would replace this input file"):
        Study.load(write()).with_inputs({"lag.u": "signals.csv"}).run(".", csv=True)


def test_the_step_check_shows_a_coupling_error_that_halves_with_the_step(write):
    study = Study.load(write("", ("steps = [[0, 0.0], [1, 1.0]]", "ramps = [[0, 0], [10, 10]]")))
    result, exact = study.with_values({"simulation.step": 0.1}).run(check_step=True), 2 * (9 + math.exp(-10))
    halved = result.record.variants["default"].half_step["final"]
    assert (halved - exact) / (result.values["default"]["final"] - exact) == pytest.approx(0.5, abs=0.02)
    assert len(result.signals) == 101


def test_a_longer_run_needs_no_more_memory(write):
    study, peaks = Study.load(write('[metrics.settling]\nkind = "settling_time"\nsignal = "lag.y"')), []
    study.run("out")
    for stop in (6_000, 30_000):
        tracemalloc.start()
        study.with_values({"simulation.stop": stop}).run("out")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_a_runner_gives_what_a_fresh_run_gives(write):
    study = Study.load(write("", ("k = 2.0", 'k = "= 2 * lag.tau"')))
    with Runner(study.plan()) as runner:
        for values in ({"lag.tau": 3}, {"lag.u": 5.0}, {"simulation.stop": 2}, {"lag.limit": 9}, {}):
            assert runner.run(values).metrics() == study.with_values(values).run().values["default"]


def test_results_of_a_later_format_or_none_are_refused(write):
    with pytest.raises(InputError, match="holds no results"):
        Result.load(".")
    Path("run.json").write_text('{"format": 2}', encoding="utf-8")
    with pytest.raises(InputError, match="format 2; update gridloop"):
        Result.load(".")


def test_row_numbers_are_not_taken_for_seconds_in_silence(write, caplog):
    study, recording = Study.load(write()), pd.DataFrame({"time": [0, 5, 10], "u": [0.0, 1.0, 1.0]})
    study.with_inputs({"lag.u": recording.set_index("time")["u"]})
    assert not caplog.text
    study.with_inputs({"lag.u": recording["u"]})
    assert "row numbers" in caplog.text


def test_a_failure_says_its_time_once(write):
    with pytest.raises(SimulationError) as failure:
        Study.load(write()).with_values({"lag.limit": -1.0}).run("out")
    assert str(failure.value).count("at t = 0 s") == 1
