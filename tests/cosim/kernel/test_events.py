"""Event Mode, early return, clocks and completed steps, on an FMU that enforces FMI's state machine."""

import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gridloop.cosim import Component, RunError, Settings
from gridloop.cosim.stepwise.stepper import Stepper
from gridloop.errors import InputError
from gridloop.native.cache import cached
from gridloop.native.toolchain import cc, fmi_headers, host_platform

SOURCE = Path(__file__).with_name("sampler.c")
LATE, RETURNS_EARLY, STEP_EVENT, STEP_END, COUNTS_DOWN, FAILS, RESTS = range(1, 8)
VARIES = 'canHandleVariableCommunicationStepSize="true"'
STEPPED = f'CoSimulation hasEventMode="true" {VARIES}'
INTEGRATED = 'ModelExchange needsCompletedIntegratorStep="true"'
CONSTANT = 'intervalVariability="constant" intervalDecimal="0.25"'
TUNABLE, FIXED = 'causality="parameter" variability="tunable"', 'causality="parameter" variability="fixed"'
DISCRETE = 'causality="output" variability="discrete"'
VARIABLES = {
    "time": 'causality="independent"',
    "u": 'causality="input" start="0"',
    "sample": 'causality="input" variability="discrete" clocks="30" start="0"',
    "gain": f'{TUNABLE} start="1"',
    "period": f'{TUNABLE} start="0.25"',
    **dict.fromkeys(("ceiling", "threshold", "alarm"), f'{FIXED} start="1e9"'),
    "manner": f'{FIXED} start="0"',
    "x": 'causality="output"',
    "der(x)": 'derivative="9"',
    "y": 'causality="output"',
    **dict.fromkeys(("above", "rang", "peak", "tolerance"), DISCRETE),
    "sum": f'{DISCRETE} clocks="30" initial="exact" start="0"',
    "stamp": f'{DISCRETE} clocks="30"',
    "wrapped": f'{DISCRETE} clocks="31"',
    "wave": "",
    "der(wave)": 'derivative="19"',
}
both = pytest.mark.parametrize("interface", [STEPPED, INTEGRATED], ids=["stepped", "integrated"])


@pytest.fixture(scope="module")
def sampler(tmp_path_factory):
    """Makes a component. Without a `clock`, it has no clocks and no clocked variables."""
    host, folder = host_platform(), tmp_path_factory.mktemp("samplers")
    flags = ["-O1", "-shared", "-fPIC", "-w", "-fno-sanitize=undefined", "-I", fmi_headers()]
    built = cached("tests", [SOURCE.read_bytes()], lambda to: cc([*flags, SOURCE, "-o", "s.bin"], host, to))

    def make(interface=STEPPED, clock="", name="a", token="sampler", more="", **parameters):
        rows = [(n, *row) for n, row in enumerate(VARIABLES.items()) if clock or "clocks" not in row[1]]
        variables = "".join(f'<Float64 name="{key}" valueReference="{n}" {text}/>' for n, key, text in rows)
        if clock:
            variables += f'<Clock name="tick" valueReference="30" causality="input" {clock}/>'
            variables += (
                '<Clock name="wrap" valueReference="31" causality="output" intervalVariability="triggered"/>'
            )
        structure = "".join(
            f'<Output valueReference="{n}" dependencies="{ {"y": 1, "sum": 2}.get(key, "") }"/>'
            for n, key, text in rows
            if "output" in text
        )
        for tag, references in (("ContinuousStateDerivative", (10, 20)), ("EventIndicator", (9, 19))):
            structure += "".join(f'<{tag} valueReference="{n}"/>' for n in references)
        path = folder / f"{len(list(folder.iterdir()))}.fmu"
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(
                "modelDescription.xml",
                f'<fmiModelDescription fmiVersion="3.0" modelName="Sampler" instantiationToken="{token}">'
                f'<{interface} modelIdentifier="sampler" canGetAndSetFMUState="true"/>{more}'
                f"<ModelVariables>{variables}</ModelVariables><ModelStructure>{structure}</ModelStructure>"
                "</fmiModelDescription>",
            )
            archive.write(built / "s.bin", f"binaries/{host.name}/sampler{host.suffix}")
        return Component(name, path, parameters, place=f"study.toml:{name}")

    return make


def changes(trace, name):
    """The values that a signal takes after its first, in their order."""
    values = trace[name]
    return values[1:][np.diff(values) != 0].tolist()


