"""Choosing between derivatives and measurement, and trying the model on a step."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gridloop import cosim
from gridloop.cosim.state_space import is_state_space
from gridloop.errors import GridloopError, InputError, SimulationError
from gridloop.linear.derivatives.jacobians import HiddenStatesError, component_of, differentiate
from gridloop.linear.derivatives.part import notes_of, variable_of
from gridloop.linear.experiment import Experiment, Request, paused
from gridloop.linear.model import Linearization
from gridloop.linear.multisine import LENGTHS, measure
from gridloop.linear.step_comparison import StepCheck, duration, step_check

MAX_STEP_CHECKS = 8

_MISMATCH, _HIDDEN, _POOR_FIT = 0.05, 0.02, 0.05


def is_own(component: cosim.Component) -> bool:
    """Whether gridloop made this FMU, so that it hides nothing and can safely run in this process."""
    fmu = cosim.describe(component.fmu)
    return is_state_space(fmu) or (bool(notes_of(component.fmu)) and "ModelExchange" in fmu.interfaces)


def analyse(request: Request) -> Linearization:
    """Linearise in this process."""
    if request.method == "measured":
        return _measured(request, [])
    try:
        found, experiment = differentiate(request)
    except HiddenStatesError as error:
        if error.exchangeable:
            components = tuple(
                replace(one, interface="model-exchange") if one.name == error.exchangeable else one
                for one in request.system.components
            )
            with suppress(GridloopError):
                found = analyse(replace(request, system=replace(request.system, components=components)))
                remark = (
                    f'Model Exchange runs component "{error.exchangeable}", so that its states can be set.'
                )
                return replace(found, remarks=[remark, *found.remarks])
        if request.method == "derivatives":
            raise InputError(
                f'{error}, so derivatives would leave states out. Use the method "measured".'
            ) from None
        try:
            return _measured(request, [f"The response is measured, because {error}."])
        except SimulationError as failure:
            raise SimulationError(f"{error}, and measuring its response failed: {failure}") from failure
    found = _checked(request, found, experiment)
    is_linear_but_unlike = found.is_steady and any(
        ((check.errors > _HIDDEN) & (check.nonlinearity < check.errors / 3)).any()
        for check in found.steps.values()
    )
    if is_linear_but_unlike and request.method == "auto" and not all(map(is_own, request.system.components)):
        with suppress(SimulationError):
            reason = "The response is measured, because the FMUs do not step as their derivatives say."
            return _measured(request, [reason])
    return found


def _amplitudes(request: Request, levels: Mapping[str, float]) -> dict[str, float]:
    fmus = {component.name: cosim.describe(component.fmu) for component in request.system.components}
    nominal = {
        name: variable_of(fmus[component_of(name)], name.partition(".")[2]).nominal for name in request.inputs
    }
    return {
        name: request.amplitude
        or float(f"{max(0.01 * abs(nominal[name]), 0.001 * abs(levels[name])):.1g}")
        or 0.01
        for name in request.inputs
    }


def _measured(request: Request, remarks: list[str]) -> Linearization:
    if request.hold:
        raise InputError(" ".join(["no state can be held while the response is measured.", *remarks]))
    for steps in (0, *LENGTHS):
        with paused(request, request.at + steps * request.settings.step) as simulator:
            experiment = Experiment.of(request, simulator)
        rest = experiment.run(max(steps, LENGTHS[0]))
        drift = np.ptp(rest, axis=0) > 1e-6 * np.maximum(abs(rest).max(axis=0), 1e-3)
        if not drift.any() or not request.trim:
            break
    else:
        raise SimulationError(
            f'no steady state was found: "{request.outputs[drift.argmax()]}" keeps moving, '
            f"also after {steps:,} steps."
        )
    linear, measured = measure(experiment, _amplitudes(request, experiment.levels))
    warnings = [
        f'The point is not steady: "{name}" is still moving. Take a later time, or trim.'
        for name in np.compress(drift, request.outputs)[:1]
    ]
    warnings += [
        f'The model misses the response to "{name}" by up to {one.error:.0%}. Try another amplitude or step.'
        for name, one in measured.items()
        if one.error > _POOR_FIT
    ]
    levels = {**experiment.levels, **dict(zip(request.outputs, map(float, rest[0]), strict=True))}
    states = [f"x[{n + 1}]" for n in range(linear.order)]
    found = Linearization(
        linear, request.inputs, request.outputs, states, levels, experiment.time, "measured"
    )
    found = replace(found, warnings=warnings, remarks=remarks, measured=measured, has_moved=bool(steps))
    return _checked(request, replace(found, is_steady=not drift.any()), experiment)


def _checked(request: Request, found: Linearization, experiment: Experiment) -> Linearization:
    steps, warnings = {}, list(found.warnings)
    amplitudes = _amplitudes(request, found.levels)
    for column, name in enumerate(request.inputs[:MAX_STEP_CHECKS]):
        system = found.linear.part(slice(None), [column])
        tried = experiment
        if _has_free_step(request, found):
            step = found.dt or duration(system, request.settings.step) / 1000
            tried = replace(experiment, settings=replace(experiment.settings, step=step), lead=1)
        try:
            steps[name] = step_check(tried, system, name, amplitudes[name])
        except SimulationError as error:
            warnings.append(f'A step of "{name}" could not be simulated: {error}')
    if not found.linear.minimal().matrix.any():
        warnings.append("No output answers any input here: there is no path, or the point sits on a limit.")
    if request.trim:
        warnings += _departures(found, experiment, steps)
    for name, check in steps.items():
        warnings += _mismatches(name, check, request)
    return replace(found, steps=steps, warnings=warnings, loops=experiment.loops)


def _departures(
    found: Linearization, experiment: Experiment, steps: Mapping[str, StepCheck]
) -> Iterator[str]:
    """Whether the system, left to itself, stays at the steady state that was found."""
    if found.linear.poles().real.max(initial=0.0) > 1e-6:
        if found.has_moved and not experiment.loops and not found.held:
            yield (
                "This steady state is unstable, so the system does not settle there by itself. "
                "For one at which it does, trim from a later time."
            )
        return
    # A run that is put at the steady state still has the old signals in its delays.
    if found.held or (experiment.place and any(link.delay for link in experiment.system.connections)):
        return
    for check in steps.values():
        levels = np.array([abs(found.levels[name]) for name in found.outputs])
        noticeable = np.maximum(abs(check.linear).max(axis=1), 1e-3 * levels + 1e-3 * abs(check.amplitude))
        for row in np.flatnonzero(check.drift > noticeable).tolist():
            yield (
                f'Left alone, "{found.outputs[row]}" moves by {check.drift[row]:.3g} within '
                f"{check.time[-1]:.3g} s, so the point is steady only for the moment. "
                "Is there noise, or a component that still moves?"
            )
            return


def _has_free_step(request: Request, found: Linearization) -> bool:
    """One of gridloop's FMUs by itself answers the same at any communication step."""
    components = request.system.components
    is_alone = len(components) == 1 and not request.system.connections and components[0].step is None
    return is_alone and is_own(components[0]) and found.time == request.settings.start


def _mismatches(name: str, check: StepCheck, request: Request) -> Iterator[str]:
    worst = int(check.errors.argmax())
    if check.errors[worst] > _MISMATCH:
        cause = (
            "Steps up and down differ, so the point is on or near a limit, or the step is too large"
            if check.nonlinearity[worst] > check.errors[worst] / 3
            else "The communication step may be too long, or the system leaves the point"
        )
        yield (
            f'After a step of {check.amplitude:g} in "{name}", "{request.outputs[worst]}" is '
            f"{check.errors[worst]:.0%} off the linear model. {cause}."
        )
