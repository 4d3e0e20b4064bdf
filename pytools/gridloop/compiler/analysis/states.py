"""Choosing the states. Where equations tie candidates together, some get dummy derivatives instead.

The method is that of Mattsson and Söderlind (1993), with one choice for the whole run.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridloop.compiler import scalars
from gridloop.compiler.analysis.index_reduction import differentiate_constraints
from gridloop.compiler.analysis.tearing import listed
from gridloop.compiler.analysis.trial_point import TrialPoint
from gridloop.compiler.model.dae import PARAMETERS, Check, Dae, Equation, Role, Slot, StateSelect, Switch
from gridloop.errors import InputError, UnsupportedError


@dataclass(frozen=True, slots=True)
class _Entry:
    """An entry of a Jacobian at the start values. One that `varies` may pass through zero in the run."""

    value: float
    varies: bool


_Row = dict[Slot, _Entry]
_Slopes = dict[Equation, dict[Slot, scalars.Symbolic]]
_SAMPLES = 40
_LEAST_SHARE = 0.03  # of the share that the dummy derivatives had in an equation at the start


def choose_states(dae: Dae) -> list[Slot]:
    """Give the role of a state to the variables that the solver integrates, and return them."""
    written = set(dae.derivatives)
    for slot in dae.having(Role.ALGEBRAIC):
        if slot.state_select is StateSelect.ALWAYS:
            dae.derivative(slot)
    differentiated = differentiate_constraints(dae)
    equations = differentiated.highest()
    candidates = {rate for rate in dae.derivatives.values() if rate not in dae.derivatives}
    dummies: list[Slot] = []
    while equations:
        chosen = _dummies(dae, equations, candidates, written)
        dummies += chosen
        lower = (differentiated.origin[one] for one in equations)
        equations = [one for one in lower if one in differentiated.origin]
        candidates = {rate.of for rate in chosen if rate.of and rate.of.role is Role.DERIVATIVE}
    for rate in dummies:
        rate.role = Role.ALGEBRAIC
    dae.derivatives = {slot: rate for slot, rate in dae.derivatives.items() if rate.role is Role.DERIVATIVE}
    for slot in list(dae.derivatives):
        if slot.role is Role.DERIVATIVE:
            _separate(dae, slot)
        slot.role = Role.STATE
    for slot in dae.reinits:
        if slot.role is not Role.STATE and slot.variable:
            raise InputError(f"{slot.variable.place}: reinit() needs a state, and {slot.name} is none.")
    return dae.having(Role.STATE)


def _separate(dae: Dae, rate: Slot) -> None:
    """A derivative that is itself a state needs a second slot, since states and derivatives lie apart."""
    assert rate.of
    dae.derivatives[rate.of] = dae.new(rate.name, Role.DERIVATIVE, of=rate.of)
    dae.equations.append(dae.equation(dae.derivatives[rate.of].symbol, rate.symbol, rate.place))
    rate.name = f"_rate[{rate.order}]"
    dae.derivatives[rate].name = f"der({rate.name})"


def _rank(dae: Dae, rate: Slot, written: set[Slot]) -> tuple[int, bool, bool, bool]:
    """How much the variable of this derivative deserves to be a state. The first number is its class."""
    slot = rate.of
    assert slot
    if slot.variable is None:
        return 0, False, False, False
    wish = StateSelect.ALWAYS if slot in dae.reinits else slot.state_select
    level = 2 * wish - (wish is StateSelect.DEFAULT and slot not in written)
    return level, slot in written, slot.fixed, slot.value is not None


def _dummies(
    dae: Dae, equations: Sequence[Equation], candidates: set[Slot], written: set[Slot]
) -> list[Slot]:
    """A derivative for each equation, such that the equations can be solved for them.

    Gaussian elimination takes its pivots from the least deserving candidates, and constant ones first.
    """
    slopes = {one: _slopes(one, candidates) for one in equations}
    rows = _jacobian(dae, slopes)
    rank = {rate: _rank(dae, rate, written) for row in rows.values() for rate in row}
    readers: dict[Slot, dict[Equation, None]] = {rate: {} for rate in rank}
    for equation, row in rows.items():
        for rate in row:
            readers[rate][equation] = None
    chosen: dict[Equation, Slot] = {}
    doubts = []
    for level in sorted({one[0] for one in rank.values()}):
        columns = sorted((rate for rate in rank if rank[rate][0] == level), key=lambda s: (rank[s], -s.order))
        for may_vary in (False, True):
            for rate in columns:
                options = [one for one in readers[rate] if may_vary or not rows[one][rate].varies]
                if not options:
                    continue
                equation = max(options, key=lambda one: (abs(rows[one][rate].value), -len(rows[one])))
                rivals = [other for other in rows[equation] if rank[other][0] == level]
                if may_vary and len(rows[equation]) > 1:
                    doubts.append((equation, rivals))
                _eliminate(rows, readers, equation, rate)
                chosen[equation] = rate
    if rows:
        place = next(iter(rows)).place
        raise UnsupportedError(
            f"{place}: this equation ties states together, but determines none of them at the start."
        )
    for equation, rivals in doubts:
        if _stays_regular(dae, slopes, chosen, equation):
            continue
        if len(rivals) > 1:
            raise _changing(equation, rivals)
        _watch(dae, equation, slopes[equation], set(chosen.values()))
    return list(chosen.values())


def _stays_regular(dae: Dae, slopes: _Slopes, chosen: dict[Equation, Slot], equation: Equation) -> bool:
    """Whether the block of this equation keeps its determinant's sign, at points far apart.

    A machine's rotating frame does, although its entries vary; a pendulum's constraint does not.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    equations, column = list(chosen), {rate: i for i, rate in enumerate(chosen.values())}
    entries = [
        (i, column[rate], slope)
        for i, one in enumerate(equations)
        for rate, slope in slopes[one].items()
        if rate in column
    ]
    graph = csr_array((np.ones(len(entries)), tuple(zip(*(entry[:2] for entry in entries), strict=True))))
    labels = connected_components(graph, directed=False)[1]
    block = {int(i): at for at, i in enumerate(np.flatnonzero(labels == labels[equations.index(equation)]))}
    entries = [entry for entry in entries if entry[0] in block]
    signs, point = set(), TrialPoint(dae, spread=4)
    for _ in range(_SAMPLES):
        point.move()
        matrix = np.zeros((len(block), len(block)))
        values = point.numbers([slope for _, _, slope in entries])
        for (i, j, _), value in zip(entries, values, strict=True):
            matrix[block[i], block[j]] = value
        if np.isfinite(matrix).all():
            signs.add(np.linalg.slogdet(matrix).sign)
    return signs in ({1}, {-1})


