"""python-control systems and transfer functions as components, against closed forms and python-control."""

import re
import zipfile

import control
import numpy as np
import pandas as pd
import pytest

import gridloop
from gridloop import InputError, Study, cosim
from gridloop.cosim.state_space import fmu as generic
from gridloop.study.runner import Runner

MIMO = control.ss(
    [[-1, 2, 0], [-2, -1, 1], [0, 0, -30]],
    [[1, 0], [0, 0.5], [1, 2]],
    [[1, 0, 1], [0, 3, 0]],
    [[0, 0.25], [0, 0]],
)


def study_of(components, inputs=None, links=(), stop=2.0, step=0.01, simulation=(), **more):
    return Study.from_dict(
        {
            "simulation": {"stop": stop, "step": step, **dict(simulation)},
            "components": components,
            "inputs": inputs or {},
            "connections": [{"from": source, "to": target, "gain": gain} for source, target, gain in links],
            **more,
        }
    )


def trace_of(study):
    plan = study.plan()
    with cosim.Simulator(plan.system, plan.settings) as simulator:
        return simulator.simulate(plan.system, plan.settings)


def step_response(transfer, **keys):
    trace = trace_of(study_of({"g": {"transfer": transfer}}, {"g.u": 1.0}, **keys))
    return trace["time"], trace["g.y"]


@pytest.mark.parametrize(
    ("transfer", "closed_form"),
    [
        ("2/(1 + 0.5*s)", lambda t: 2 - 2 * np.exp(-2 * t)),
        ("2 + 1/s", lambda t: 2 + t),
        ("s/(s + 1)", lambda t: np.exp(-t)),
        ("(1 - s)/(1 + s/2)", lambda t: 1 - 3 * np.exp(-2 * t)),
        ("s^-2", lambda t: t**2 / 2),
        ("1/(1 + s)**2", lambda t: 1 - (1 + t) * np.exp(-t)),
        ("(100*pi)^2/(s^2 + (100*pi)^2)", lambda t: 1 - np.cos(100 * np.pi * t)),
        ("1/(s - 1)", np.expm1),
        ("-sqrt(9)", lambda t: -3 + 0 * t),
        ("0/(1 + s)", lambda t: 0 * t),
        ("(0.1*3*s - 0.3*s + 1)^-1", lambda t: 1 + 0 * t),
    ],
)
def test_a_step_response_is_its_closed_form(transfer, closed_form):
    time, response = step_response(transfer)
    np.testing.assert_allclose(response, closed_form(time), rtol=1e-12, atol=1e-12)


def test_a_stiff_system_keeps_its_slow_mode():
    lags = np.array([1.0, 1e-3, 1e-6, 1e-9, 1e-12])
    time, response = step_response("1/" + "/".join(f"(1 + {lag}*s)" for lag in lags), step=0.1)
    weights = [np.prod(lag / (lag - lags[lags != lag])) for lag in lags]
    np.testing.assert_allclose(response, 1 - np.exp(-time[:, None] / lags) @ weights, rtol=0, atol=1e-13)


def test_a_tiny_gain_is_not_rounded_away():
    trace = trace_of(study_of({"g": {"system": control.tf([1e-20, 2e-20], [1, 1])}}, {"g.u[0]": 1.0}))
    np.testing.assert_allclose(trace["g.y[0]"], 1e-20 * (2 - np.exp(-trace["time"])), rtol=1e-12)


def test_a_loop_written_out_hides_no_unstable_pole():
    time, response = step_response("(3/(s - 1))/(1 + 3/(s - 1))", stop=100.0, step=0.5)
    np.testing.assert_allclose(response, 1.5 - 1.5 * np.exp(-2 * time), atol=1e-13)


def random_steps(time, count):
    values = np.random.default_rng(1).normal(size=(count, len(time)))
    return values, {f"g.u[{n}]": {"steps": np.column_stack([time, row])} for n, row in enumerate(values)}


@pytest.mark.parametrize("period", [0, 0.01, 0.05, 0.004, 0.025])
def test_several_inputs_and_outputs_follow_forced_response(period):
    sampled, start = control.c2d(MIMO, period or 0.01), [1.0, -2.0, 0.5]
    time = 3 + sampled.dt * np.arange(round(1 / sampled.dt) + 1)
    values, inputs = random_steps(time, 2)
    component = {"system": sampled if period else MIMO, "initial_state": np.array(start)}
    simulation = {"start": 3.0, "record": ["*", "g.x[2]"]}
    trace = trace_of(study_of({"g": component}, inputs, stop=4.0, simulation=simulation))
    expected = control.forced_response(sampled, time - 3, values, start)
    held = np.searchsorted(time, trace["time"] + 1e-9) - 1
    for name, row in {"g.y[0]": expected.y[0], "g.y[1]": expected.y[1], "g.x[2]": expected.x[2]}.items():
        np.testing.assert_allclose(trace[name], row[held], rtol=0, atol=1e-13)