@both
def test_events_within_a_step_happen_at_their_own_time(run, sampler, interface):
    trace = run(sampler(interface, CONSTANT, ceiling=0.37, alarm=0.61))
    assert trace["a.x"] == pytest.approx(trace.time % 0.37, abs=1e-9)
    assert changes(trace, "a.wrapped") == pytest.approx([0.37, 0.74], abs=1e-9)
    assert changes(trace, "a.rang") == pytest.approx([0.61], abs=1e-12)


def test_a_step_is_completed_although_the_fmu_returns_early_unasked(run, sampler):
    trace = run(sampler(f"CoSimulation {VARIES}", manner=RETURNS_EARLY))
    assert trace["a.x"] == pytest.approx(trace.time)


@both
def test_inputs_and_tunable_parameters_act_in_the_row_in_which_they_change(run, sampler, interface):
    trace = run(sampler(interface), ("a.u", [(0, 0), (1, 1)], True), ("a.gain", [(0, 2), (0.3, 5)], False))
    assert trace["a.y"] == pytest.approx(trace.time * np.where(trace.time < 0.3, 2, 5))


@both
@pytest.mark.parametrize("manner", [0, LATE])
def test_a_tick_samples_the_input_that_is_held_at_its_time(run, sampler, interface, manner):
    trace = run(sampler(interface, CONSTANT, manner=manner), ("a.sample", [(0, 1), (1, 11)], True))
    # The ticks at 0.25 and 0.75 s fall within steps, and show in the rows after them.
    assert trace["a.sum"] == pytest.approx(np.repeat(np.cumsum([1, 3, 6, 8, 11]), [3, 2, 3, 2, 1]))


@both
@pytest.mark.parametrize(
    ("clock", "parameters", "ticks"),
    [
        (f'{CONSTANT} shiftDecimal="0.15"', {}, [2.15, 2.4, 2.65, 2.9]),
        ('intervalVariability="fixed"', {"period": 0.4}, [2.08, 2.48, 2.88]),
        ('intervalVariability="changing"', {"period": 0.3}, [2.3, 2.6, 2.9]),
        ('intervalVariability="countdown"', {"manner": COUNTS_DOWN, "ceiling": 0.33}, [2.58, 2.91]),
    ],
)
def test_each_kind_of_clock_ticks_when_fmi_says(run, sampler, interface, clock, parameters, ticks):
    trace = run(sampler(interface, clock, **parameters), start=2.0, stop=3.0)
    assert changes(trace, "a.stamp") == pytest.approx(ticks, abs=1e-9)


@both
def test_an_fmu_that_guards_its_clocked_states_runs_although_no_tick_changes_them(run, sampler, interface):
    late = sampler(interface, f'{CONSTANT} shiftDecimal="0.25"')
    trace = run(late, ("a.sample", [(0, 0), (0.6, 1)], False), step=0.25)
    assert trace["a.sum"].tolist() == [0, 0, 0, 1, 2] and not trace.notices


@both
def test_a_tuned_interval_counts_from_its_change(run, sampler, interface):
    period = ("a.period", [(0, 0.25), (0.4, 0.15)], False)
    trace = run(sampler(interface, 'intervalVariability="tunable"'), period)
    assert changes(trace, "a.stamp") == pytest.approx([0.05, 0.3, 0.55, 0.7, 0.85, 1.0])


@both
def test_a_clock_neither_drifts_nor_loses_ticks(run, sampler, interface):
    fast = sampler(interface, 'intervalVariability="constant" intervalDecimal="0.001"')
    trace = run(fast, ("a.sample", [(0, 1)]), stop=3.0, step=0.003)
    assert trace["a.sum"].tolist() == list(range(1, 3002, 3))


@both
def test_a_tick_passes_through_a_chain_at_one_instant(run, sampler, interface):
    first, second = (sampler(interface, CONSTANT, name, gain=2) for name in "ba")
    trace = run(first, second, ("b.sample", [(0, 1)]), "b.sum > a.sample", step=0.25)
    assert trace["a.sum"].tolist() == [1, 3, 6, 10, 15]


@both
def test_a_rollback_takes_back_ticks(system, sampler, interface):
    wired = system(sampler(interface, CONSTANT), ("a.sample", [(0, 1)]))
    with closing(Stepper(wired, Settings(1, 0.25))) as stepped:
        stepped.advance(0.25)
        state = stepped.save()
        stepped.set({"a.sample": 10, "a.gain": 3})
        stepped.advance(0.5)
        assert stepped.get("a.sum") == 22 and "cannot take back an event" in stepped.notices()[-1]
        stepped.restore(state)
        stepped.advance(0.75)
        assert stepped.trace()["a.sum"].tolist() == [1, 2, 3, 4, 5] and stepped.get("a.gain") == 1