def _watch(dae: Dae, equation: Equation, slopes: dict[Slot, scalars.Symbolic], dummies: set[Slot]) -> None:
    """End the run where the states that the model asks for stop determining the rest.

    It would otherwise go on along the wrong solution, as a pendulum that bounces off the horizontal.
    """
    sizes = {rate: scalars.FUNCTIONS["abs"](slope) for rate, slope in slopes.items()}
    own = scalars.reduce(scalars.add, [size for rate, size in sizes.items() if rate in dummies], 0)
    whole = scalars.reduce(scalars.add, list(sizes.values()), 0)
    (share,) = TrialPoint(dae, spread=0.01).numbers([scalars.divide(own, whole)])
    if share > 0:
        # An event, so that no step can pass over the place.
        margin = scalars.subtract(scalars.multiply(_LEAST_SHARE * share, whole), own)
        held, live = dae.new("a relation", Role.RUNTIME), dae.probe("a relation", scalars.less(0, margin))
        text = f"the choice of states at {equation.place}"
        dae.switches.append(Switch(held, live, [dae.probe("a relation", margin)], None, text))
        states = listed([rate.of for rate in slopes if rate not in dummies and rate.of])
        message = f"{states} cannot serve as a state here; write the model in states that suit the whole run"
        dae.checks.append(
            Check(dae.probe("an assert", held.symbol), (message,), [], "error", False, equation.place)
        )


def _changing(equation: Equation, rates: list[Slot]) -> UnsupportedError:
    return UnsupportedError(
        f"{equation.place}: this equation ties {listed([rate.of for rate in rates if rate.of])} together, "
        "and which of them can be a state changes during the run. That is not supported by the embedded "
        "compiler; mark states that suit the whole run with stateSelect = StateSelect.always."
    )


def _eliminate(
    rows: dict[Equation, _Row], readers: dict[Slot, dict[Equation, None]], equation: Equation, rate: Slot
) -> None:
    row = rows.pop(equation)
    for slot in row:
        del readers[slot][equation]
    pivot = row.pop(rate)
    for other in readers[rate]:
        own = rows[other].pop(rate)
        for slot, entry in row.items():
            old = rows[other].get(slot, _Entry(0, False))
            change = own.value / pivot.value * entry.value
            if abs(old.value - change) > 1e-11 * abs(change):
                varies = old.varies or own.varies or pivot.varies or entry.varies
                rows[other][slot] = _Entry(old.value - change, varies)
                readers[slot][other] = None
            elif rows[other].pop(slot, None):
                del readers[slot][other]
    readers[rate] = {}


def _slopes(equation: Equation, candidates: set[Slot]) -> dict[Slot, scalars.Symbolic]:
    residual = scalars.symbolic(scalars.subtract(equation.left, equation.right))
    rates = filter(candidates.__contains__, equation.uses)
    return {rate: scalars.tangents([residual], [(rate.symbol, 1)])[0] for rate in rates}


def _jacobian(dae: Dae, slopes: _Slopes) -> dict[Equation, _Row]:
    """Variables stand a little off their start values, which are often zeros that the run leaves at once."""
    point, rows = TrialPoint(dae, spread=0.01), {}
    for equation, own in slopes.items():
        row: _Row = {}
        for (rate, slope), value in zip(own.items(), point.numbers(list(own.values())), strict=True):
            if value or any(slot.role not in PARAMETERS for slot in dae.uses(slope)):
                varies = any(slot.is_continuous for slot in dae.uses(slope))
                row[rate] = _Entry(value if value and math.isfinite(value) else point.draw(0.5, 1), varies)
        rows[equation] = row
    return rows
