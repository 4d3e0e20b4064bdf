"""`gridloop.linearize`: the linear model of an FMU or a study."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from gridloop import cosim
from gridloop.cosim.fmus.description import FLOATS, split_index
from gridloop.documents.document import table_of
from gridloop.errors import GridloopError, InputError, did_you_mean
from gridloop.linear.analysis import analyse, is_own
from gridloop.linear.experiment import Method, Request
from gridloop.linear.model import Linearization
from gridloop.linear.worker import analyse_apart
from gridloop.study import Plan, Study

if TYPE_CHECKING:
    import control

MAX_SIGNALS = 200
FMU_COMPONENT = "fmu"

_FMU_STEP = 0.01
_log = logging.getLogger("gridloop")

Source = str | PathLike[str] | Study
Signals = str | Sequence[str] | None


def linearize(
    source: Source,
    inputs: Signals = None,
    outputs: Signals = None,
    *,
    at: float | None = None,
    trim: bool = False,
    hold: Signals = None,
    method: Method = "auto",
    amplitude: float | None = None,
    step: float | None = None,
    variant: str | None = None,
    values: Mapping[str, Any] | None = None,
) -> "control.StateSpace":
    """The linear model of an FMU or a coupled study. Warnings about it go to the logger ``gridloop``.

    Parameters
    ----------
    source
        An FMU, a study file, a bundled study's name or a `Study`.
    inputs, outputs
        Signals: ``component.variable`` in a study, the variable's name in an FMU. An input's connection is
        cut. Where there is one component, they default to all of its real inputs and outputs.
    at
        The time of the operating point; by default the start.
    trim
        Move on to the steady state for the inputs at that time.
    hold
        States that trimming leaves as they are at that time, such as a battery's charge.
    method
        ``derivatives`` or ``measured``. ``auto`` measures only if an FMU hides states.
    amplitude
        The size of the test step and of a measurement's excitation, in the input's unit.
    step
        The communication step; by default the study's or the FMU's.
    variant, values
        The study's variant, and values to set as ``--set`` does: parameters, inputs or keys of the study.

    Returns
    -------
    control.StateSpace
        Continuous, or discrete if a component is sampled or the response was measured. In the names of its
        signals, ``_`` stands for ``.``. `linearization` gives the operating point and the report as well.

    Raises
    ------
    InputError
        If the source, a signal or an option is wrong.
    SimulationError
        If the run to the operating point fails, or no steady state or response can be found.

    Examples
    --------
    >>> lag = gridloop.export("GridLoop.Blocks.FirstOrder", parameters={"T": 0.5})
    >>> system = gridloop.linearize(lag, values={"u": 0.0})
    >>> system.poles().real, float(system.dcgain())
    (array([-2.]), 1.0)
    """
    options: dict[str, Any] = {"at": at, "trim": trim, "method": method, "amplitude": amplitude, "step": step}
    found = linearization(source, inputs, outputs, hold=hold, variant=variant, values=values, **options)
    for warning in found.warnings:
        _log.warning(warning)
    for remark in found.remarks:
        _log.info(remark)
    return found.system


def linearization(
    source: Source,
    inputs: Signals = None,
    outputs: Signals = None,
    *,
    at: float | None = None,
    trim: bool = False,
    hold: Signals = None,
    method: Method = "auto",
    amplitude: float | None = None,
    step: float | None = None,
    variant: str | None = None,
    values: Mapping[str, Any] | None = None,
) -> Linearization:
    """As `linearize`, but with the operating point, the warnings, the margins and the files.

    Parameters
    ----------
    source, inputs, outputs, at, trim, hold, method, amplitude, step, variant, values
        As for `linearize`.

    Returns
    -------
    Linearization
        `system` is the python-control model and `matrices` its A, B, C and D. `levels` holds the operating
        point, and `warnings` say where the model is not to be trusted. ``margins(input, output)`` gives a
        loop's margins, ``save(path)`` writes a .json or .mat file and ``report(path)`` an HTML page.

    Raises
    ------
    InputError, SimulationError
        As `linearize` does.

    Examples
    --------
    >>> lag = gridloop.export("GridLoop.Blocks.FirstOrder", parameters={"T": 0.5})
    >>> found = gridloop.linearization(lag, values={"u": 3.0}, trim=True)
    >>> found.matrices["A"], round(found.levels["y"], 6)
    (array([[-2.]]), 3.0)
    >>> found.save("lag.json").name
    'lag.json'
    """
    if method not in get_args(Method):
        raise InputError(f'the method is one of {", ".join(get_args(Method))}, not "{method}".')
    if amplitude is not None and not 0 < abs(amplitude) < math.inf:
        raise InputError(f"the amplitude must be a finite number other than 0, not {amplitude:g}.")
    if hold and not trim:
        raise InputError("states are held only in trimming. Ask for that too.")
    is_bare = not isinstance(source, Study) and Path(source).suffix.lower() == ".fmu"
    prefix = f"{FMU_COMPONENT}." * is_bare
    study = _study_of_fmu(Path(source)) if is_bare and not isinstance(source, Study) else Study.load(source)
    changes = {key if key.startswith("simulation.") else prefix + key: v for key, v in (values or {}).items()}
    changes |= {} if step is None else {"simulation.step": step}
    try:
        plan = (study.with_values(changes, "the given values") if changes else study).plan(variant)
    except InputError as error:
        error.args = (_unprefixed(str(error), prefix),)
        raise
    try:
        taken, given = _signals(plan, inputs, "input", prefix), _signals(plan, outputs, "output", prefix)
    except InputError as error:
        raise InputError(f"{study.document.place}: {_unprefixed(str(error), prefix)}") from error
    time, remarks = _communication_point(plan.settings, at)
    request = Request(plan.system, plan.settings, tuple(taken), tuple(given), time, trim, method, amplitude)
    held = dict.fromkeys(prefix + name for name in ([hold] if isinstance(hold, str) else hold or ()))
    request = replace(request, hold=tuple(held))
    is_safe = plan.settings.timeout is None and all(map(is_own, plan.system.components))
    try:
        found = analyse(request) if is_safe else analyse_apart(request)
    except GridloopError as error:
        error.args = (_unprefixed(str(error), prefix),)
        raise
    remarks += [f'This is variant "{plan.case.variant}".'] * (len(study.variants) > 1)
    remarks += [f'The connection from "{end}" to "{name}" is cut.' for name, (end, _) in found.loops.items()]
    title = study.path.name if is_bare and study.path else study.name
    found = replace(found, remarks=[*remarks, *found.remarks], units=taken | given)
    return _renamed(replace(found, title=title, is_trimmed=trim), prefix)


def _study_of_fmu(fmu: Path) -> Study:
    experiment = cosim.describe(fmu).experiment
    start, step = experiment.get("startTime", 0.0), experiment.get("stepSize") or _FMU_STEP
    content = {
        "simulation": {"start": start, "step": step, "stop": start + 1e6 * step},
        "components": {FMU_COMPONENT: {"fmu": str(fmu.absolute())}},
    }
    return Study(fmu.absolute(), table_of(content, str(fmu)), {})


def _signals(plan: Plan, names: Signals, side: str, prefix: str) -> dict[str, str]:
    """The scalars that these names stand for, with their units."""
    real = [
        f"{component}.{variable.name}"
        for component, build in plan.builds.items()
        for variable in build.description.with_causality(side)
        if variable.type in FLOATS
    ]
    choices = f"The real {side}s are: {', '.join(real[:30]) or 'none'}{', …' * (len(real) > 30)}."
    asked = [prefix + name for name in ([names] if isinstance(names, str) else names or ())]
    if not asked and (len(plan.builds) > 1 or not real):
        raise InputError(f"name at least one {side}. {choices}")
    for name in asked:
        if name in plan.case.definition.signals:
            raise InputError(f'"{name}" is a formula; name the variables that it reads instead.')
        variable = plan.variable(name)
        if side == "input" and variable.causality != "input":
            raise InputError(
                f'"{name}" is not an input.{did_you_mean(split_index(name)[0], real) or " " + choices}'
            )
        if variable.type not in FLOATS:
            raise InputError(f'"{name}" is not a real number, so it has no slope.')
    units = cosim.check(plan.system, replace(plan.settings, record=tuple(asked or real))).units
    if len(units) > MAX_SIGNALS:
        raise InputError(f"a linear model may have {MAX_SIGNALS} {side}s at most, not {len(units):,}.")
    return dict(units)


def _communication_point(settings: cosim.Settings, at: float | None) -> tuple[float, list[str]]:
    if at is None:
        return settings.start, []
    if not settings.start <= at <= settings.stop:
        raise InputError(
            f"the time {at:g} s lies outside the run, from {settings.start:g} to {settings.stop:g} s."
        )
    time = settings.start + settings.step * math.floor((at - settings.start) / settings.step + 1e-6)
    is_between = at - time > 1e-6 * settings.step
    return time, [f"The point is at {time:g} s, the last communication point before {at:g} s."] * is_between


def _unprefixed(text: str, prefix: str) -> str:
    if not prefix:
        return text
    return (
        text.replace(f'component "{FMU_COMPONENT}"', "the FMU")
        .replace(f'"{prefix}', '"')
        .replace(f" {prefix}", " ")
    )


def _renamed(found: Linearization, prefix: str) -> Linearization:
    """A bare FMU's signals have no component."""
    changes: dict[str, Any] = {}
    for key in ("inputs", "outputs", "states", "held"):
        changes[key] = [name.removeprefix(prefix).replace(f"({prefix}", "(") for name in getattr(found, key)]
    for key in ("levels", "units", "steps", "measured"):
        changes[key] = {name.removeprefix(prefix): value for name, value in getattr(found, key).items()}
    for key in ("warnings", "remarks"):
        changes[key] = [_unprefixed(text, prefix) for text in getattr(found, key)]
    return replace(found, **changes)