def test_a_matrix_of_transfer_functions_needs_no_slycot():
    above, below = (
        [[[1], [2, 1]], [[3], [0]], [[1, 0], [4]]],
        [[[1, 1], [1, 3]], [[1, 1], [1]], [[1, 2, 5], [1]]],
    )
    system, time = control.tf(above, below), 0.01 * np.arange(201)
    values, inputs = random_steps(time, 2)
    trace = trace_of(study_of({"g": {"system": system}}, inputs))
    for row in range(3):
        paths = (
            control.c2d(control.ss(system[row, n]) * control.ss([], [], [], 1, 0), 0.01) for n in range(2)
        )
        expected = sum(
            control.forced_response(path, time, u).y[0] for path, u in zip(paths, values, strict=True)
        )
        np.testing.assert_allclose(trace[f"g.y[{row}]"], expected, atol=1e-13)


def test_zpk_and_interconnect_are_named_by_their_labels():
    plant = control.zpk([], [-1], 1, inputs="u", outputs="y")
    gain = control.tf(3, 1, inputs="e", outputs="u")
    loop = control.interconnect(
        [plant, gain, control.summing_junction(["r", "-y"], "e")], inputs="r", outputs=["y", "u"]
    )
    study = study_of({"loop": {"system": loop}, "lag": {"system": plant}}, {"loop.r": 1.0, "lag.u": 1.0})
    trace = trace_of(study)
    np.testing.assert_allclose(trace["loop.u"], 0.75 + 2.25 * np.exp(-4 * trace["time"]), atol=1e-13)
    np.testing.assert_allclose(trace["lag.y"], 1 - np.exp(-trace["time"]), atol=1e-13)


@pytest.mark.parametrize("is_sampled", [False, True])
def test_an_algebraic_loop_is_solved_without_latching_a_guess(is_sampled):
    ahead, back = control.tf([4, 1], [1, 2]), control.tf([1, 3], [2, 1])
    held = [control.c2d(one, 0.05) for one in (ahead, back)]
    first, second = held if is_sampled else (ahead, back)
    components = {
        "sum": {"system": {"D": [[1, -1]]}},
        "a": {"system": first},
        "b": {"system": second},
    }
    links = [("sum.y", "a.u", 1), ("a.y", "b.u", 1), ("b.y", "sum.u[1]", 1)]
    trace = trace_of(study_of(components, {"sum.u[0]": 1.0}, links, step=0.05))
    expected = control.forced_response(control.feedback(*held), trace["time"], 1.0).y[0]
    np.testing.assert_allclose(trace["a.y[0]"], expected, atol=1e-8)


def test_error_control_takes_steps_back():
    components, links = {"g": {"transfer": "1/s", "initial_output": 1}}, [("g.y", "g.u", -1)]
    trace = trace_of(study_of(components, links=links, step=0.5, simulation={"tolerance": 1e-7}))
    np.testing.assert_allclose(trace["g.y"], np.exp(-trace["time"]), atol=2e-4)


@pytest.mark.parametrize(
    ("component", "given"),
    [
        ({"transfer": "2*(1 + 3*s)/((1 + s)*(1 + 1e-9*s)^2)"}, 25.0),
        ({"transfer": "2 + 1/s"}, 0.0),
        ({"system": control.tf([1, 1], [1, -0.5], 0.1, inputs="u", outputs="y")}, 12.5),
    ],
)
def test_an_initial_output_is_a_steady_state(component, given):
    trace = trace_of(study_of({"g": component | {"initial_output": 50}}, {"g.u": given}))
    np.testing.assert_allclose(trace["g.y"], 50, rtol=1e-12)


def lag_study():
    metrics = {"y": {"kind": "final", "signal": "g.y"}}
    components = {"g": {"transfer": "K/(1 + T*s)"}}
    return study_of(components, {"g.u": 1.0}, stop=1.0, constants={"K": 2.0, "T": 0.5}, metrics=metrics)


def test_constants_change_the_order_and_no_compiler_runs(monkeypatch):
    plan = lag_study().plan()
    monkeypatch.setattr(generic, "cc", None)
    with Runner(plan) as runner:
        for lag in (0.25, 0.0, 2.0):
            expected = 3 - 3 * np.exp(-1 / lag) if lag else 3
            assert runner.run({"K": 3.0, "T": lag}).metrics()["y"] == pytest.approx(expected, rel=1e-13)


