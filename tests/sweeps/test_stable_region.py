"""A sweep of modulated units finds their stable region from the wiring, and simulation agrees."""

import numpy as np
import pytest

import gridloop
from gridloop import InputError, Study
from gridloop.linear.modulation.in_study import StudyMargins

LINKS = [
    {"from": "spm.p_mod[1]", "to": "battery.u"},
    {"from": "battery.y", "to": "meter.u"},
    {"from": "meter.y", "to": "spm.p[1]"},
    {"from": "spm.p_mod[2]", "to": "load.u", "gain": -1000, "delay": 0.05},
    {"from": "load.y", "to": "spm.p[2]", "gain": -0.001},
    {"from": "spm.p_mod[3]", "to": "engine.u"},
    {"from": "engine.y", "to": "spm.p[3]"},
]
CONTENT = {
    "simulation": {"stop": 30.0, "step": 0.01},
    "constants": {"gain": 0.5, "lag": 0.1},
    "components": {
        "battery": {"transfer": "2/((1 + lag*s)*(1 + 0.05*s))"},
        "meter": {"transfer": "0.5"},
        "load": {"transfer": "1/(1 + 0.2*s)"},
        "engine": {"transfer": "1/(1 + 0.5*s)"},
        "spm": {
            "model": "GridLoop.Controllers.SPM.Group",
            "parameters": {"m": "= gain", "T_pred": 0.05, "T": 0.01, "T_delay": 0.1},
        },
    },
    "connections": LINKS,
    "inputs": {"spm.p_sp": {"steps": [[0, 0], [0.1, 1]]}},
    "metrics": {
        "early": {"kind": "range", "signal": "battery.y - load.y/1000 + engine.y", "window": [10, 15]},
        "late": {"kind": "range", "signal": "battery.y - load.y/1000 + engine.y", "window": [25, 30]},
        "reach": {"kind": "value_at", "signal": "-engine.y", "at": 0.13},
    },
}


def margins(values):
    return StudyMargins().of(Study.from_dict(CONTENT).with_values(values).plan())


@pytest.mark.parametrize("values", [{}, {"spm.level": 1}, {"spm.a[1,2]": 0, "spm.a[2,3]": 0.5, "lag": 0.3}])
def test_the_runs_turn_unstable_at_the_largest_stable_m(values):
    limit, study = margins(values).m_max, Study.from_dict(CONTENT).with_values(values)
    for share in (0.99, 1.01):
        levels = {1, values.get("spm.level", 2)}
        runs = (study.with_values({"gain": share * limit, "spm.level": level}).run() for level in levels)
        assert any(run.metrics.late.item() > run.metrics.early.item() + 1e-9 for run in runs) == (share > 1)


def test_the_best_point_is_stable_though_an_unstable_one_looks_better(tmp_path):
    study = Study.from_dict(CONTENT).with_values(
        {"simulation.stop": 0.2, "metrics.early": False, "metrics.late": False}
    )
    vary = {"gain": [0.25, 0.5, 1.0, 8.0], "lag": [0.1, 0.3]}
    runs = gridloop.sweep(study, vary, best_stable="reach", out=tmp_path, jobs=1)
    assert runs.gain[runs.reach.idxmin()] == 8 and runs.gain[runs.best].tolist() == [1]
    assert runs.status.tolist() == ["ok"] * 6 + ["diverged"] * 2
    assert runs.stable.tolist() == runs.passed.tolist() == (runs.delay_margin > 0).tolist()
    limits = [margins({"lag": lag}).m_max for lag in vary["lag"]]
    (line,) = (trace for trace in runs.plot("reach").data if trace.name == "largest stable m")
    assert list(line.x) == pytest.approx(limits) and list(line.y) == vary["lag"] and np.ptp(limits) > 0.1
    assert "6 of 8 runs are stable" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("values", "metric", "message"),
    [
        ({}, "laet", 'no metric "laet". Did you mean "late"'),
        ({"spm.T": 0.005}, "late", "the step is longer than the sample period"),
        ({"connections.engine.u.from": "battery.y"}, "late", r'unit 3 of "spm": no connections lead'),
    ],
)
def test_what_cannot_be_judged_is_refused(values, metric, message):
    with pytest.raises(InputError, match=message):
        gridloop.sweep(Study.from_dict(CONTENT).with_values(values), {"gain": [1, 2]}, best_stable=metric)


def test_a_study_without_a_group_is_refused():
    content = {
        "simulation": CONTENT["simulation"],
        "components": {"lag": {"transfer": "1/(1 + s)"}},
        "inputs": {"lag.u": 1},
        "metrics": {"end": {"kind": "final", "signal": "lag.y"}},
    }
    with pytest.raises(InputError, match=r"SPM\.Group.*has none"):
        gridloop.sweep(Study.from_dict(content), {"simulation.stop": [1, 2]}, best_stable="end")
