"""Generated controllers in operation: dispatch, starting, switching and limits."""

import numpy as np
import pytest
import tomlkit
from numpy.testing import assert_allclose
from scipy import signal

import gridloop
from gridloop import Study
from gridloop.synthesis.modelica.package import package_files

T = 0.02
PLANTS = {"wind": "1/((1 + 0.6*s)*(1 + 0.1*s))", "load": "1/(1 + 0.4*s)", "store": "1/(1 + 0.1*s)"}
DESIRED = {"following": "-(10 + 2*s)/(1 + 0.3*s)", "step": -0.1, "roll_off": 0.2, "nominal": 60}
HYDRO = "-2/(1 + 4*s)^2"
WEAK = {name: f"0.8*{plant}" for name, plant in PLANTS.items()}


def exported(folder, desired, devices):
    content = {"package": "Made", "sample_period": T, "desired": {"p": desired}, "devices": devices}
    (folder / "made.toml").write_text(tomlkit.dumps(content), encoding="utf-8")
    made = gridloop.design(folder / "made.toml")
    (folder / "Made").mkdir()
    for name, text in package_files(made.specification, made.members).items():
        (folder / "Made" / name).write_text(text, encoding="utf-8")
    return gridloop.export("Made.Controller", folder / "made.fmu", source=folder / "Made")


@pytest.fixture(
    scope="module", params=["hinf pid hinf", pytest.param("pid hinf pid", marks=pytest.mark.slow)]
)
def site(request, tmp_path_factory):
    """In the steady state hydro holds 0.2, wind 0.6 and the load 0.2. `site(...)` gives a run's signals."""
    tables = {
        "wind": {"factor": "low_pass", "tau": 2, "capacity": 3, "min": -30, "max": 30},
        "load": {"factor": "low_pass", "tau": 3, "capacity": 1, "min": -4, "max": 4, "rate": 0.5},
        "store": {"factor": "high_pass", "min": -10, "max": 10},
    }
    devices = {
        name: {"p": table | {"plant": PLANTS[name], "control": method}}
        for (name, table), method in zip(tables.items(), request.param.split(), strict=True)
    }
    devices["hydro"] = {"p": {"factor": "fixed", "plant": HYDRO}}
    fmu = exported(tmp_path_factory.mktemp("site"), DESIRED, devices)
    return lambda stop, plants=PLANTS, **inputs: run(fmu, plants, stop, **inputs)


def run(fmu, plants, stop, start=None, deaf=(), delays=None, **inputs):
    """Each input is a number or a list of steps. The controller does not hear the devices in `deaf`."""
    components = {
        name: {"transfer": plant} | ({"initial_output": start[name]} if name in (start or {}) else {})
        for name, plant in plants.items()
    }
    study = {
        "simulation": {"stop": stop, "step": T},
        "components": {"ctl": {"fmu": str(fmu)}, **components},
        "connections": [
            {"from": f"ctl.{name}_p_set", "to": f"{name}.u", "delay": (delays or {}).get(name, 0)}
            for name in plants
        ]
        + [{"from": f"{name}.y", "to": f"ctl.{name}_p"} for name in plants if name not in deaf],
        "inputs": {f"ctl.{k}": {"steps": v} if isinstance(v, list) else v for k, v in inputs.items()},
    }
    signals = Study.from_dict(study).run().signals.set_index("time")
    return signals.assign(total=sum(signals[f"{name}.y"] for name in plants))


def step(before, time, after):
    return [[0, float(before)], [time, float(after)]]


def response(numerator, denominator, time):
    """To a fall of the frequency by 0.1 at the time 1."""
    values = signal.step((numerator, denominator), T=time[time > 1 - T / 2] - 1)[1]
    return np.pad(0.1 * values, (len(time) - len(values), 0))


def promised(time, with_hydro=True):
    """What the controlled devices owe."""
    whole = response([2, 10], np.polymul([0.3, 1], [0.2, 1]), time)
    return whole - with_hydro * response([2], [16, 8, 1], time)


FALL = step(60, 1, 59.9)


