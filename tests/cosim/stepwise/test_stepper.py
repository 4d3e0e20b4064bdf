"""A stepped run against an unbroken one with the same inputs as tables, and against itself when restored."""

import gc
import signal
import threading
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gridloop.cosim import Connection, RunError, Settings
from gridloop.cosim.stepwise.stepper import Stepper
from gridloop.errors import GridloopError, InputError

VALUES = [0, 0.3, 0.3, -0.2, 0.1, 0.45, 0.45, 0.45, -0.4, 0.2]
THREE, EXCHANGE = {"fmi": 3, "echoes": True}, {"interface": "ModelExchange"}
# Each gives the parts of a system whose input a.u is free, and its settings.
SYSTEMS = {
    "chain": lambda part: ([part("a", leak=1), part("b", THREE, gain=3), "a.y > b.u"], {}),
    "jacobi": lambda part: (
        [part("a"), part("b", gain=0.5), "a.y > b.u", "b.y > a.v"],
        {"master": "jacobi"},
    ),
    "loop": lambda part: ([part("a"), part("b", gain=0.3, square=0.2), "a.y > b.u", "b.y > a.v"], {}),
    "links": lambda part: (
        [
            *(part("a"), part("b", leak=1), part("c")),
            Connection("a.y", "b.u", delay=0.25),
            Connection("a.y", "b.v", delay=0.04),
            Connection("a.y", "c.u", loss=0.4, seed=3),
        ],
        {},
    ),
    "slow": lambda part: ([part("a", step=0.3), part("b", step=0.05), "a.y > b.u"], {}),
    "sparse": lambda part: ([part("a", step=0.2, leak=1)], {"record_step": 0.4}),
    "exchange": lambda part: ([part("a", EXCHANGE, leak=2), part("b"), "a.x > b.u"], {}),
}


@pytest.fixture
def stepper(system):
    opened = []

    def make(*items, stop=1.0, step=0.1, **settings):
        opened.append(Stepper(system(*items), Settings(stop, step, **settings)))
        return opened[-1]

    yield make
    for one in opened:
        one.close()


def drive(stepped, values):
    for value in values:
        stepped.get("a.y")
        stepped.set({"a.u": value})
        stepped.advance(0.1)
    return stepped.trace().tail


@pytest.mark.parametrize("tabled", [False, True])
@pytest.mark.parametrize("name", SYSTEMS)
def test_setting_equals_a_table_of_steps_bit_for_bit(stepper, run, part, name, tabled):
    items, settings = SYSTEMS[name](part)
    whole = run(*items, ("a.u", [(n / 10, value) for n, value in enumerate(VALUES)]), **settings)
    stepped = stepper(*items, *[("a.u", [(0, 0), (0.55, 7)])] * tabled, **settings)
    assert_array_equal(drive(stepped, VALUES), whole.tail)
    assert stepped.finished


@pytest.mark.parametrize("name", [*SYSTEMS, "controlled"])
def test_every_continuation_of_a_state_is_the_same(stepper, part, name):
    items, settings = SYSTEMS.get(name, SYSTEMS["links"])(part)
    stepped = stepper(*items, **settings, tolerance=1e-3 if name == "controlled" else None)
    start, first = stepped.save(), drive(stepped, VALUES[:4])
    middle, whole = stepped.save(), drive(stepped, VALUES[4:])
    for _ in range(2):
        stepped.restore(start)
        assert_array_equal(drive(stepped, VALUES[:4]), first)
        stepped.restore(start)
        assert stepped.get("a.u") == 0
        assert not np.array_equal(drive(stepped, [0.5, -0.5] * 5), whole)
        stepped.restore(middle)
        assert stepped.time == 0.4
        assert_array_equal(stepped.trace().tail, first)
        assert_array_equal(drive(stepped, VALUES[4:]), whole)


def test_a_restore_hands_an_input_back_to_its_table(stepper, run, part):
    items = part("a"), ("a.u", [(0, 0), (1, 5)], True)
    stepped = stepper(*items)
    start = stepped.save()
    drive(stepped, VALUES)
    stepped.restore(start)
    stepped.advance(1)
    assert_array_equal(stepped.trace().tail, run(*items).tail)


def test_every_type_and_parts_of_arrays_can_be_set(stepper, part):
    stepped = stepper(part("a", THREE), ("a.vector_in[1]", [(0, 4)]))
    given = {
        "Int64": 2**62 + 1,
        "UInt8": 200,
        "Boolean": True,
        "String": "né",
        "Binary": "00ff",
        "Float32": 0.5,
    }
    stepped.set({f"a.{kind}_in": value for kind, value in given.items()} | {"a.vector_in[3]": 2})
    assert {kind: stepped.get(f"a.{kind}_out") for kind in given} == given
    assert stepped.get("a.vector_out").tolist() == [4, 0, 2]
    stepped.set({"a.vector_in": np.arange(3)})
    assert stepped.get("a.vector_out").tolist() == [0, 1, 2]


def test_an_fmu_that_responds_only_in_a_step_is_told_of(stepper, part):
    stepped = stepper(replace(part("a", manner=1), timing="after-step"), ("a.u", [(0, 0)]))
    assert drive(stepped, [1, 2, 3])[:, 1].tolist() == [0, 1, 2, 3]
    assert any('"a"' in notice and "a step later" in notice for notice in stepped.notices())


