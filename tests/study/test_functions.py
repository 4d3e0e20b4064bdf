"""Python functions as components. The references are difference equations worked out in plain Python."""

import functools
import importlib
import math
import sys
from collections import namedtuple

import numpy as np
import pytest

import gridloop
from gridloop import InputError, RunError, cosim
from gridloop.study.results_folder import _halved
from gridloop.study.runner import Runner

RAMP = {"ramps": [[0, 0], [1, 1]]}
TIMES = np.arange(11) / 10
CALLS = []


def study(function, simulation=None, **keys):
    return gridloop.Study.from_dict(
        {
            "simulation": {"stop": 1, "step": 0.1, **(simulation or {})},
            "components": {"rule": {"function": function, "inputs": ["u"], **keys}},
            "inputs": {"rule.u": RAMP},
        }
    )


def trace(made):
    plan = made.plan()
    with cosim.Simulator(plan.system, plan.settings) as simulator:
        return simulator.run()


class Sum:
    def __init__(self, gain=1.0):
        self.gain, self.seen = gain, []

    def __call__(self, time, u):
        self.seen.append(u)
        return self.gain * sum(self.seen)


def closure():
    total = 0.0

    def add(u):
        nonlocal total
        total += u

    def rule(time, u):
        add(u)
        return total

    return rule


def with_global(time, u):
    CALLS.append(u)
    return sum(CALLS)


def with_default(time, u, seen=[]):  # noqa: B006
    seen.append(u)
    return sum(seen)


def with_attribute(time, u):
    with_attribute.total = getattr(with_attribute, "total", 0) + u
    return with_attribute.total


class OnClass:
    total = 0.0

    def step(self, time, u):
        OnClass.total += u
        return self.total


class WithClosure:
    def __init__(self):
        self.rule, self.last = functools.partial(closure()), np.zeros(1)

    def __call__(self, time, u):
        self.last[0] += u
        return (self.rule(time, u) + self.last) / 2


SUMS = [Sum(), Sum, closure(), with_global, with_default, with_attribute, OnClass().step, WithClosure]


def test_a_row_holds_what_the_function_gives_for_that_rows_time_and_inputs():
    made = gridloop.Study.from_dict(
        {
            "simulation": {"stop": 1, "step": 0.1},
            "components": {
                "z": {"function": lambda time: time, "units": {"y": "kW"}},
                "a": {"function": lambda time, p, K=2: K * p, "units": {"p": "W"}, "parameters": {"K": 3}},
            },
            "connections": [{"from": "z.y", "to": "a.p"}],
        }
    )
    signals = made.run().signals
    assert list(signals["z.y"]) == list(TIMES)
    assert list(signals["a.y"]) == pytest.approx(3000 * TIMES)


@pytest.mark.parametrize("function", SUMS)
def test_each_run_starts_afresh_and_leaves_the_users_objects_alone(function):
    plan, method = study(function).plan(), Sum.__call__
    with cosim.Simulator(plan.system, plan.settings) as simulator:
        for _ in range(2):
            assert simulator.run()["rule.y"] == pytest.approx(np.cumsum(TIMES))
    assert (SUMS[0].seen, SUMS[2](0, 0), CALLS, OnClass.total, vars(with_attribute)) == ([], 0, [], 0, {})
    assert Sum.__call__ is method


@pytest.mark.parametrize("simulation", [{}, {"tolerance": 1e-6}])
@pytest.mark.parametrize("function", SUMS)
def test_on_an_algebraic_loop_a_state_sees_each_sample_once(function, simulation):
    made = gridloop.Study.from_dict(
        {
            "simulation": {"stop": 1, "step": 0.1, **simulation},
            "connections": [{"from": "rule.y", "to": "error.y_in"}, {"from": "error.e", "to": "rule.u"}],
            "components": {
                "rule": {"function": function},
                "error": {"function": lambda time, y_in: (1 - y_in) / 4, "outputs": "e"},
            },
        }
    )
    assert trace(made)["rule.y"] == pytest.approx(1 - 0.8 ** np.arange(1, 12), abs=1e-7)
    assert any("error control" in notice for notice in made.plan().notices()) == bool(simulation)