def test_a_change_of_dispatch_goes_straight_through_within_rate_and_range(site):
    signals = site(14, wind_p_base=step(0, 1, -2), load_p_base=step(0, 1, 6), store_p_base=step(0, 1, 3)).loc[
        1 - T / 2 :
    ]
    assert_allclose(signals["ctl.wind_p_set"], -2, atol=1e-5)
    assert_allclose(signals["ctl.store_p_set"], 3, atol=1e-5)
    assert_allclose(signals["ctl.load_p_set"], np.minimum(0.5 * (signals.index - 1 + T), 4), atol=1e-5)


def test_feedback_still_makes_good_what_the_device_lacks_of_its_dispatch(site):
    signals = site(20, wind_p_base=step(0, 1, 2), load_p_base=step(0, 1, 2), plants=WEAK)
    assert_allclose(signals[["wind.y", "load.y"]].iloc[-1], 2, atol=1e-3)
    assert_allclose(signals[["ctl.wind_p_set", "ctl.load_p_set"]].iloc[-1], 2.5, atol=1e-3)


@pytest.mark.parametrize(
    "start", [{"wind": 17, "load": -3, "store": 5}, {"wind": 15, "load": -2.9, "store": 0}]
)
def test_the_start_leaves_the_set_points_at_the_dispatch_wherever_the_devices_are(site, start):
    bases = {"wind": 17.0, "load": -3.0, "store": 5.0}
    signals = site(3, start=start, **{f"{name}_p_base": base for name, base in bases.items()})
    for name, base in bases.items():
        assert_allclose(signals[f"ctl.{name}_p_set"], base, atol=1e-5)


def test_a_frequency_that_is_off_at_the_start_is_not_taken_for_a_step(site):
    signals = site(30, f=59.9)
    time = signals.index.to_numpy()
    lags = np.polymul([0.3, 1], [0.2, 1]), [16, 8, 1]
    whole, hydro = (
        0.1 * signal.step((top, np.polymul(lag, [0.25, 1, 1])), T=time)[1]
        for top, lag in zip(([2, 10], [2]), lags, strict=True)
    )
    assert_allclose(signals["total"], whole - hydro, atol=0.03)


@pytest.mark.parametrize(
    ("out", "final", "error"),
    [
        ("", (0.6, 0.2, 0), 0.1),
        ("wind", (0, 0.8, 0), 0.1),
        ("load", (0.8, 0, 0), 0.1),
        ("hydro", (0.75, 0.25, 0), 0.1),
        ("wind load", (0, 0, 0.8), 0.1),
        ("wind load hydro", (0, 0, 1), 0.1),
        ("store", (0.6, 0.2, 0), 0.45),
    ],
)
def test_the_others_give_the_whole_response_without_a_device(site, out, final, error):
    signals = site(45, f=FALL, **{f"{name}_enable": 0.0 for name in out.split()})
    owed = promised(signals.index.to_numpy(), "hydro" not in out)
    assert_allclose(signals[["wind.y", "load.y", "store.y"]].iloc[-1], final, atol=2e-3)
    assert_allclose(sum(signals[f"ctl.{name}_dp_desired"] for name in PLANTS), owed, atol=1e-6)
    gap = abs(signals["total"] - owed)
    assert gap.max() < error and gap.loc[8:].max() < 0.01
    for name in PLANTS.keys() & out.split():
        assert not signals[f"ctl.{name}_p_set"].any()


@pytest.mark.parametrize("out", ["wind", "load", "store", "wind load"])
def test_devices_leave_and_return_without_a_bump(site, out):
    switch = [[0, 1.0], [30, 0.0], [45, 1.0], [55, 0.0], [55.5, 1.0], [56, 0.0], [56.5, 1.0]]
    signals = site(70, f=FALL, **{f"{name}_enable": switch for name in out.split()}).loc[29:]
    assert_allclose(signals["total"].loc[:55], 0.8, atol=0.08)
    assert_allclose(signals["total"].loc[40:44], 0.8, atol=0.005)
    assert signals.filter(like="p_set").diff().abs().max().max() < 0.1
    assert_allclose(signals[["wind.y", "load.y", "store.y"]].iloc[-1], (0.6, 0.2, 0), atol=5e-3)


