"""Sweeps of a design specification."""

import json
import logging
import math
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

import gridloop
from gridloop.cli import main
from gridloop.documents.document import table_of
from gridloop.errors import InputError
from gridloop.modelica_text.coefficients import template
from gridloop.sweeps.designs.job import make_design_job
from gridloop.sweeps.options import with_sweep_table
from gridloop.sweeps.points import make_points
from gridloop.sweeps.workers.payload import pack, unpack
from gridloop.synthesis import trials
from gridloop.synthesis.overrides import with_values
from gridloop.synthesis.specification import Specification

TAU = "devices.engine.p.tau"
IDEAL = """
sample_period = 0.05
constants = { droop = 10, unread = 1 }
desired.p = { following = "-droop", step = -0.1, duration = 60 }
devices.slow.p = { factor = "low_pass", tau = 2, share = 0.5 }
devices.other.p = { factor = "low_pass", tau = 1, share = 0.5 }
devices.fast.p = { factor = "high_pass" }
"""


@pytest.fixture
def ideal(tmp_path):
    (tmp_path / "ideal.toml").write_text(IDEAL, encoding="utf-8")
    return tmp_path / "ideal.toml"


@pytest.fixture
def harbour(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return gridloop.new_study("harbour", "dvpp/designs/harbour")


def test_values_are_constants_or_paths_and_are_set_together(ideal):
    shares = {"devices.slow.p.share": 0.2, "devices.other.p.share": "= 1 - devices.slow.p.share"}
    made = gridloop.design(ideal, values={"droop": 4, "devices.slow.p.tau": "= droop/8", **shares})
    assert made.factors["slow_p"](2j) == pytest.approx(0.2 / (1 + 0.5 * 2j))
    assert made.factors["other_p"].dcgain() == pytest.approx(0.8)
    assert "droop = 4" in made.specification.definition.description
    later = with_values(made.specification, {"devices.slow.p.share": 0.3})
    assert later.definition.devices["other"].p.share == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("devices.slwo.p.tau", 'no device "slwo". Did you mean "slow"'),
        ("devices.slow.p.tua", 'no key "tua"'),
        ("tau", 'Did you mean "devices.slow.p.tau"'),
        ("unread", "nothing reads"),
        ("sample_period.x", "is a value, not a table"),
    ],
)
def test_a_wrong_key_is_refused_before_anything_is_designed(ideal, key, cause):
    with pytest.raises(InputError, match=cause):
        gridloop.design(ideal, values={key: 1})
    with pytest.raises(InputError, match=cause):
        gridloop.sweep(ideal, {key: [1, 2]})


def test_blocks_that_differ_in_numbers_and_signs_have_one_template():
    text = """block B "{0}"
      RealInput u(unit = "1", start = {0});
    protected
      constant Real K[2] = {{{0}, 0}};
    equation
      y = K[2]*u^2 {1} 2.5*x[2];
    end B;""".replace("RealInput", "GridLoop.Interfaces.RealInput")
    one, other = template(text.format(3, "+"), ()), template(text.format(-4, "-"), ())
    assert one.source == other.source and "u ^ 2" in one.source
    assert (other.values, other.inputs) == ([-4, 0, -2.5], {"u": -4})
    assert template(text.format(3, "+"), ["u"]).inputs == {}


