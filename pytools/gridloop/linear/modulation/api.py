"""`gridloop.modulation_margins`."""

import logging
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridloop.errors import GridloopError, InputError
from gridloop.linear.modulation.loop import Group
from gridloop.linear.modulation.result import ModulationMargins, checked
from gridloop.linear.modulation.units import Unit, unit_of
from gridloop.linear.systems import Array

MAX_UNITS = 100


def modulation_margins(
    units: Iterable[Any], adjacency: ArrayLike, *, m: float, T_pred: float, delay: float = 0.0, T: float = 0.0
) -> ModulationMargins:
    """The stability, the largest stable m and the delay margin of units under set point modulation.

    Parameters
    ----------
    units
        Each is a python-control system from set point to power, an FMU, a library model's name, a result of
        `linearization`, or a dict with the keys of a study's component. That dict may also name the ``input``
        and the ``output``, and hold inputs at ``values``. Models are linearised at their steady state.
    adjacency
        Row i holds the weights with which unit i hears each unit. All zeros is level I.
    m, T_pred
        The scaling factor, and the prediction horizon in seconds.
    delay
        The delay of every link, in seconds.
    T
        The modulators' sample period; 0 for continuous ones. As in the library's blocks, `T_pred` is then
        rounded to whole samples, and `delay` is rounded up.

    Returns
    -------
    ModulationMargins
        `stable`; `m_max`, where the stable range of m ends; and `delay_margin`, the further delay in seconds
        that the links may have. ``at(m=, T_pred=, delay=)`` gives another point of the same units.

    Raises
    ------
    InputError
        If a unit, the graph or a number is wrong.
    SimulationError
        If a model cannot be linearised.

    Examples
    --------
    >>> import control
    >>> import numpy as np
    >>> unit = control.tf([14, 100], [1, 14, 100])
    >>> margins = gridloop.modulation_margins([unit] * 5, 1 - np.eye(5), m=1, T_pred=0.02)
    >>> margins.stable, round(margins.delay_margin, 4)
    (True, 0.0113)
    >>> margins.at(delay=0.02).stable
    False
    """
    if isinstance(units, str | PathLike | Mapping) or not isinstance(units, Iterable) or hasattr(units, "dt"):
        raise InputError("units must be a list, with one entry for each unit.")
    given = list(units)
    if not 0 < len(given) <= MAX_UNITS:
        raise InputError(f"there must be 1 to {MAX_UNITS} units, not {len(given):,}.")
    graph, period = _graph(adjacency, len(given)), checked("T", T)
    point = checked("m", m), checked("T_pred", T_pred), checked("delay", delay)
    found: dict[int, Unit] = {}
    warnings = []
    for number, one in enumerate(given, 1):
        if id(one) not in found:
            try:
                found[id(one)] = unit_of(one, period)
            except GridloopError as error:
                error.args = (f"unit {number}: {error}",)
                raise
            warnings += [f"Unit {number}: {text}" for text in found[id(one)].warnings]
    group = Group([found[id(one)].linear for one in given], graph, period)
    margins = ModulationMargins(group, warnings, *point)
    for warning in margins.warnings:
        logging.getLogger("gridloop").warning(warning)
    return margins


def _graph(adjacency: ArrayLike, count: int) -> Array:
    wanted = f"the adjacency must be a {count} by {count} matrix of numbers, with a row for each unit"
    try:
        graph = np.array(adjacency, float)
    except (TypeError, ValueError):
        raise InputError(f"{wanted}.") from None
    if graph.shape != (count, count):
        raise InputError(f"{wanted}, but its shape is {graph.shape}.")
    for row, column in np.argwhere(~np.isfinite(graph) | (graph < 0)):
        raise InputError(
            f"the adjacency has {graph[row, column]:g} in row {row + 1}, column {column + 1}. "
            "A weight is finite and at least 0."
        )
    return graph