@both
def test_a_tunable_parameter_that_is_set_acts_at_once(system, sampler, interface):
    with closing(
        Stepper(system(sampler(interface, gain=2), ("a.u", [(0, 1)])), Settings(1, 0.25))
    ) as stepped:
        stepped.advance(0.5)
        stepped.set({"a.gain": 5.0})
        stepped.advance(0.5)
        assert stepped.trace()["a.y"].tolist() == [2, 2, 5, 5, 5]


def test_a_loop_through_a_tick_is_told(run, sampler, part):
    trace = run(sampler(STEPPED, CONSTANT), part("b", offset=1), "a.sum > b.u", "b.y > a.sample")
    assert any('"a"' in notice and "tick" in notice and "delay" in notice for notice in trace.notices)


@pytest.mark.parametrize(
    ("interface", "clock", "words"),
    [
        (STEPPED, 'intervalVariability="triggered"', '"triggered", and "sample" waits'),
        (f"CoSimulation {VARIES}", CONSTANT, "hasEventMode"),
        (STEPPED, 'intervalVariability="constant" intervalDecimal="0"', "an interval of 0 s"),
    ],
)
def test_a_clock_that_cannot_be_served_is_refused_by_name(run, sampler, interface, clock, words):
    with pytest.raises(InputError, match=f'study.toml:a: .*its clock "tick" .*{words}'):
        run(sampler(interface, clock))


def test_an_fmu_of_fixed_steps_takes_ticks_only_between_them(run, sampler):
    rigid = sampler('CoSimulation hasEventMode="true"', CONSTANT)
    assert changes(run(rigid, step=0.125), "a.stamp") == [0.25, 0.5, 0.75, 1]
    with pytest.raises(RunError, match=r'clock "tick" ticks at t = 0\.25 s, within a step'):
        run(rigid)


def test_an_fmu_is_told_of_each_step_of_the_integrator(run, sampler):
    assert run(sampler(INTEGRATED), step=0.5)["a.peak"][-1] == pytest.approx(1, abs=0.01)


def test_a_completed_step_may_ask_for_an_event_or_the_end(run, sampler):
    crossing = 1 / 12  # of sin(2 pi t) through 0.5
    assert crossing < run(sampler(INTEGRATED, manner=STEP_EVENT), step=0.5)["a.rang"][-1] < crossing + 0.05
    ended = run(sampler(INTEGRATED, manner=STEP_END), step=0.5)
    assert crossing < ended["a.x"][-1] < crossing + 0.05 and "ended the run" in ended.notices[0]


@pytest.mark.parametrize("interface", [INTEGRATED, "ModelExchange"])
@pytest.mark.parametrize(("threshold", "manner"), [(0, 0), (0.25, 0), (0.3, RESTS)])
def test_an_indicator_that_rises_from_exactly_zero_is_an_event(run, sampler, interface, threshold, manner):
    trace = run(sampler(interface, threshold=threshold, manner=manner), step=0.125)
    assert trace["a.above"].tolist() == (trace.time > threshold).tolist()


def test_a_step_must_fit_the_fixed_internal_step(run, sampler):
    rigid = sampler('CoSimulation fixedInternalStepSize="0.02"')
    with pytest.raises(InputError, match=r"study.toml:a: .*fixedInternalStepSize of 0.02 s.*step = 0\.02\."):
        run(rigid, step=0.01)
    assert not run(replace(rigid, step=0.02), step=0.01).notices
    (notice,) = run(sampler(f'CoSimulation fixedInternalStepSize="0.02" {VARIES}'), step=0.05).notices
    assert "fixedInternalStepSize" in notice


@pytest.mark.parametrize(("step", "own"), [(0.04, None), (0.01, 0.04)])
def test_a_last_row_that_is_old_is_told(run, sampler, step, own):
    trace = run(replace(sampler("CoSimulation"), step=own), step=step, stop=0.11)
    assert trace["a.x"][-1] == pytest.approx(0.08)
    assert "row at t = 0.11 s may hold its values of t = 0.08 s" in trace.notices[0]


@both
def test_a_components_tolerance_reaches_its_fmu(run, sampler, interface):
    assert run(replace(sampler(interface), tolerance=1e-3))["a.tolerance"][0] == 1e-3


@pytest.mark.parametrize("more", ["", '<LogCategories><Category name="Errors"/></LogCategories>'])
def test_an_fmu_that_speaks_only_when_asked_is_heard(run, sampler, more):
    with pytest.raises(RunError, match="the breaker is stuck"):
        run(sampler(more=more, manner=FAILS))
    with pytest.raises(RunError, match="no licence"):
        run(sampler(more=more, token="unlicensed"))