def test_switched_off_the_set_points_glide_to_the_dispatch_and_ignore_the_measurements(site):
    signals = site(40, f=FALL, enable=step(1, 30, 0)).loc[30 - T / 2 :]
    time = signals.index - 30 + T
    fade = (1 + 2 * time) * np.exp(-2 * time)
    assert_allclose(signals["ctl.wind_p_set"], 0.6 * fade, atol=5e-3)
    assert_allclose(signals["ctl.load_p_set"], 0.2 * fade, atol=5e-3)
    trip = {"deaf": ["wind"], "wind_p": step(17, 2, 0), "wind_enable": step(1, 2, 0)}
    assert_allclose(site(9, wind_p_base=17.0, **trip)["ctl.wind_p_set"], 17, atol=1e-5)


@pytest.mark.parametrize("name", ["wind", "load"])
@pytest.mark.parametrize("held_from", [0.5, 20])
def test_a_limit_leaves_no_memory_whether_it_was_reached_or_closed_in(site, name, held_from):
    """The device has no room upwards, and at 30 s the frequency changes sides."""
    f = [*step(60, 1, 59), [30, 60.1]]
    signals = site(45, f=f, **{f"{name}_p_max": step(4, held_from, 0)}).loc[held_from:]
    assert signals[f"ctl.{name}_p_set"].max() <= 0
    ideal = signals[f"ctl.{name}_dp_desired"].clip(upper=0)
    assert_allclose(signals[f"{name}.y"].loc[29:], ideal.loc[29:], atol=0.1 * abs(ideal.iloc[-1]))


ODD = {"late": "1/(1 + 0.3*s)", "tank": "2/s", "pump": "1/(1 + 0.2*s)", "cell": "1/(1 + 0.05*s)"}


@pytest.fixture(scope="module")
def odd_site(tmp_path_factory):
    """A dead time, an integrator, a load without feedback, and adaptive shares of 0.5, 0.25 and 0.25."""
    slow = {"factor": "low_pass", "tau": 2, "control": "pid", "capacity": 1}
    tables = {
        "late": slow | {"capacity": 2, "delay": 0.4, "adaptive": True},
        "tank": slow | {"adaptive": True},
        "pump": slow | {"control": "inverse", "drifting_base": True},
        "cell": {"factor": "high_pass", "control": "direct"},
    }
    devices = {name: {"p": table | {"plant": ODD[name]}} for name, table in tables.items()}
    devices["pump"]["scale"] = -1
    fmu = exported(tmp_path_factory.mktemp("odd"), DESIRED, devices)
    return lambda stop, **inputs: run(fmu, ODD, stop, deaf=["pump", "cell"], delays={"late": 0.4}, **inputs)


@pytest.mark.slow
def test_dispatch_passes_a_dead_time_and_brings_an_integrator_to_its_level(odd_site):
    signals = odd_site(20, **{f"{name}_p_base": step(0, 1, 2) for name in ODD}).loc[1 - T / 2 :]
    assert_allclose(signals[["ctl.late_p_set", "ctl.cell_p_set"]], 2, atol=1e-5)
    assert_allclose(signals["tank.y"], 2 - 2 * np.exp(1 - signals.index), atol=0.02)


@pytest.mark.slow
def test_only_a_drifting_base_is_followed_without_lag(odd_site):
    ramp = {"formula": "0.1*time"}
    last = odd_site(10, late_p_base=ramp, pump_p_base=ramp).iloc[-1]
    assert last["pump.y"] == pytest.approx(1, abs=1e-3)
    assert last["late.y"] == pytest.approx(1 - 0.1 * (0.4 + 0.3 + T / 2), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("out", "final"), [("late", (0, 0.65 / 0.9, -0.25 / 0.9, 0)), ("pump", (0.1 / 0.75, 0.65 / 0.75, 0, 0))]
)
def test_a_share_is_taken_up_in_proportion_to_the_present_shares(odd_site, out, final):
    signals = odd_site(45, f=FALL, mu_late_p=0.1, mu_tank_p=0.65, **{f"{out}_enable": step(1, 20, 0)})
    assert_allclose(signals[[f"{name}.y" for name in ODD]].iloc[-1], final, atol=2e-3)
    assert_allclose((signals["total"] - 2 * signals["pump.y"]).loc[19:], 1, atol=0.08)