@pytest.mark.slow
def test_each_row_is_the_design_at_its_values_and_a_point_without_one_says_why(harbour, capsys, caplog):
    cases = pd.DataFrame({TAU: [4, 2.5, 0.3, 4], "devices.engine.p.max": [4, 3.9, 4, 2.8]})
    runs = gridloop.sweep(harbour, cases=cases, out="sweep", jobs=1)
    assert runs["status"].tolist() == ["ok", "ok", "ok", "failed"]
    assert runs["passed"].tolist() == [True, True, False, False]
    assert "Fails" in runs["message"][2] and "max = 2.8 binds" in runs["message"][3]
    # The battery fills the gap between two lags of 0.6 MW.
    assert runs["battery_p_energy"][:2].tolist() == pytest.approx([0.6 * 4, 0.6 * 2.5], rel=0.01)

    page = Path("sweep/report.html").read_text(encoding="utf-8")
    command = json.loads(page.partition('id="commands">')[2].partition("</script>")[0])["1"]
    with pytest.raises(SystemExit) as stop:
        main([*shlex.split(command)[1:], "--out", "design"])
    assert stop.value.code == 0, capsys.readouterr()
    (values,) = gridloop.Result.load("design/results").values.values()
    assert runs.loc[1, list(values)].to_dict() == pytest.approx(values, rel=1e-6)

    fronts = [trace for trace in runs.plot().data if trace.name == "Pareto front"]
    assert len(fronts) == 6 and all(set(trace.customdata) <= {0, 1} for trace in fronts)
    assert list(fronts[4].customdata) == [1, 0]  # Less of the battery's energy costs a larger error.

    with caplog.at_level(logging.INFO, "gridloop"):
        pd.testing.assert_frame_equal(gridloop.sweep(harbour, cases=cases, out="sweep", jobs=1), runs)
        assert "Resuming: 4 runs" in caplog.text
        model = Path("harbour/Harbour.mo")
        model.write_text(model.read_text("utf-8") + "// changed", "utf-8")
        late = gridloop.sweep(harbour, cases=cases, out="sweep", jobs=1, timeout=1e-6)
    assert "starts afresh" in caplog.text and late["status"][0] == "timeout"


@pytest.mark.slow
def test_a_worker_needs_no_model_and_neither_linearises_nor_compiles_again(harbour, monkeypatch):
    spec, charge = Specification.load(harbour), "devices.engine.parameters.T_charge"
    vary = {TAU: [4, 3], charge: [1.5, 1.2]}
    spec = Specification.of(spec.path, with_sweep_table(spec.document, vary, {}), spec.overrides)
    packed = pack(make_design_job(spec, make_points(spec), {}, False)[1], with_fmus=True)
    shutil.rmtree("harbour")
    remote, linearised, plant = unpack(packed).trials, [], trials.plant
    monkeypatch.setattr(trials, "plant", lambda *given: linearised.append(given[1]) or plant(*given))
    monkeypatch.setattr(trials.compiler, "build_fmu", None)
    remote.trial(remote.design(table_of({TAU: 3.3, charge: 1.5, "devices.battery.p.max": 0.9}, "")))
    assert not linearised
    engine = remote.design(table_of({TAU: 4, charge: 1.2}, "")).members[0]
    assert linearised == ["engine"]
    assert min(abs(pole) for pole in engine.plant.response.poles) == pytest.approx(1 / 1.2, rel=1e-4)


@pytest.mark.slow
def test_a_search_and_tied_shares(ideal):
    vary = {"devices.slow.p.share": "0.2:0.8", "devices.other.p.share": "1 - devices.slow.p.share"}
    runs = gridloop.sweep(ideal, vary, minimize="fast_p_energy", samples=8, jobs=1)
    slow, other = (runs[key] for key in vary)
    assert (slow + other).tolist() == pytest.approx([1] * len(runs))
    assert runs["fast_p_energy"].tolist() == pytest.approx((2 * slow + other).tolist(), rel=0.05)
    assert math.isclose(slow[runs["best"]].item(), slow.min())
    with pytest.raises(InputError, match="cannot also be set"):
        gridloop.sweep(with_values(Specification.load(ideal), {"droop": 3}), {"droop": [1, 2]})


@pytest.mark.slow
def test_a_method_that_is_only_compared_fails_its_own_row_alone(ideal):
    compared = '"high_pass", plant = "1/(1 + 0.5*s)", control = ["inverse", "direct"]'
    text = IDEAL.replace('"high_pass"', compared).replace('"-droop"', '"-droop/(1 + 0.3*s)"')
    ideal.write_text(text, encoding="utf-8")
    runs = gridloop.sweep(ideal, {"droop": [5]}, variants=["inverse", "direct"], jobs=1)
    assert runs["passed"].tolist() == [True, False], runs["message"].tolist()
    assert ["Fails" in message for message in runs["message"]] == [False, True]