def test_a_plain_run_calls_once_a_sample_even_if_nothing_reads_the_outputs(capsys):
    trace(study(lambda time, u: print(time), outputs=[], step=0.5))
    assert capsys.readouterr().out.split() == ["0.0", "0.5", "1.0"]


def test_outputs_are_held_for_a_sample_period():
    assert trace(study(Sum, step=0.5))["rule.y"] == pytest.approx([0] * 5 + [0.5] * 5 + [1.5])


def test_a_paused_run_can_be_serialised_and_given_new_inputs():
    plan = study(WithClosure).plan()
    with cosim.Simulator(plan.system, plan.settings) as simulator:
        simulator.start()
        simulator.advance(0.3)
        rule = simulator.instances["rule"]
        state = rule.state()
        rule.set("u", 10.0)
        assert rule.get("y") == pytest.approx(10.3)
        rule.restore(state)
        assert rule.get("y") == pytest.approx(0.6)
        rule.set("u", 20.0)
        assert rule.get("y") == pytest.approx(20.3)


@pytest.mark.parametrize(
    "function",
    [
        lambda time, u: (u, 1),
        lambda time, u: {"q": True, "p": np.float32(u)},
        lambda time, u: np.array([[u], [1]]),
        lambda time, u: namedtuple("Powers", "q p")(1, u),
    ],
)
def test_several_outputs(function):
    run = trace(study(function, outputs=["p", "q"]))
    assert (run["rule.p"], run["rule.q"]) == (pytest.approx(TIMES), pytest.approx(np.ones(11)))


def test_inputs_go_by_name_where_they_can_and_keywords_keep_their_kind():
    def rule(time, a, u, n=1, *, mode="low", table=None):
        return a - u + sum(table[:n]) * (mode == "high")

    parameters = {"a": 5, "n": 2, "mode": "high", "table": [1, 2, 4]}
    assert trace(study(rule, inputs=["u", "a"], parameters=parameters))["rule.y"] == pytest.approx(8 - TIMES)


def test_parameters_of_a_class_vary_from_run_to_run():
    with Runner(study(Sum).plan()) as runner:
        ends = [runner.run(values).trace["rule.y"][-1] for values in ({"rule.gain": 2.0}, {})]
    assert ends == pytest.approx([11, 5.5])


def test_an_exception_comes_with_its_traceback_and_the_time():
    def margin(u):
        return math.sqrt(0.45 - u)

    with pytest.raises(RunError) as raised:
        study(lambda time, u: margin(u)).run()
    assert (raised.value.component, raised.value.time) == ("rule", 0.5)
    for part in ("t = 0.5 s", "ValueError", "in margin", "return math.sqrt(0.45 - u)"):
        assert part in str(raised.value)
    assert "host.py" not in str(raised.value)


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (None, "returned None"),
        ((1, 2), "returned 2 values"),
        (math.nan, '"rule.y" is NaN'),
        ("1.5", "returned '1.5' for \"y\""),
        (1j, "returned 1j"),
        ({"p": 1}, "the keys ['p']"),
    ],
)
def test_a_wrong_return_is_named(result, message):
    with pytest.raises(RunError, match=r"t = 0\.3 s") as raised:
        trace(study(lambda time, u: result if time >= 0.3 else 0))
    assert message in str(raised.value)


def test_ctrl_c_in_a_function_stays_an_interrupt():
    def rule(time, u):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        trace(study(rule))


@pytest.mark.parametrize(
    ("function", "keys", "message"),
    [
        ("module.rule", {}, "needs a Python function"),
        (lambda u: u, {}, "The time comes first"),
        (lambda time, u, K: u, {}, 'argument "K" of <lambda> has no value'),
        (lambda time, u, gain=1: u, {"parameters": {"gian": 2}}, 'Did you mean "gain"'),
        (lambda time, v, u: u, {"inputs": ["u", "w"]}, 'would be passed as "v"'),
        (Sum(), {"parameters": {"gain": 2}}, "Give the class Sum"),
        (Sum, {"outputs": "u"}, "has the name of"),
        (Sum, {"units": {"p": "W"}}, '"units" names "p"'),
        (Sum, {"timing": "after-step"}, "does not apply"),
        (OnClass, {}, "needs a method __call__"),
        (lambda time, u, rows=(n for n in ()): u, {}, "none can be made"),
    ],
)
def test_a_mistake_is_refused_before_the_run(function, keys, message):
    with pytest.raises(InputError) as raised:
        study(function, **keys).plan()
    assert message in str(raised.value)
    assert "rule" in str(raised.value)


