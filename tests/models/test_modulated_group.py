"""A group of modulators follows its equations, ends its exchange smoothly, and splits into one FMU a unit."""

import fmpy
import numpy as np
import pytest

import gridloop
from gridloop import Study
from gridloop.compiler.openmodelica import find_omc

MODEL = "Controllers.SPM.Group"
T = 0.001
TIME = np.arange(301) * T
A = np.array([[0, 1, 0.5], [2, 0, 0], [0, 0.25, 0]])
AT_REST = {f"p[{i}]": 0 for i in (1, 2, 3)}


def earlier(values, samples):
    return np.pad(values, [(0, 0), (samples, 0)])[:, : len(TIME)]


def rows(run, name):
    return np.array([getattr(run, f"{name}[{i}]") for i in (1, 2, 3)])


@pytest.mark.parametrize("late", [0, 7])
def test_the_set_points_are_those_of_the_equations(simulate, late):
    p_sp, p = np.random.default_rng(late).normal(size=(2, 3, len(TIME)))
    inputs = {f"{name}[{i + 1}]": (TIME, x[i]) for name, x in (("p_sp", p_sp), ("p", p)) for i in range(3)}
    run = simulate(MODEL, 0.3, T, {"m": 0.7, "T_pred": 0.013, "T_delay": late * T, "a": A.tolist()}, **inputs)
    predicted = 2 * (p_sp - p) - earlier(p_sp - p, 13)
    wanted = p_sp + 0.7 * (predicted + A @ earlier(predicted, late))
    assert rows(run, "p_mod")[:, 21:] == pytest.approx(wanted[:, 21:])


@pytest.mark.parametrize(("fade", "largest_step"), [(0.25, 0.5 / 50), (0, 0.5)])
def test_an_error_that_lasts_fades_from_the_neighbours_set_points(simulate, fade, largest_step):
    command = {"p_sp[1]": ([0, 0.05], [0, 1])}
    run = simulate(MODEL, 0.3, T, {"T_exchange": 0.2, "fade": fade}, **command, **AT_REST)
    helper = rows(run, "p_mod")[1, 100:]
    assert helper[[0, 95, 150, -1]] == pytest.approx([0.5, 0.5, 0, 0])
    assert np.abs(np.diff(helper)).max() == pytest.approx(largest_step)


def test_a_link_is_lost_in_one_direction_and_comes_back(simulate):
    inputs = {"p_sp[1]": 1, "p_sp[2]": 2, "lost[1,2]": ([0, 0.1, 0.2], [0, 1, 0])}
    run = simulate(MODEL, 0.3, T, {"T_silent": 0.03}, **inputs, **AT_REST)
    moments = [90, 120, 140, 210]
    assert rows(run, "heard")[:, moments].tolist() == [[2, 2, 1, 2], [2] * 4, [2] * 4]
    assert rows(run, "p_mod")[0, moments] == pytest.approx([2.5, 2.5, 1.5, 2.5])


def test_a_unit_is_not_its_own_neighbour(simulate):
    with pytest.raises(gridloop.GridloopError, match="diagonal of the adjacency matrix"):
        simulate(MODEL, 0.3, T, {"a": np.ones((3, 3)).tolist()}, **AT_REST)


def closed_loop(controllers, connections, inputs, n=3, **keys):
    """The powers of `n` lags, of which the first gets a command."""
    units = {f"u{i}": {"transfer": f"1/(1 + {0.02 * i}*s)"} for i in range(1, n + 1)}
    tables = {"components": units | controllers, "connections": connections, "inputs": inputs}
    signals = Study.from_dict({"simulation": {"stop": 0.5, "step": T}, **tables, **keys}).run().signals
    return signals[[f"{name}.y" for name in units]].to_numpy()


def as_a_group(parameters, inputs, n=3, **keys):
    wires = [(f"spm.p_mod[{i}]", f"u{i}.u") for i in range(1, n + 1)]
    wires += [(f"u{i}.y", f"spm.p[{i}]") for i in range(1, n + 1)]
    group = {"spm": {"model": f"GridLoop.{MODEL}", "parameters": parameters}}
    return closed_loop(group, [{"from": a, "to": b} for a, b in wires], inputs, n, **keys)


@pytest.mark.parametrize("delay", [0, 0.004])
def test_one_fmu_for_each_unit_gives_the_same_powers(delay):
    shared, command = {"T_delay": delay, "T_exchange": 0.3}, {"steps": [[0, 0], [0.05, 1]]}
    controllers, connections = {}, []
    for i in (1, 2, 3):
        row = [*A[i - 1], *[0] * 5]
        controllers[f"c{i}"] = {
            "model": "GridLoop.Controllers.SPM.Modulator",
            "parameters": shared | {"a": row},
        }
        connections += [{"from": f"c{i}.p_mod", "to": f"u{i}.u"}, {"from": f"u{i}.y", "to": f"c{i}.p"}]
        for j in np.flatnonzero(row) + 1:
            outage = {"outages": [[0.0695, 0.1995]]} if (i, j) == (2, 1) else {}
            connections += [
                {"from": f"c{j}.{x}_out", "to": f"c{i}.{x}_in[{j}]", **outage} for x in ("e", "stamp")
            ]
    apart = closed_loop(controllers, connections, {"c1.p_sp": command})
    inputs = {"spm.p_sp[1]": command, "spm.lost[2,1]": {"steps": [[0, 0], [0.07, 1], [0.2, 0]]}}
    assert apart[:, 1].max() > 0.2  # it has no command, and only helps
    assert as_a_group(shared | {"a": A.tolist()}, inputs) == pytest.approx(apart, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("n", [1, 12])
def test_any_size_builds_alike_with_both_front_ends(n):
    if find_omc() is None:
        pytest.skip("OpenModelica is not installed")
    own, omc = (
        as_a_group({"n": n}, {"spm.p_sp": 1}, n, front_end=name) for name in ("rumoca", "openmodelica")
    )
    assert own == pytest.approx(omc, abs=1e-12)
    assert own[-1].mean() == pytest.approx(1, abs=0.03)


@pytest.mark.slow
def test_the_exported_group_runs_in_another_tool(tmp_path):
    gridloop.export(f"GridLoop.{MODEL}", tmp_path / "spm.fmu", parameters={"n": 2})
    values = {"p_sp[1]": 10.0, "p[1]": 6.0, "p[2]": 0.0, "a[2,1]": 0.5}
    run = fmpy.simulate_fmu(tmp_path / "spm.fmu", stop_time=0.1, output_interval=0.01, start_values=values)
    assert [run["p_mod[1]"][-1], run["p_mod[2]"][-1]] == pytest.approx([10 + 0.5 * 4, 0.5 * 0.5 * 4])