def test_a_constant_of_zero_closes_an_algebraic_loop():
    components = {"g": {"transfer": "3/(1 + T*s)"}}
    study = study_of(
        components, constants={"T": 1.0}, connections=[{"from": "g.y", "to": "g.u", "gain": -1, "offset": 1}]
    )
    with Runner(study.plan()) as runner:
        assert runner.run().signal("g.y")[0] == 0
        np.testing.assert_allclose(runner.run({"T": 0.0}).signal("g.y"), 0.75, rtol=1e-8)


@pytest.mark.slow
def test_a_sweep_passes_through_a_change_of_order():
    runs = gridloop.sweep(lag_study(), {"K": [1.0, 3.0], "T": [0.0, 0.5, 2.0]}, jobs=1)
    with np.errstate(divide="ignore"):
        np.testing.assert_allclose(runs["y"], runs["K"] * (1 - np.exp(-1 / runs["T"])), rtol=1e-13)


@pytest.mark.slow
def test_a_sweep_resumes_only_with_the_same_coefficients(tmp_path, caplog):
    def swept(gain):
        components = {"g": {"system": control.tf([gain], [1, 0])}}
        study = study_of(components, {"g.u[0]": 1.0}, metrics={"y": {"kind": "final", "signal": "g.y[0]"}})
        return gridloop.sweep(study, {"g.u[0]": [1.0, 2.0]}, out=tmp_path / "out", jobs=1)

    np.testing.assert_allclose(swept(1.0)["y"], [2, 4])
    swept(1.0)
    assert "starts afresh" not in caplog.text
    np.testing.assert_allclose(swept(1.0 + 1e-10)["y"] / [2, 4] - 1, 1e-10, rtol=1e-3)


@pytest.mark.slow
def test_calibration_finds_the_constants(tmp_path):
    time = np.linspace(0, 4, 401)
    pd.DataFrame({"time": time, "g.y": 1.5 - 1.5 * np.exp(-time / 0.8)}).to_csv(
        tmp_path / "step.csv", index=False
    )
    study = lag_study().with_values({"simulation.stop": 4.0})
    fit = gridloop.calibrate(
        study, tmp_path / "step.csv", parameters={"K": (0.1, 5), "T": (0, 3)}, map={"g.y": "g.y"}
    )
    assert fit.values == pytest.approx({"K": 1.5, "T": 0.8}, rel=1e-5)


@pytest.mark.slow
def test_an_ssp_archive_holds_valid_fmus_and_runs_alike(tmp_path):
    from fmpy import simulate_fmu
    from fmpy.validation import validate_fmu

    components = {
        "g": {"system": MIMO, "initial_state": [1, 2, 3]},
        "h": {"system": control.tf([1, 0], [1, -0.5], 0.05)},
    }
    study = study_of(components, {"g.u[0]": 1.0, "g.u[1]": -2.0}, [("g.y[1]", "h.u[0]", 1)])
    archive = gridloop.export_ssp(study, tmp_path / "study.ssp")
    ours, theirs = trace_of(study), trace_of(Study.load(archive))
    np.testing.assert_array_equal(theirs["h.y[0]"], ours["h.y[0]"])
    with zipfile.ZipFile(archive) as files:
        fmus = [files.extract(name, tmp_path) for name in files.namelist() if name.endswith(".fmu")]
    assert [validate_fmu(fmu) for fmu in fmus] == [[], []]
    values = {**study.plan().system.components[0].parameters, "u[0]": 1.0, "u[1]": -2.0}
    rows = simulate_fmu(fmus[0], stop_time=2.0, output_interval=0.01, start_values=values)
    np.testing.assert_allclose(rows["y[0]"], ours["g.y[0]"], atol=1e-13)


def test_a_period_between_steps_is_a_notice():
    components = {"g": {"system": control.tf(1, [1, 0], 0.025)}, "h": {"transfer": "1/s"}}
    links = [("g.y[0]", "h.u", 1)]
    assert "no multiple of the step" in " ".join(study_of(components, links=links).plan().notices())
    assert "no multiple" not in " ".join(study_of(components, links=links, step=0.005).plan().notices())


