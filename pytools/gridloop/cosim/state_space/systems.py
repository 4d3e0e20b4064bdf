"""A python-control system, or a table of its matrices, as a block."""

import math
import re
import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from gridloop.cosim.state_space.block import LinearBlock, check_size, numbered, state_names
from gridloop.cosim.state_space.realisation import realised
from gridloop.cosim.trace import Array
from gridloop.errors import InputError, did_you_mean

_KEYS = ("A", "B", "C", "D", "dt", "inputs", "outputs", "states")


def block_of(system: Any) -> LinearBlock:
    """A copy of the system's numbers and labels, which needs python-control no more."""
    if isinstance(system, LinearBlock):
        return system
    if isinstance(system, Mapping):
        return _of_table(system)
    control = sys.modules.get("control")  # whoever has one of its systems has imported it
    if control is None or not isinstance(system, control.InputOutputSystem):
        hint = ' A formula in s goes under "transfer".' * isinstance(system, str)
        raise InputError(
            f"needs a python-control system or a table of A, B, C and D, not {type(system).__name__}.{hint}"
        )
    if isinstance(system, control.FrequencyResponseData):
        raise InputError("frequency response data has no states to step. Fit a transfer function to it.")
    if not isinstance(system, control.StateSpace | control.TransferFunction):
        raise InputError(
            'it is a nonlinear system. Give its `linearize(x0, u0)`, a "function" or a Modelica "model".'
        )
    inputs, outputs = tuple(system.input_labels), tuple(system.output_labels)
    check_size(inputs=len(inputs), outputs=len(outputs))
    if (len(inputs), len(outputs)) != (system.ninputs, system.noutputs):
        raise InputError("two of its signals have the same label. Give each a name of its own.")
    if has_own_states := isinstance(system, control.StateSpace):
        check_size(states=system.nstates)
        matrix = _real(np.block([[system.A, system.B], [system.C, system.D]]), "its matrices")
        labels = tuple(system.state_labels)
    else:
        ratios = [
            [
                (_real(above, "its coefficients"), _real(below, "its coefficients"))
                for above, below in zip(*row, strict=True)
            ]
            for row in zip(system.num, system.den, strict=True)
        ]
        matrix, labels = realised(ratios, bool(system.dt)), ()
    order = len(matrix) - len(outputs)
    # `sys[7]_x[0]` counts the systems made so far, and would differ from one run of a script to the next.
    if len(labels) != order or any(re.search(r"sys\[\d+\]|\.", label) for label in labels):
        labels = numbered("x", order)
    if system.dt is True or (system.dt is None and order):
        raise InputError(
            f"its period is unspecified (dt={system.dt}). Give dt in seconds, or dt=0 for continuous time."
        )
    states = state_names(labels, inputs + outputs)
    return LinearBlock(matrix, inputs, outputs, states, _period(system.dt or 0), has_own_states)


def _real(values: Any, what: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {what} differ in length.") from None
    if array.dtype.kind not in "fiuc" or array.imag.any():
        raise InputError(f"{what} must hold real numbers.")
    return np.array(array.real, float)


def _period(dt: Any) -> float:
    if isinstance(dt, bool) or not isinstance(dt, Real) or not 0 <= float(dt) < math.inf:
        raise InputError(f"dt is the period in seconds, or 0 for continuous time, not {str(dt)[:60]}.")
    return float(dt)


def _of_table(table: Mapping[str, Any]) -> LinearBlock:
    for key in table:
        if key not in _KEYS:
            hint = did_you_mean(key, _KEYS) or f" Its keys are {', '.join(_KEYS)}."
            raise InputError(f'a system has no key "{key}".{hint}')
    given = {key: np.atleast_2d(_real(table[key], key)) for key in "ABCD" if key in table}
    if not {"A", "C"} <= given.keys() and given.keys() != {"D"}:
        raise InputError("needs the matrices A, B, C and D, or D alone.")
    order, outputs = len(given.get("A", ())), len(given["C" if "C" in given else "D"])
    inputs = next((given[key].shape[1] for key in "BD" if key in given), 0)
    check_size(inputs=inputs, outputs=outputs, states=order)
    sizes = {"A": (order, order), "B": (order, inputs), "C": (outputs, order), "D": (outputs, inputs)}
    for key, size in sizes.items():
        if given.setdefault(key, np.zeros(size)).shape != size:
            raise InputError(
                f"{key} must be {size[0]} by {size[1]}, not {' by '.join(map(str, given[key].shape))}."
            )
    taken, made, states = (
        _labels(table, *one)
        for one in (("inputs", "u", inputs), ("outputs", "y", outputs), ("states", "x", order))
    )
    matrix = np.block([[given["A"], given["B"]], [given["C"], given["D"]]])
    return LinearBlock(matrix, taken, made, state_names(states, taken + made), _period(table.get("dt", 0)))


def _labels(table: Mapping[str, Any], key: str, stem: str, count: int) -> tuple[str, ...]:
    labels = table.get(key, numbered(stem, count))
    labels = labels if isinstance(labels, list | tuple) else [labels]
    if len(labels) != count or not all(isinstance(label, str) for label in labels):
        raise InputError(f'"{key}" needs a list of {count} names.')
    return tuple(map(str, labels))
