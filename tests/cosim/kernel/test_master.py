"""Order, rates, loops and error control, against closed forms."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from gridloop.cosim import Connection, RunError
from gridloop.errors import InputError

STEP = [(0, 0), (0.3, 1)]
LAZY, STRICT = 1, 2


@pytest.mark.parametrize("names", list(itertools.permutations("abc")))
@pytest.mark.parametrize("manner", [0, LAZY, STRICT])
def test_a_step_passes_through_a_chain_at_once_whatever_the_order(run, part, names, manner):
    first, second, third = names
    parts = [part(name, gain=2, manner=manner) for name in "abc"]
    trace = run(*parts, (f"{first}.u", STEP), f"{first}.y > {second}.u", f"{second}.y > {third}.u")
    assert_array_equal(trace[f"{third}.y"], 8 * (trace.time >= 0.3))


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("fmi", [2, 3])
def test_a_state_does_not_see_a_step_early(run, part, fmi, declared):
    trace = run(part("a"), part("b", {"fmi": fmi, "declared": declared}), ("a.u", STEP), "a.y > b.u")
    assert_allclose(trace["b.x"], np.maximum(trace.time - 0.3, 0), atol=1e-12)


def test_jacobi_lags_a_step_for_each_feedthrough(run, part):
    trace = run(*map(part, "abc"), ("a.u", STEP), "a.y > b.u", "b.y > c.u", master="jacobi")
    assert_array_equal(trace["c.y"], trace.time >= 0.5)


@pytest.mark.parametrize("master", ["gauss-seidel", "jacobi"])
def test_initial_values_are_consistent_across_components(run, part, master):
    parts = part("z", x0=3), part("m", gain=2), part("a", offset=1)
    assert run(*parts, "z.x > m.u", "m.y > a.u", master=master)["a.y"][0] == 7


def test_times_are_exact_and_the_last_step_is_shorter(run, part):
    trace = run(part("a"), stop=0.35)
    assert trace.time.tolist() == [0, 0.1, 0.2, 0.3, 0.35]
    assert_allclose(trace["a.clock"], trace.time, atol=1e-15)


def test_an_fmu_of_fixed_step_is_not_given_a_shorter_one(run, part):
    trace = run(part("a", {"without": "canHandleVariableCommunicationStepSize"}), stop=0.35)
    assert trace["a.steps"][-1] == 3


def test_a_run_can_start_late_and_keep_fewer_rows(run, part):
    trace = run(part("a"), ("a.u", [(0, 0), (10, 10)], True), start=2, stop=3, record_step=0.4)
    assert_allclose(trace.time, [2, 2.4, 2.8, 3])
    assert_allclose(trace["a.y"], trace.time)


def test_each_component_keeps_its_own_rate(run, part):
    parts = part("fast", step=0.02), part("slow", step=0.25), part("usual")
    trace = run(*parts, "fast.clock > slow.u", "slow.y > usual.u")
    assert [trace[f"{name}.steps"][-1] for name in ("fast", "slow", "usual")] == [50, 4, 10]
    # At 0.25 s and 0.75 s, the fast one last spoke 0.01 s before.
    assert_allclose(trace["usual.y"], [0, 0, 0, 0.24, 0.24, 0.5, 0.5, 0.5, 0.74, 0.74, 1], atol=1e-12)


@pytest.mark.parametrize("gain", [0.5, -1, -40, 3])
def test_a_linear_loop_is_solved_even_where_iteration_would_diverge(run, part, gain):
    trace = run(part("a", gain=gain), part("b"), "a.y > b.u", "b.y > a.u", ("a.v", [(0, 1), (1, 2)], True))
    assert_allclose(trace["b.y"], (1 + trace.time) / (1 - gain), rtol=1e-7)


def test_a_nonlinear_loop_within_one_fmu_is_solved(run, part):
    trace = run(part("a", gain=0, square=-1), "a.y > a.u", ("a.v", [(0, 1), (1, 20)], True))
    assert_allclose(trace["a.y"], (np.sqrt(1 + 4 * (1 + 19 * trace.time)) - 1) / 2, rtol=1e-8)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_any_network_of_gains_agrees_with_linear_algebra(run, part, data):
    size = data.draw(st.integers(1, 6))
    matrix, links = np.zeros((size, size)), []
    for target, port in itertools.product(range(size), "uv"):
        if (source := data.draw(st.none() | st.integers(0, size - 1))) is not None:
            gain = data.draw(st.sampled_from([-0.45, 0.2, 0.4]))
            matrix[target, source] += gain
            links.append(Connection(f"p{source}.y", f"p{target}.{port}", gain=gain))
    parts = [part(f"p{i}", offset=i + 1) for i in range(size)]
    trace = run(*parts, *links, stop=0.1)
    solution = np.linalg.solve(np.eye(size) - matrix, np.arange(1, size + 1))
    assert_allclose([trace[f"p{i}.y"][-1] for i in range(size)], solution, atol=1e-6)
    shuffled = run(*data.draw(st.permutations(parts + links)), stop=0.1)
    for name in trace.names:
        assert_array_equal(shuffled[name], trace[name])


def test_a_loop_without_a_solution_names_its_variables_and_the_time(run, part):
    with pytest.raises(
        RunError, match=r"loop through a\.u, a\.y, b\.u, b\.y has no solution at t = 0\.3 s"
    ) as info:
        run(part("a"), part("b"), "a.y > b.u", "b.y > a.u", ("a.v", STEP))
    assert len(info.value.trace) == 3


def test_a_delay_opens_a_loop_that_has_no_solution(run, part):
    trace = run(part("a", offset=1), Connection("a.y", "a.u", delay=0.1))
    assert_allclose(trace["a.y"], np.arange(1, 12))


def test_a_loop_through_an_fmu_that_answers_only_in_a_step_is_refused(run, part):
    with pytest.raises(
        InputError, match=r'loop through a\.u, a\.y, b\.u, b\.y cannot be solved: component "b"'
    ):
        run(part("a", gain=0.5), part("b", manner=LAZY), "a.y > b.u", "b.y > a.u")


@pytest.mark.parametrize("manner", [0, LAZY, STRICT])
def test_fmus_that_declare_no_dependencies_can_form_a_feedback_loop(run, part, manner):
    plant, law = part("plant", {"declared": False}, x0=1, manner=manner), part("law", gain=-2)
    trace = run(plant, law, "plant.x > law.u", "law.y > plant.u", record=("plant.x",))
    assert_allclose(trace["plant.x"], 0.8 ** np.arange(11), atol=1e-8)


def test_feedthrough_that_must_lag_is_reported(run, part):
    trace = run(part("plant", x0=1, manner=LAZY), part("law", gain=-2), "plant.x > law.u", "law.y > plant.u")
    assert_allclose(trace["plant.x"], 0.8 ** np.arange(11))
    assert "plant.u lag by a step" in trace.notices[0]


@pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
def test_error_control_brings_an_oscillator_closer_with_each_tolerance(run, part, interface):
    parts = part("a", {"interface": interface}, x0=1), part("b")
    errors = []
    for tolerance in (None, 1e-3, 1e-4):
        trace = run(*parts, "a.x > b.u", Connection("b.x", "a.u", gain=-1), stop=3, tolerance=tolerance)
        assert_allclose(trace.time, np.arange(31) / 10)
        errors.append(abs(trace["a.x"] - np.cos(trace.time)).max())
    assert errors[0] > 0.1 > 0.01 > errors[2]
    assert errors[1] > 4 * errors[2]
    assert trace.rejected_steps > 0


def test_error_control_takes_short_steps_only_while_they_are_needed(run, part):
    trace = run(part("a", leak=50, x0=1), part("b"), "a.x > b.u", stop=100, tolerance=1e-4)
    assert trace["b.x"][-1] == pytest.approx(1 / 50, rel=0.02)
    assert trace.steps < 4000
    assert trace["b.steps"][-1] == trace.steps


def test_a_rollback_takes_back_what_was_sent_into_a_delay(run, part):
    trace = run(part("a"), part("b"), Connection("a.clock", "b.u", delay=0.25), tolerance=1e-4)
    assert_allclose(trace["b.y"], np.maximum(trace.time - 0.25, 0), atol=1e-12)
    assert trace["b.x"][-1] == pytest.approx(0.75**2 / 2, abs=2e-3)


def test_error_control_gives_up_on_an_output_that_depends_on_the_step(run, part):
    with pytest.raises(RunError, match=r'"a\.steps" keeps missing the tolerance'):
        run(part("a", {"declared": False}), tolerance=1e-3)


def test_error_control_needs_fmus_that_restore_their_state(run, part):
    with pytest.raises(InputError, match='component "a" cannot restore its state'):
        run(part("a", {"without": "canGetAndSetFMUState"}), tolerance=1e-3)