@pytest.mark.parametrize("tabled", [False, True])
def test_an_fmu_that_cannot_be_read_after_a_set_is_not(stepper, run, part, tabled):
    strict = replace(part("a", {"declared": False}, manner=2, leak=1), timing="no-feedthrough")
    whole = run(strict, ("a.u", [(n / 10, value) for n, value in enumerate(VALUES)]), record=("a.x",))
    stepped = stepper(strict, *[("a.u", [(0, 0)])] * tabled, record=("a.x",))
    for value in VALUES:
        stepped.set({"a.u": value})
        stepped.get("a.x")
        stepped.advance(None)
    assert_array_equal(stepped.trace().tail, whole.tail)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"b.u": 1.0}, 'connected to "a.y".*with_inputs'),
        ({"a.gain": 1.0}, "tunable"),
        ({"a.y": 1.0}, "is an output"),
        ({"a.v": float("nan")}, "finite"),
        ({"a.v": "1"}, "must be a number"),
        ({"a.v": [1, 2]}, "takes one value, not 2"),
        ({"b.UInt8_in": 256}, "fits the type"),
        ({"a.uu": 1}, 'Did you mean "u"'),
    ],
)
def test_a_refused_value_sets_none(stepper, part, values, words):
    stepped = stepper(*SYSTEMS["chain"](part)[0])
    stepped.set({"a.u": 1.0, "a.v": 0.0})
    with pytest.raises(InputError, match=words):
        stepped.set({"a.u": 5.0, **values})
    stepped.advance(0.1)
    assert stepped.get("b.y") == 3


def test_an_advance_ends_on_a_step_and_not_after_the_stop(stepper, part):
    stepped = stepper(part("a"), stop=1.05)
    refused = {
        0.25: "between two steps",
        1e-12: "between",
        1.1: "passes the stop",
        -1: "zero or",
        "1": "zero or",
    }
    for seconds, words in (refused | {float("nan"): "zero or", 1e200: "passes the stop"}).items():
        with pytest.raises(InputError, match=words):
            stepped.advance(seconds)
    stepped.advance(0)
    stepped.advance(0.1 + 0.2)
    assert stepped.time == 0.3
    stepped.advance(1.05 - stepped.time)
    assert (stepped.time, stepped.get("a.clock"), stepped.finished) == (1.05, pytest.approx(1.05), True)
    with pytest.raises(InputError, match="passes the stop"):
        stepped.advance(None)


def test_rows_outgrow_their_first_block(stepper, run, part):
    items, settings = (part("a", leak=1), ("a.u", [(0, 0), (70, 7)], True)), {"stop": 70.0, "step": 1e-3}
    stepped = stepper(*items, **settings)
    stepped.advance(30)
    while not stepped.finished:
        stepped.advance(0.1)
    assert_array_equal(stepped.trace().tail, run(*items, **settings).tail)


def test_after_a_failure_the_signals_stay_and_a_state_can_be_restored(stepper, part):
    stepped = stepper(part("a", fault=5, fault_time=0.5))
    start = stepped.save()
    with pytest.raises(RunError, match=r'"a" failed at t = 0\.5 s.*over voltage'):
        stepped.advance(1)
    assert stepped.trace().end == 0.5
    with pytest.raises(GridloopError, match=r"has failed.*over voltage"):
        stepped.get("a.y")
    stepped.restore(start)
    assert drive(stepped, [2, 2])[-1, 0] == 0.2


def test_an_fmu_may_end_the_run(stepper, part, caplog):
    stepped = stepper(part("a", THREE, fault=7, fault_time=0.3))
    stepped.advance(1)
    assert (stepped.time, stepped.finished) == (0.4, True) and "ended the run" in caplog.text
    with pytest.raises(InputError, match='"a" has ended the run'):
        stepped.advance(0.1)


def test_an_fmu_that_cannot_save_is_named_and_can_be_reset(stepper, part):
    stepped = stepper(part("a"), part("old", {"without": "canGetAndSetFMUState"}))
    first = drive(stepped, VALUES[:5])
    with pytest.raises(InputError, match='"old" cannot save'):
        stepped.save()
    stepped.reset()
    assert_array_equal(drive(stepped, VALUES[:5]), first)


def test_simulations_and_their_states_stay_apart(stepper, part):
    one, other = stepper(part("a")), stepper(part("a"))
    state = one.save()
    drive(one, [1, 1])
    assert (other.time, other.get("a.instances"), other.get("a.x")) == (0, 1, 0)
    with pytest.raises(InputError, match="another simulation"):
        other.restore(state)
    one.reset()
    with pytest.raises(InputError, match="before reset"):
        one.restore(state)


def test_a_closed_simulation_keeps_only_its_signals(system, part):
    with closing(Stepper(system(part("a")), Settings(1, 0.1))) as stepped:
        state, rows = stepped.save(), drive(stepped, [1, 2])
    assert_array_equal(stepped.trace().tail, rows)
    calls = {
        "get": ["a.y"],
        "set": [{"a.u": 1.0}],
        "advance": [0.1],
        "save": [],
        "restore": [state],
        "reset": [],
    }
    for method, arguments in calls.items():
        with pytest.raises(GridloopError, match="is closed"):
            getattr(stepped, method)(*arguments)
    del state
    gc.collect()


def test_an_interrupted_advance_stops_on_a_step_and_can_go_on(stepper, part):
    stepped = stepper(part("a", step=1e-4), ("a.u", [(0, 1)]), stop=5e5, step=1.0, record_step=100.0)
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        stepped.advance(5e5)
    assert stepped.time % 1 == 0 and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    stepped.advance(1)
    assert_allclose(stepped.get("a.x"), stepped.time, rtol=1e-8)