@pytest.mark.parametrize(
    ("component", "words"),
    [
        ({"transfer": "1 + s"}, "improper: the numerator has degree 1 and the denominator 0"),
        ({"transfer": "exp(-0.1*s)/(1 + s)"}, 'Give the connection a "delay"'),
        ({"transfer": "sqrt(s)"}, "ratio of polynomials"),
        ({"transfer": "1/s^0.5"}, "whole number"),
        ({"transfer": "1/(s - s)"}, "divides by 0"),
        ({"transfer": "1/0/s"}, "one finite number"),
        ({"transfer": "1/(1 + s)^1e300"}, "degree in s may be 40"),
        ({"transfer": "1e300*1e8/(1 + 1e-300*s)"}, "finite"),
        ({"transfer": "K/(1 + s)"}, '"K" is neither a constant'),
        ({"transfer": "1/(z - 1)"}, 'sampled one as a "system"'),
        ({"transfer": "__import__('os').getcwd()"}, "no function"),
        ({"transfer": "1/s", "initial_state": [1]}, 'Give "initial_output"'),
        ({"transfer": "s/(1 + s)", "initial_output": 1}, "no steady state"),
        ({"transfer": "1/s", "solver": "rk4"}, "does not apply"),
        ({"transfer": "1/s", "model": "A"}, "needs either"),
        ({"transfer": "1/s", "parameters": {"K": 1}}, 'no parameter "K"'),
        ({"model": "A", "initial_state": [1]}, "applies only to"),
        ({"system": control.tf([1, 0, 0], [1, 1], 0.1)}, "improper"),
        ({"system": control.tf(1, [1, 1], True)}, "period is unspecified (dt=True)"),
        ({"system": control.tf(1, [1, 1], None)}, "period is unspecified (dt=None)"),
        ({"system": control.nlsys(lambda t, x, u, p: -(x**3), states=1, inputs=1)}, "nonlinear"),
        ({"system": control.frd([1, 0.5], [1, 2])}, "frequency response data"),
        ({"system": control.tf(1, [1, 1], inputs="v", outputs="v")}, 'two of its signals are named "v"'),
        ({"system": control.tf([[[1], [1]], [[2], [2]]], [[[1, -1]] * 2] * 2)}, "share the unstable pole 1"),
        ({"system": MIMO, "initial_state": [1, 2]}, "3 states, not 2"),
        ({"system": "1/s"}, 'goes under "transfer"'),
        ({"system": {"A": [[1, 2]], "C": [[1]]}}, "A must be 1 by 1, not 1 by 2"),
        ({"system": {"D": [[1], [1, 2]]}}, "differ in length"),
        ({"system": {"D": [["a"]]}}, "real numbers"),
        ({"system": {"D": np.zeros((301, 1))}}, "301 outputs; the limit is 300"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(component, words):
    with pytest.raises(InputError, match=re.escape(words)):
        study_of({"g": component}).plan()


def test_a_mistake_in_a_file_has_its_line(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(
        '[simulation]\nstop = 1\nstep = 0.1\n[constants]\nT = 1\n[components.g]\ntransfer = "s/(1 + T*s)"\n'
    )
    with pytest.raises(InputError, match=r"study.toml:7: components.g.transfer: it is improper"):
        Study.load(path).with_values({"T": 0})


def test_a_variant_replaces_one_kind_by_another():
    table = {"A": [[-1]], "B": [[1]], "C": [[1]], "D": [[5]], "inputs": "u", "outputs": "y"}
    study = study_of({"g": {"system": table}}, {"g.u": 1.0})
    for key, value in (("transfer", "7"), ("system", {"D": 7, "inputs": "u", "outputs": "y"})):
        assert set(trace_of(study.with_values({f"components.g.{key}": value}))["g.y"]) == {7}


def test_a_saved_study_holds_the_matrices(tmp_path):
    system = control.tf([1, 1 / 3], [1, -0.5], 0.05, inputs="e", outputs="u")
    study = study_of({"g": {"system": system, "initial_output": 2}}, {"g.e": 1.0})
    for again in (Study.load(study.save(tmp_path / "study.toml")), Study.from_dict(study.to_dict())):
        np.testing.assert_array_equal(trace_of(again)["g.u"], trace_of(study)["g.u"])


def test_labels_count_from_zero():
    with pytest.raises(InputError, match=re.escape("does not exist. There are u[0], u[1].")):
        study_of({"g": {"system": MIMO}}, {"g.u[2]": 1.0}).plan()


def test_a_study_keeps_its_own_copy_of_a_system():
    system = control.ss([], [], [], [[2.0]])
    study = study_of({"g": {"system": system}}, {"g.u[0]": 1.0})
    system.D[0, 0] = study.to_dict()["components"]["g"]["system"].D[0, 0] = 5.0
    assert set(trace_of(study.with_values({"g.u[0]": 3.0}))["g.y[0]"]) == {6}


def test_a_sampled_system_ignores_its_input_between_samples():
    components = {"g": {"system": control.tf([1, 0], [1, -1], 0.05)}}
    trace = trace_of(study_of(components, {"g.u[0]": {"ramps": [[0, 0], [2, 40]]}}))
    sample = np.arange(len(trace["time"])) // 5
    np.testing.assert_allclose(trace["g.y[0]"], sample * (sample + 1) / 2, atol=1e-11)
