"""Rerunning a loaded system, and reaching into a paused one."""

import gc
import os
import tempfile
from contextlib import suppress

import numpy as np
import psutil
import pytest
from numpy.testing import assert_array_equal

from gridloop.cosim import Connection, Input, RunError, Settings, Simulator, last_position
from gridloop.errors import GridloopError, InputError


@pytest.fixture
def simulator(system, part):
    parts = part("a", leak=2, square=1), part("b", {"fmi": 3, "echoes": True}, gain=3)
    wired = system(*parts, ("a.u", [(0, 1)]), Connection("a.x", "b.u", delay=0.2))
    with Simulator(wired, Settings(1, 0.1)) as simulator:
        yield simulator


def test_changes_last_for_one_run_and_equal_a_fresh_simulator(simulator, run, part):
    plain = simulator.run()["b.y"]
    for delay, source in [(0.4, "a.x"), (0.05, "a.x"), (0, "a.x"), (0.2, "a.clock")]:
        link = Connection(source, "b.u", delay=delay, gain=2)
        changed = simulator.run(
            {"a.leak": 5}, connections=[link], inputs=[Input("a.u", np.zeros(1), np.full(1, 4))]
        )
        fresh = run(part("a", leak=5), part("b", gain=3), ("a.u", [(0, 4)]), link)
        assert_array_equal(changed["b.y"], fresh["b.y"])
        assert_array_equal(simulator.run()["b.y"], plain)


def test_a_run_may_resize_arrays_and_have_other_settings(simulator):
    trace = simulator.run({"b.size": 5}, settings=Settings(2, 1))
    assert "b.vector_out[5]" in trace and len(trace) == 3
    assert "b.vector_out[5]" not in simulator.run()


def test_the_simulator_outlives_bad_values_and_failed_runs(simulator):
    plain = simulator.run()["b.y"]
    with pytest.raises(InputError, match="at least 0"):
        simulator.run({"a.leak": -1})
    with pytest.raises(InputError, match="delay"):
        simulator.run(connections=[Connection("a.x", "b.u", delay=-1)])
    with pytest.raises(RunError, match="over voltage") as info:
        simulator.run({"b.fault": 5, "b.fault_time": 0.5})
    assert_array_equal(info.value.trace["b.y"], plain[:6])
    assert_array_equal(simulator.run()["b.y"], plain)


def test_a_paused_fmu_gives_values_derivatives_and_its_state(simulator):
    simulator.start()
    simulator.advance(0.55)
    fmu = simulator.instances["a"]
    assert (simulator.time, fmu.get("x")) == (0.5, pytest.approx((1 - np.exp(-1)) / 2))
    assert fmu.directional_derivative(["der(x)", "y"], ["x", "u"], [1, 10]).tolist() == [8, 30]
    state, before = fmu.state(), fmu.get("x")
    fmu.set("u", 0)
    fmu.step(0.5)
    assert fmu.get("x") == pytest.approx(before * np.exp(-1))
    fmu.restore(state)
    simulator.advance(1)
    assert_array_equal(simulator.finish()["b.y"], simulator.run()["b.y"])
    with pytest.raises(GridloopError, match="only during its run"):
        fmu.get("x")


def test_a_paused_run_tells_its_couplings(simulator):
    simulator.start()
    assert [(c.source, c.target, c.connection.delay) for c in simulator.couplings] == [("a.x", "b.u", 0.2)]


def test_the_status_file_tells_where_a_run_failed(system, part, tmp_path):
    wired = system(part("z"), part("m", fault=5, fault_time=0.3), part("a"))
    with Simulator(wired, Settings(1, 0.1), status_file=tmp_path / "status") as simulator, suppress(RunError):
        simulator.run()
    assert (
        last_position(tmp_path / "status", wired)
        .describe("died")
        .startswith('component "m" died at t = 0.3 s')
    )


@pytest.mark.slow
def test_5000_runs_leak_nothing(system, part, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    parts = part("a", {"interface": "ModelExchange"}), part("b", {"echoes": True}, String_in="x" * 60)
    wired, process = system(*parts, Connection("a.x", "b.u", delay=0.1)), psutil.Process()

    def usage_after(runs):
        failures = 0
        for number in range(runs):
            if number % 25 == 0:
                simulator = Simulator(wired, Settings(0.3, 0.1))
            try:
                simulator.run({"b.fault": 5 * (number % 4 == 0)})
            except RunError:
                failures += 1
        assert failures == runs / 4
        del simulator
        gc.collect()
        return process.memory_info().rss, process.num_handles() if os.name == "nt" else process.num_fds()

    (memory, handles), (memory_after, handles_after) = usage_after(500), usage_after(5000)
    assert memory_after - memory < 1 << 20
    assert handles_after <= handles
    assert not list(tmp_path.iterdir())
