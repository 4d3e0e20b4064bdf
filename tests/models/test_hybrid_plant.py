"""The hybrid plant controller's FMU under seeded random inputs, and its assets against closed forms."""

from types import SimpleNamespace

import numpy as np
import pytest

import gridloop
from gridloop.compiler.openmodelica import find_omc

CONTROLLER = "Controllers.HybridPlant.PlantController"
ROWS, ROUNDING = 3001, 1e-9
TIME = np.arange(ROWS) / 10
RANGES = {
    "f": (49.3, 50.7), "fcr_up": (-5, 35), "fcr_down": (-5, 35), "p_market": (-5, 60), "p_max": (0, 80),
    "q_set": (-55, 55), "q_pcc": (-30, 30), "p_pcc": (0, 55), "p_wind_available": (-2, 22),
    "p_solar_available": (-5, 32), "p_battery_available": (-2, 12), "p_wind_meas": (0, 22),
    "p_solar_meas": (0, 32), "p_battery_meas": (0, 12),
}  # fmt: skip
CHOICES = ("follow_market", "reserve_wind_first", "curtail_wind_first", "reactive_wind_first")


def wandering(generator, low, high, jumps=True):
    """Values that drift or jump between random levels every ten seconds."""
    levels = generator.uniform(low, high, 31)
    if jumps and generator.random() < 0.5:
        return levels[np.arange(ROWS) // 100]
    return np.interp(TIME, TIME[::100], levels)


def drive(simulate, inputs, parameters=None):
    # Each value arrives just before its sample, so that rounding of the time cannot matter.
    courses = {name: (TIME - 0.01, np.broadcast_to(values, ROWS)) for name, values in inputs.items()}
    return simulate(CONTROLLER, TIME[-1], 0.1, parameters, **courses)


@pytest.fixture(scope="module", params=range(8))
def case(request, simulate):
    """Inputs that owe nothing to each other or to the outputs, as from faulty meters, and the outputs."""
    generator = np.random.default_rng(request.param)
    inputs = {name: wandering(generator, *limits) for name, limits in RANGES.items()}
    inputs |= {name: wandering(generator, 0, 1) > 0.5 for name in CHOICES}
    return SimpleNamespace(**inputs), drive(simulate, inputs, {"battery_only": request.param == 0})


def within(values, low, high):
    return np.all((values >= low - ROUNDING) & (values <= high + ROUNDING))


def test_no_set_point_is_beyond_a_capability_or_under_a_minimum(case):
    given, run = case
    for asset, least, reactive in (("wind", 0.5, 9), ("solar", 1, 17), ("battery", 0, 4)):
        available = np.maximum(getattr(given, f"p_{asset}_available"), 0)
        assert within(getattr(run, f"p_{asset}"), np.minimum(least, available), available)
        assert within(getattr(run, f"q_{asset}"), -reactive, reactive)


def test_the_dispatch_sums_to_the_request(case):
    _, run = case
    assert run.p_wind + run.p_solar + run.p_battery == pytest.approx(run.p_plant, abs=ROUNDING)


def test_the_connections_limit_is_kept_but_for_losses_and_minimum_set_points(case):
    given, run = case
    reactive = np.maximum(abs(given.q_set), abs(given.q_pcc))
    limit = np.minimum(given.p_max, np.sqrt(np.maximum(50**2 - reactive**2, 0)))
    assert within(run.p_plant, 0, limit + 2.5)
    assert within(run.p_baseline, 0, np.maximum(limit - np.maximum(given.fcr_up, 0), 1.5))


def test_the_battery_goes_first_and_only_when_reserve_is_owed(case):
    given, run = case
    assert within(run.p_battery[run.p_owed <= 0], 0, 0)
    supported = run.reserved_wind + run.reserved_solar > ROUNDING
    assert run.reserved_battery[supported] == pytest.approx(
        np.maximum(given.p_battery_available, 0)[supported]
    )


def test_what_is_sold_is_reserved_or_reported(case):
    given, run = case
    secured = (run.reserved_battery + run.reserved_wind + run.reserved_solar) / 1.05
    assert within(given.fcr_up - run.shortage_up, -np.inf, secured)


@pytest.mark.parametrize("seed", range(4))
def test_no_set_point_jumps_on_activation_or_a_change_of_priority(seed, simulate):
    generator = np.random.default_rng(seed)
    inputs = {name: wandering(generator, 0, 1) > 0.5 for name in CHOICES}
    inputs |= {
        "f": wandering(generator, 49.5, 50.5, jumps=False),
        "fcr_up": 20,
        "fcr_down": 20,
        "p_market": 15,
        "p_wind_available": 20,
        "p_solar_available": 20,
        "p_battery_available": 12,
    }
    run = drive(simulate, inputs | {"q_set": 3, "p_pcc": 25})
    # In one sample: the reserve owed with its losses, the baseline's ramp, the PI's parts and two handovers.
    allowed = 1.05 * abs(np.diff(run.p_owed)) + 0.21 + 0.115 + 2 * 20 / 200
    for name in ("p_wind", "p_solar", "p_battery"):
        assert np.ptp(getattr(run, name)) > 5
        assert within(abs(np.diff(getattr(run, name))), 0, allowed)
    assert within(abs(np.diff([run.q_wind, run.q_solar])), 0, 0.12 + 17 / 200)


def test_any_curve_is_followed_with_unequal_volumes(simulate):
    points = [49.0, 49.6, 49.95, 50.2, 50.3, 50.6, 51.7, 51.7, 51.7, 51.7]
    shares = [1, 0.3, 0, 0, -0.5, -0.5, -1, -1, -1, -1]
    f = np.linspace(48.5, 52, ROWS)
    run = drive(simulate, {"f": f, "fcr_up": 8, "fcr_down": 3}, {"curve_f": points, "curve_p": shares})
    share = np.interp(f, points, shares)
    assert run.p_owed == pytest.approx(share * np.where(share > 0, 8, 3), abs=1e-9)


def test_without_its_battery_the_plant_delivers_from_wind_and_solar():
    content = {"extends": "hybrid_plant/shared_reserve", "metrics": False, "plots": False}
    run = gridloop.Study.from_dict(content | {"components": {"battery": False}}).run().signals
    assert run.query("100 < time < 120")["controller.p_delivered"].mean() == pytest.approx(20, abs=0.01)
    assert not run[["controller.reserved_battery", "controller.p_battery"]].to_numpy().any()


def test_an_asset_that_is_not_connected_is_not_counted(simulate):
    run = simulate(CONTROLLER, 20, 0.1, f=49.5, fcr_up=20, q_set=25, p_solar_available=11.5)
    assert run.shortage_up[-1] == pytest.approx(20 - (11.5 - 1) / 1.05)
    assert not np.any([run.p_wind, run.q_wind, run.p_battery, run.q_battery])
    assert run.q_solar[-1] == pytest.approx(17)


def alone(model, inputs, parameters=(), front_end="auto"):
    component = {"model": f"GridLoop.Controllers.HybridPlant.{model}", "parameters": dict(parameters)}
    content = {"simulation": {"stop": 5, "step": 0.1}, "front_end": front_end, "components": {"c": component}}
    return gridloop.Study.from_dict(
        content | {"inputs": {f"c.{name}": inputs[name] for name in inputs}}
    ).run()


@pytest.mark.parametrize(("inputs", "said"), [({"p_wind_meas": 5}, "not there"), ({"f": 60}, "curve_f")])
def test_the_controller_warns_of_an_asset_half_connected_and_of_another_grid(inputs, said, caplog):
    alone("PlantController", inputs)
    assert said in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("front_end", ["rumoca", "openmodelica"])
def test_any_number_of_assets_share_by_what_each_can_give(front_end):
    if front_end == "openmodelica" and not find_omc():
        pytest.skip("needs OpenModelica")
    offered = {"p_wind_available[1]": 10.5, "p_wind_available[2]": 0.2, "p_wind_available[3]": 5.5}
    offered |= {"p_battery_available[1]": 4, "p_battery_available[3]": 2}
    sizes = {"n_wind": 3, "n_solar": 0, "n_battery": 3}
    result = alone("MultiAssetController", offered | {"f": 49.7, "fcr_up": 8, "q_set": 50}, sizes, front_end)
    last = result.signals.iloc[-1]
    assert [last["c.reserved_battery"], last["c.reserved_wind"]] == pytest.approx([6, 8.4 - 6])
    assert [last[f"c.q_battery[{i}]"] for i in (1, 2, 3)] == pytest.approx([4, 0, 4])
    # The reactive set point leaves no room for active power, so each farm stays at its minimum.
    assert [last[f"c.p_wind[{i}]"] for i in (1, 2, 3)] == pytest.approx([0.5, 0.2, 0.5])

    last = alone("MultiAssetController", offered | {"f": 49.7, "fcr_up": 8}, sizes, front_end).signals.iloc[
        -1
    ]
    assert [last[f"c.p_battery[{i}]"] for i in (1, 2, 3)] == pytest.approx([2.8, 0, 1.4])
    assert [last[f"c.p_wind[{i}]"] for i in (1, 2, 3)] == pytest.approx([10.5 - 1.6, 0.2, 5.5 - 0.8])


@pytest.mark.slow
def test_a_plant_without_assets_is_short_of_all_that_it_sold():
    sizes = dict.fromkeys(["n_wind", "n_solar", "n_battery"], 0)
    last = alone("MultiAssetController", {"f": 49.5, "fcr_up": 8, "fcr_down": 3}, sizes).signals.iloc[-1]
    assert [last["c.shortage_up"], last["c.shortage_down"], last["c.p_plant"]] == [8, 3, 0]


def test_idle_turbines_wait_for_their_restart_and_then_ramp(simulate):
    run = simulate("Plants.HybridPlant.WindFarm", 140, 0.1, p_set=([0, 30], [0, 20]))
    assert run.p[[10, 1199, 1210]] == pytest.approx([20 - 2.2, 0, 2.2], abs=1e-3)
    assert run.idle[1199] and not run.idle[1201]


def test_solar_keeps_its_floor_while_there_is_sun(simulate):
    run = simulate("Plants.HybridPlant.SolarFarm", 20, 1, p_set=0, p_resource=([0, 15], [20, 0.4]))
    assert run.p[[14, 20]] == pytest.approx([1, 0.4], abs=1e-4)


@pytest.mark.parametrize(("p_set", "energy"), [(20, 0.8 * 0.95), (-20, -0.2 / 0.95)])
def test_the_battery_stops_when_empty_or_full_and_loses_its_efficiency(p_set, energy, simulate):
    run = simulate("Plants.HybridPlant.Battery", 600, 0.1, {"E": 1}, p_set=p_set)
    assert abs(run.p).max() == pytest.approx(12, abs=1e-3)
    assert np.trapezoid(run.p, run.time) / 3600 == pytest.approx(energy, abs=1e-4)
