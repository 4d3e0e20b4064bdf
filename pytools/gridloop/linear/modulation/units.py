"""Each unit's linear model from its set point to its power."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gridloop.cosim.fmus.description import FLOATS
from gridloop.errors import InputError, SimulationError
from gridloop.linear.api import linearization
from gridloop.linear.approximation import Approximation
from gridloop.linear.systems import Linear
from gridloop.study import Study

_USUAL_NAMES = {"input": ("p_set", "p_ref", "p_sp", "pset", "pref"), "output": ("p",)}
_STEP, _OFF_AXIS, _GAIN_ERROR = 0.01, 1e-6, 0.1


@dataclass(frozen=True, eq=False)
class Unit:
    """A model as the modulator sees it, and where it is not to be trusted."""

    linear: Linear
    warnings: list[str]


def unit_of(given: Any, period: float) -> Unit:
    """The unit that a user gave, behind a modulator with this sample period."""
    if isinstance(given, str | PathLike):
        given = {"fmu" if Path(given).suffix.lower() == ".fmu" else "model": str(given)}
    if isinstance(given, Mapping):
        given = _linearized(given, period)
    is_linearized = isinstance(given, Approximation)
    linear, warnings = (given.linear, list(given.warnings)) if is_linearized else (_of_control(given), [])
    if linear.D.shape != (1, 1):
        raise InputError(
            "it needs one input, the set point, and one output, the power, "
            f"not {linear.D.shape[1]} and {linear.D.shape[0]}."
        )
    linear = linear.minimal()
    if (abs(linear.poles().real) < _OFF_AXIS / 10).any():
        linear = replace(linear, A=linear.A + _OFF_AXIS * np.eye(linear.order))
    if not linear.is_stable():
        warnings.append("It is not stable by itself.")
    elif abs((steady := linear.response(0.0)[0, 0, 0].real) - 1) > _GAIN_ERROR:
        warnings.append(
            f"Its power settles at {steady:.3g} times its set point. Check their signs and units."
        )
    return Unit(_sampled(linear, period), warnings)


def _of_control(system: Any) -> Linear:
    import control

    if not isinstance(system, control.StateSpace | control.TransferFunction):
        raise InputError(
            "it must be a python-control system, an FMU, a model's name, a dict with a component's keys or a "
            f"linearization, not {type(system).__name__}."
        )
    if not system.issiso():
        raise InputError("it needs one input, the set point, and one output, the power.")
    if system.dt is True:
        raise InputError("a sampled system needs its period as dt.")
    try:
        space = control.ss(system)
    except ValueError:
        raise InputError("its transfer function has more zeros than poles.") from None
    A, B, C, D = (np.array(matrix, float) for matrix in (space.A, space.B, space.C, space.D))
    if not all(np.isfinite(matrix).all() for matrix in (A, B, C, D)):
        raise InputError("its coefficients must be finite.")
    dt = float(system.dt or 0)
    return Linear((A - np.eye(len(A))) / dt, B / dt, C, D, dt) if dt else Linear(A, B, C, D)


def _linearized(keys: Mapping[str, Any], period: float) -> Approximation:
    component = {key: value for key, value in keys.items() if key not in ("input", "output", "values")}
    step = period or _STEP
    content = {"simulation": {"stop": 1e6 * step, "step": step}, "components": {"unit": component}}
    study = Study.from_dict(content, name="unit")
    description = study.plan().builds["unit"].description
    ends = []
    for side, usual in _USUAL_NAMES.items():
        names = [one.name for one in description.with_causality(side) if one.type in FLOATS]
        likely = [keys[side]] if side in keys else [n for n in names if len(names) == 1 or n.lower() in usual]
        if len(likely) != 1:
            raise InputError(f'give it as a dict whose "{side}" is one of: {", ".join(names) or "none"}.')
        ends.append(f"unit.{likely[0]}")
    values = {f"unit.{name}": value for name, value in keys.get("values", {}).items()}
    try:
        return linearization(study, *ends, values=values, trim=True)
    except SimulationError as error:
        found = linearization(study, *ends, values=values)
        return replace(found, warnings=[f"It is taken at its start: {error}", *found.warnings])


def _sampled(linear: Linear, period: float) -> Linear:
    """Behind the modulator's hold. A unit that samples more slowly stays as it is."""
    if linear.D.any() and not (period or linear.period):
        raise InputError(
            "its power follows the set point without any lag, so stability turns on the modulators' sample "
            "period. Give that as T."
        )
    if not period:
        return linear
    if linear.period:
        samples = period / linear.period
        if samples < 1 - 1e-9:
            return linear
        if not math.isclose(samples, round(samples)):
            raise InputError(
                f"T must be a multiple of its sample period, {linear.period:g} s, or less than it."
            )
    held = linear.slowed(round(period / linear.period)) if linear.period else linear.sampled(period)
    if not held.D.any():
        return held
    # A modulator reads the power before it writes the set point, so it sees the direct part a sample late.
    late = np.zeros((1, held.order))
    A = np.block([[held.A, late.T], [late, -np.ones((1, 1)) / period]])
    return Linear(A, np.vstack([held.B, [1 / period]]), np.hstack([held.C, held.D]), 0 * held.D, period)
