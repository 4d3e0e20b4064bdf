"""Whether a formula gives a difference, to which the offset of a unit does not apply.

It does if its value stays as it is when the zero of the scale moves, as `a.T - b.T` does and `a.T` does not.
"""

from collections.abc import Callable

import numpy as np

from gridloop.cosim.fmus.description import split_index
from gridloop.documents.formula import parse
from gridloop.study.components import build
from gridloop.study.definition.case import Case
from gridloop.study.definition.signals import Array, SignalSet

_MOVED = np.array([-1e6, 2e6])  # far enough to pass the numbers in `min`, `max` and `clip`
_STILL = np.ones(2)


def of_signals(formula: str, signals: SignalSet, case: Case) -> bool:
    """For a formula over signals, of which the FMUs mark some as relative."""
    columns = signals.columns(formula)
    fmus = {name: build(case, name).description for name in {one.partition(".")[0] for one in columns}}
    rows = {"time": _STILL}
    for column in columns:
        component, _, name = column.partition(".")
        variables = fmus[component].variables
        rows[column] = _STILL if (variables.get(name) or variables[split_index(name)[0]]).relative else _MOVED
    return _stays(signals.values(formula, rows))


def of_metrics(formula: str, is_level: Callable[[str], bool]) -> bool:
    """For a formula over metrics and constants, of which some are absolute values."""
    return _stays(parse(formula)(lambda name: _MOVED if is_level(name) else _STILL) + _STILL)


def _stays(values: Array) -> bool:
    return bool(np.allclose(values[..., 0], values[..., 1], rtol=0, atol=1e-3))
