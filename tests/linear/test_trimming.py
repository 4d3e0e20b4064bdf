"""Steady states that are true ones, and measured models that are as good as they say."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import lfilter

import gridloop
from gridloop import InputError, SimulationError
from gridloop.linear.multisine import measure


def trimmed(block, hold=None, at=None, **values):
    component = {"model": f"Rests.{block}", "source": str(Path(__file__).with_name("Rests.mo"))}
    study = gridloop.Study.from_dict(
        {"simulation": {"stop": 100, "step": 0.01}, "components": {"a": component}}
    )
    values = {f"a.{name}": value for name, value in values.items()}
    return gridloop.linearization(study, "a.u", "a.y", trim=True, hold=hold, at=at, values=values)


@pytest.mark.parametrize("empty", [-1e30, 0.59])
def test_a_discharging_battery_keeps_its_charge_and_says_so(empty):
    found = trimmed("Store", empty=empty)
    assert [found.levels[f"a.{name}"] for name in ("charge", "y", "heat")] == pytest.approx([0.6, 3, 3])
    assert found.held == ["a.charge"] and "steady state but for a.charge" in repr(found)
    (warning,) = found.warnings
    assert '"a.charge" is held at 0.6, from where it would drift by -6e-05 a second' in warning


def test_a_far_steady_state_is_named_and_the_user_may_hold_the_state_instead():
    free, held = (trimmed("Store", hold, leak=3e-5) for hold in (None, "a.charge"))
    assert free.levels["a.charge"] == pytest.approx(-2) and not free.held
    assert (held.levels["a.charge"], held.levels["a.y"]) == pytest.approx((0.6, 3)) and not held.warnings
    assert "Trimming moved" in " ".join(free.remarks) and '"a.charge" is held at 0.6' in " ".join(
        held.remarks
    )
    with pytest.raises(InputError, match=r'Did you mean "a\.charge"'):
        trimmed("Store", "a.chrage")


def test_a_steady_state_beyond_a_states_bounds_is_none():
    found = trimmed("Bounded")
    assert found.levels["a.y"] == 0.5 and found.held == ["a.y"]


def test_an_integrator_rests_only_without_input_unless_it_is_held():
    assert trimmed("Integral", x0=4.0).levels["a.y"] == 4
    for u in (1.0, 1e-3):
        with pytest.raises(SimulationError, match=r'"a\.x" keeps moving'):
            trimmed("Integral", u=u)
    assert trimmed("Integral", "a.x", at=2, u=1.0).levels["a.y"] == pytest.approx(2)


def test_an_integrator_that_unwinds_behind_a_limit_is_not_at_rest():
    found = trimmed("Integral", k=1.0, x0=5.0, top=1.0, u=0.5)
    assert found.levels["a.y"] == pytest.approx(0.5) and not found.warnings
    winding = trimmed("Integral", k=1.0, x0=5.0, top=1.0, u=2.0)
    assert "keep moving, but nothing reads them here: a.x" in " ".join(winding.remarks)
    assert "sits on a limit" in " ".join(winding.warnings)


def test_of_several_steady_states_the_one_nearby_is_found():
    assert [trimmed("Wells", x0=x0).levels["a.y"] for x0 in (0.6, -0.7, 3.0)] == pytest.approx([1, -1, 1])
    # From 0.5 a whole step of Newton's method lands on -1.
    between = trimmed("Wells", x0=0.5)
    assert between.levels["a.y"] == pytest.approx(0, abs=1e-9) and "is unstable" in between.warnings[0]
    assert trimmed("Wells", x0=0.5, at=2).levels["a.y"] == pytest.approx(1)


def test_a_rest_that_time_ends_is_pointed_out():
    assert "steady only for the moment" in trimmed("Wells", x0=1.0, pushed=0.5).warnings[0]


def test_the_command_holds_a_state_of_an_fmu(command, fmu, tmp_path):
    arguments = ("linearize", fmu("Battery"), "--hold", "source", "-o", "model.json")
    status, printed = command(*arguments)
    assert status == 2 and "only in trimming" in printed
    status, printed = command(*arguments, "--trim")
    assert status == 0 and "at the steady state but for source" in printed
    assert json.loads((tmp_path / "model.json").read_text())["x0"] == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize("period", [2, pytest.param(5, marks=pytest.mark.slow)])
def test_behind_a_slower_sampler_the_fit_is_close_and_as_close_as_it_says(period):
    def run(samples, name, change):
        """A lag behind a sampler, which a step has just missed."""
        u, now = np.pad(change, (0, samples - len(change)), mode="edge"), np.arange(samples)
        last = now - (now + 1) % period
        return lfilter([0, 0, 0.2], [1, -0.9], np.where(last < 0, 0, u[last]))[:, None]

    model, measured = measure(SimpleNamespace(run=run, settings=SimpleNamespace(step=0.01)), {"u": 1.0})
    found = measured["u"]
    misses = abs(model.response(found.omega)[..., 0] - found.values)
    sizes = np.maximum(abs(found.values), 0.01 * abs(found.values).max())
    assert (misses / sizes).max() == pytest.approx(found.error, abs=1e-9)
    assert model.response(0.0).item() == pytest.approx(2, rel=0.01)