def test_a_module_beside_the_script_is_copied_with_its_globals(tmp_path, monkeypatch):
    (tmp_path / "beside.py").write_text("total = 0\ndef add(u):\n    global total\n    total += u\n")
    monkeypatch.syspath_prepend(tmp_path)
    beside = importlib.import_module("beside")
    try:

        def late(time, u):
            import beside

            return beside.total

        made = study(lambda time, u: beside.add(u) or beside.total)
        assert [trace(made)["rule.y"][-1] for _ in range(2)] == pytest.approx([5.5, 5.5])
        assert beside.total == 0
        with pytest.raises(InputError, match='imports "beside" in its body'):
            study(late).plan()
    finally:
        del sys.modules["beside"]


def test_ssp_refuses_a_function_by_name(tmp_path):
    with pytest.raises(InputError, match='"rule" is a Python function'):
        gridloop.export_ssp(study(Sum), tmp_path / "study.ssp")


def test_linearize_differentiates_a_function_without_state_and_does_not_pass_over_one():
    slope = gridloop.linearize(
        study(lambda time, u: 3 * math.sin(u)), "rule.u", "rule.y", method="derivatives"
    )
    assert slope.D[0, 0] == pytest.approx(3, rel=1e-6)
    with pytest.raises(InputError, match='"rule" is a Python function'):
        gridloop.linearize(study(Sum), "rule.u", "rule.y", method="derivatives")


def test_stepping_by_hand_counts_the_last_inputs_of_each_sample_and_restores_the_state():
    made = gridloop.Study.from_dict(
        {
            "simulation": {"stop": 1, "step": 0.1},
            "components": {"rule": {"function": WithClosure}},
            "inputs": {"rule.u": 100},
        }
    )
    with made.simulation() as simulation:
        for value in (1, 2, 3):
            simulation.set({"rule.u": value})
            state = simulation.save()
            simulation.advance(0.1)
        assert simulation.get("rule.y") == 1 + 2 + 3 + 3
        for _ in range(2):
            simulation.restore(state)
            assert simulation.get("rule.y") == 1 + 2 + 3
            simulation.set({"rule.u": 10})
            simulation.advance(0.2)
            assert simulation.get("rule.y") == 1 + 2 + 3 * 10


def test_a_state_that_cannot_be_copied_runs_until_it_must_be_taken_back():
    class Counter:
        def __init__(self):
            self.counts = (n for n in range(100))

        def __call__(self, time, u):
            return next(self.counts)

    assert list(trace(study(Counter))["rule.y"]) == list(range(11))
    with pytest.raises(RunError, match="its state must be taken back, but cannot be copied"):
        trace(study(Counter, {"tolerance": 1e-6}))


def test_halving_the_step_leaves_a_stated_sample_period_alone():
    made = gridloop.Study.from_dict(
        study(Sum, step=0.1).to_dict() | {"metrics": {"end": {"kind": "final", "signal": "rule.y"}}}
    )
    plan = _halved(made.plan())
    assert (plan.settings.step, plan.system.components[0].step) == (0.05, 0.1)


def test_an_input_that_is_left_open_is_zero_with_a_notice_and_can_be_set_by_hand(caplog):
    rule = {"function": lambda time, f: 2 * f + 1, "inputs": ["f"], "outputs": ["p"]}
    left = gridloop.Study.from_dict({"simulation": {"stop": 1, "step": 0.1}, "components": {"rule": rule}})
    assert (left.run().signals["rule.p"] == 1).all()
    assert '"rule.f" is not connected and has no default' in caplog.text
    with left.simulation() as simulation:
        simulation.set({"rule.f": 3.0})
        assert simulation.get("rule.p") == 7
