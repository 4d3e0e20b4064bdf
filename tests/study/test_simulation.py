"""A study one step at a time."""

import signal

import control
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import gridloop

VALUES = np.sin(np.arange(20)).tolist()


class Counter:
    def __init__(self):
        self.seen = []

    def __call__(self, time, u):
        self.seen.append(u)
        return sum(self.seen) / 10


@pytest.fixture
def mixed(write):
    """A controller, a sampled filter, an object with state and a Modelica plant, behind a delay."""
    write()
    return gridloop.Study.from_dict(
        {
            "simulation": {"stop": 2.0, "step": 0.05},
            "components": {
                "pi": {"system": control.tf([2, 1], [1, 0], inputs="e", outputs="u")},
                "mean": {"system": control.tf([0.5, 0], [1, -0.5], 0.1, inputs="u", outputs="y")},
                "sum": {"function": Counter(), "inputs": ["u"], "outputs": ["y"]},
                "lag": {"model": "Parts.Lag", "source": "Parts.mo"},
            },
            "connections": [
                {"from": "pi.u", "to": "mean.u"},
                {"from": "mean.y", "to": "sum.u"},
                {"from": "sum.y", "to": "lag.u", "delay": 0.12},
            ],
            "signals": {"late": {"formula": "time * (sum.y - lag.y)"}},
            "variants": {"slow": {}, "quick": {"lag.tau": 0.2}},
        }
    )


def drive(simulation, values):
    for value in values:
        simulation.set({"pi.e": value})
        simulation.advance(0.1)
    return simulation.signals


def test_a_stepped_variant_has_the_signals_of_its_run(mixed):
    values = [0.0, *VALUES[1:]]
    steps = {"steps": [[n / 10, value] for n, value in enumerate(values)]}
    whole = mixed.with_inputs({"pi.e": steps}).run(variants=["quick"]).signals.drop(columns="variant")
    with mixed.simulation("quick") as simulation, mixed.simulation() as other:
        drive(other, values)
        assert_frame_equal(drive(simulation, values), whole, check_exact=True)
        assert simulation.get(list(whole)) == whole.iloc[-1].to_dict()
        assert other.get("lag.y") != simulation.get("lag.y")


def test_functions_and_linear_systems_are_restored(mixed):
    with mixed.simulation() as simulation:
        drive(simulation, VALUES[:7])
        state, whole = simulation.save(), drive(simulation, VALUES[7:])
        for detour in (1.0, -3.0):
            simulation.restore(state)
            drive(simulation, [detour] * 5)
            simulation.restore(state)
            assert_frame_equal(drive(simulation, VALUES[7:]), whole, check_exact=True)
        simulation.reset()
        assert_frame_equal(drive(simulation, VALUES), whole, check_exact=True)


def test_a_value_acts_at_once_and_unrecorded_variables_can_be_read(write):
    with gridloop.Study.load(write()).simulation() as simulation:
        simulation.advance(0.5)
        simulation.set({"lag.u": 3})
        assert simulation.get("lag.gap") == 6
        simulation.advance(1)
        assert simulation.get("lag.y") == pytest.approx(6 * (1 - np.exp(-1)), rel=1e-6)
        with pytest.raises(gridloop.InputError, match=r'Did you mean "lag\.y"'):
            simulation.get("y")


def test_a_modelica_array_is_set_and_read_whole(write):
    write()
    parts = {"lags": {"model": "Parts.Lags", "source": "Parts.mo"}}
    study = gridloop.Study.from_dict({"simulation": {"stop": 1, "step": 0.5}, "components": parts})
    with study.simulation() as simulation:
        simulation.set({"lags.u": np.array([2.0, -4.0])})
        simulation.advance(1)
        assert simulation.get("lags.y") == pytest.approx(np.array([2, -4]) * (1 - np.exp(-1)), rel=1e-5)


def with_rule(rule):
    parts = {"rule": {"function": rule, "inputs": ["u"], "outputs": ["y"]}}
    data = {"simulation": {"stop": 1e5, "step": 0.01}, "components": parts, "inputs": {"rule.u": 1.0}}
    return gridloop.Study.from_dict(data)


def test_an_exception_in_a_function_can_be_taken_back():
    with with_rule(lambda time, u: 1 / u).simulation() as simulation:
        simulation.advance(1)
        state = simulation.save()
        simulation.set({"rule.u": 0.0})
        with pytest.raises(gridloop.RunError, match=r"t = 1 s.*ZeroDivisionError"):
            simulation.get("rule.y")
        simulation.restore(state)
        simulation.advance()
        assert simulation.get("rule.y") == 1


class Interrupting(Counter):
    def __call__(self, time, u):
        if time == 0.02:
            signal.raise_signal(signal.SIGINT)
        self.seen.append(u)
        return len(self.seen) * u


def test_an_interrupt_in_a_function_waits_for_the_end_of_a_step():
    with with_rule(Interrupting()).simulation() as simulation:
        with pytest.raises(KeyboardInterrupt):
            simulation.advance(1e5)
        simulation.set({"rule.u": 2.0})
        assert simulation.get("rule.y") == 2 * (round(simulation.time / 0.01) + 1)


def test_a_single_step_that_is_cut_short_needs_a_restore():
    with with_rule(Interrupting()).simulation() as simulation:
        simulation.advance()
        state = simulation.save()
        with pytest.raises(KeyboardInterrupt):
            simulation.advance()
        with pytest.raises(gridloop.GridloopError, match="interrupted within a step"):
            simulation.get("rule.y")
        simulation.restore(state)
        assert simulation.get("rule.y") == 2
