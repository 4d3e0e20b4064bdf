"""The MSL's tables, as calls of the runtime's `tables.c`.

A table of constants, as from a file, is an array in the C. One that follows parameters is copied once, at
initialisation, behind the instance's `memory`, so that a saved state holds it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from gridloop.compiler import scalars
from gridloop.compiler.emit import c_text
from gridloop.compiler.lowering import arrays
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.events import Message
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.lowering.external.table_files import read_table
from gridloop.compiler.model import resources
from gridloop.compiler.model.dae import PARAMETERS, Dae
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar, is_symbolic
from gridloop.compiler.scalars.opaque import DerivativeRule
from gridloop.errors import UnsupportedError

PREFIX = "ModelicaStandardTables_Combi"
MOST_CELLS = 2_000_000
MOST_SETTABLE_CELLS = 20_000

_LINEAR, _STEPS = 1, 3
_PERIODIC, _NO_EXTRAPOLATION = 3, 4
_CSV = "verbose delimiter header_lines"
_CONSTRUCTORS = {
    "TimeTable": f"file name cells _ _ start columns _ smoothness extrapolation shift events {_CSV}",
    "Table1D": f"file name cells _ _ columns _ smoothness extrapolation {_CSV}",
    "Table2D": f"file name cells _ _ smoothness extrapolation {_CSV}",
}
_LOOKUPS = {
    "TimeTable": "gl_time_table({}, (int)x[1], x[2], x[3], x[4], x[5], {})",
    "Table1D": "gl_table_1d({}, (int)x[1], x[2], x[2], {})",
    "Table2D": "gl_table_2d({}, x[1], x[2], {}, {})",
}


@dataclass(eq=False)
class Table:
    """An external object. `text` is its `gl_table` in C, and `ready` a parameter that is 0 once its cells are
    in place. `columns` are those of its outputs, and `limits` the ends of each abscissa."""

    dae: Dae
    kind: str
    text: str
    declarations: tuple[str, ...]
    ready: Scalar
    columns: list[int]
    limits: list[tuple[Scalar, Scalar]]
    must_be_inside: bool
    start: Scalar
    shift: Scalar
    events: Scalar
    functions: dict[str, scalars.Opaque] = field(default_factory=dict)

    def function(self, result: str, rule: DerivativeRule = lambda *_: [0]) -> scalars.Opaque:
        if result not in self.functions:
            self.functions[result] = scalars.Opaque(
                "a table", 1, f"y[0] = {result};", rule, self.declarations
            )
            self.dae.opaques.append(self.functions[result])
        return self.functions[result]

    def lookup(self, orders: tuple[int, ...], settings: Sequence[Scalar], inputs: Sequence[Scalar]) -> Scalar:
        """A derivative, of these `orders` by the `inputs`."""
        result = _LOOKUPS[self.kind].format(self.text, *orders)
        return self.function(result, partial(self._rule, orders))(self.ready, *settings, *inputs)[0]

    def _rule(
        self, orders: tuple[int, ...], arguments: Sequence[Scalar], rates: Sequence[Scalar]
    ) -> list[Scalar]:
        count = len(orders)
        changes = list(rates[-count:])
        if self.kind == "TimeTable":
            changes = [scalars.subtract(rates[-1], rates[3])]
        return [self.change(orders, arguments[1:-count], arguments[-count:], [changes])]

    def change(
        self,
        orders: tuple[int, ...],
        settings: Sequence[Scalar],
        inputs: Sequence[Scalar],
        directions: Sequence[Sequence[Scalar]],
    ) -> Scalar:
        """The derivative along each of the `directions` in turn."""
        if not directions:
            return self.lookup(orders, settings, inputs)
        terms = (
            scalars.multiply(
                rate,
                self.change((*orders[:i], orders[i] + 1, *orders[i + 1 :]), settings, inputs, directions[1:]),
            )
            for i, rate in enumerate(directions[0])
            if is_symbolic(rate) or rate
        )
        return arrays.total(list(terms))


def call(evaluator: Evaluator, name: str, arguments: list[Value], scope: Scope) -> Value:
    """The result of one of ModelicaStandardTables' functions."""
    kind, _, action = name.removeprefix(PREFIX).partition("_")
    if action in ("init2", "init3") and kind in _CONSTRUCTORS:
        return _construct(
            evaluator, kind, dict(zip(_CONSTRUCTORS[kind].split(), arguments, strict=False)), scope
        )
    table, *rest = arguments
    if not isinstance(table, Table):
        raise NotSupported(f"the external function {name}")
    if action.startswith(("minimum", "maximum")):
        ends = [limits[action.startswith("maximum")] for limits in table.limits]
        return arrays.stack(ends) if kind == "Table2D" else ends[0]
    if action == "nextTimeEvent":
        result = f"gl_table_next_event({table.text}, (int)x[1], x[2], x[3], x[4])"
        return table.function(result)(table.ready, table.events, table.start, table.shift, rest[0])[0]
    if action == "read":  # MSL 3.2.3 keeps it for older models
        return 1
    if action not in ("getValue", "getDerValue", "getDer2Value"):
        raise NotSupported(f"the external function {name}")
    return _interpolated(evaluator, table, rest, scope)


def _interpolated(evaluator: Evaluator, table: Table, arguments: list[Value], scope: Scope) -> Scalar:
    """The inputs may be followed by their first derivatives, and those by their second."""
    settings = []
    if table.kind != "Table2D":
        output, *arguments = arguments
        settings = [evaluator.subscripted(arrays.stack(table.columns), [output], scope)]
    if table.kind == "TimeTable":
        time, next_event, _, *rates = arguments
        settings, arguments = [*settings, table.start, table.shift, next_event], [time, *rates]
    count = len(table.limits)
    inputs, *derivatives = (arguments[i : i + count] for i in range(0, len(arguments), count))
    if table.must_be_inside:
        _check_inside(evaluator, table, inputs, scope)
    change = partial(table.change, (0,) * count, settings, inputs)
    if len(derivatives) < 2:
        return change(derivatives)
    return scalars.add(change([derivatives[0]] * 2), change(derivatives[1:]))


def _check_inside(evaluator: Evaluator, table: Table, inputs: Sequence[Scalar], scope: Scope) -> None:
    for value, limits in zip(inputs, table.limits, strict=True):
        first, last = (scalars.add(limit, table.shift) for limit in limits)
        size = scalars.maximum(*map(scalars.FUNCTIONS["abs"], (first, last)))
        excess = scalars.maximum(scalars.subtract(first, value), scalars.subtract(value, last))
        outside = scalars.less(scalars.multiply(1e-14, size), excess)
        if table.kind == "TimeTable":
            outside = scalars.logical_and(outside, scalars.at_most(table.start, value))
        parts = ("the table allows no extrapolation, and ", value, " is outside ", first, " to ", last)
        evaluator.check(outside, Message(parts), "error", scope)


def _construct(evaluator: Evaluator, kind: str, given: dict[str, Value], scope: Scope) -> Table:
    dae, constant = evaluator.dae, evaluator.namespace.constant
    smoothness, extrapolation = (int(constant(given[name])) for name in ("smoothness", "extrapolation"))
    if kind == "Table2D" and smoothness > _STEPS:
        raise ModelFault(
            "a table of two dimensions is interpolated by linear or constant segments, or by Akima's spline"
        )
    cells, columns = _cells(evaluator, kind, given), []
    if kind != "Table2D":
        wanted = [int(constant(column)) for column in arrays.items(given["columns"])]
        if wrong := [column for column in wanted if not 1 <= column <= cells.shape[1]]:
            raise ModelFault(f"the table has {cells.shape[1]} columns, so no column {wrong[0]}")
        cells, columns = cells[:, [0, *(column - 1 for column in wanted)]], list(range(1, len(wanted) + 1))
    if cells.size > MOST_CELLS:
        raise NotSupported(f"a table of more than {MOST_CELLS:,} numbers")
    values = cells.ravel().tolist()
    if len(values) > MOST_SETTABLE_CELLS:
        values = list(map(constant, values))
    if varying := [slot for slot in dae.uses(*filter(is_symbolic, values)) if slot.role not in PARAMETERS]:
        raise NotSupported(f"a table that depends on the variable {varying[0].name}")
    declarations, ready = [dae.externals.include("tables.c")], 0
    if any(map(is_symbolic, values)):
        address = f"m->memory + gl_model.n_memory + {dae.externals.table_cells}"
        dae.externals.table_cells += len(values)
        body = f"gl_copy_values({address}, x, {len(values)});\ny[0] = 0;"
        dae.opaques.append(scalars.Opaque("a table", 1, body, partial(_refuse_unknown_cells, scope.place)))
        ready = dae.derived("a table", dae.opaques[-1](*values)[0]).symbol
    else:
        address = f"gl_cells{len(dae.opaques)}"
        declarations.append(c_text.table(f"double {address}", map(c_text.number, values)))
    text = f"(gl_table){{{address}, {len(cells)}, {cells.shape[1]}, {smoothness}, {extrapolation}}}"
    axes = {"column": cells[1:, 0], "row": cells[0, 1:]} if kind == "Table2D" else {"column": cells[:, 0]}
    table = Table(
        dae, kind, text, tuple(declarations), ready, columns,
        limits=[(axis.tolist()[0], axis.tolist()[-1]) for axis in axes.values()],
        must_be_inside=extrapolation == _NO_EXTRAPOLATION and max(map(len, axes.values())) > 1,
        start=given.get("start", 0), shift=given.get("shift", 0), events=given.get("events", 0),
    )  # fmt: skip
    may_jump = kind == "TimeTable" and (smoothness in (_LINEAR, _STEPS) or len(cells) == 2)
    for name in axes:
        _check_order(evaluator, table, name, may_jump, scope)
    if extrapolation == _PERIODIC and may_jump and len(cells) > 1:
        evaluator.check(scalars.equal(*table.limits[0]), "the table's period is 0", "error", scope)
    return table


def _cells(evaluator: Evaluator, kind: str, given: dict[str, Value]) -> Value:
    """The matrix, from its file if it has one."""
    file, name, cells = given["file"], given["name"], given["cells"]
    if file.strip() not in ("", "NoName"):
        externals = evaluator.dae.externals
        path = resources.locate(externals, file)
        externals.files.add(path)
        header_lines = evaluator.namespace.constant(given.get("header_lines", 0))
        cells = read_table(path, name, given.get("delimiter", ","), header_lines)
        if not np.isfinite(cells[1:] if kind == "Table2D" else cells).all():
            raise ModelFault(f"the table in {path} holds a value that is not a finite number")
    elif name.strip() not in ("", "NoName"):
        raise NotSupported(f'the table "{name}", which has no file and so must come from usertab.c,')
    if len(arrays.shape_of(cells)) != 2 or cells.shape[1] < 2 or len(cells) < 1 + (kind == "Table2D"):
        raise ModelFault("the table is empty: it needs an abscissa, and values beside it")
    return cells


def _check_order(evaluator: Evaluator, table: Table, axis: str, may_repeat: bool, scope: Scope) -> None:
    """At initialisation, as the cells may be set."""
    skipped = int(table.kind == "Table2D")
    series = (
        f"gl_table_row({table.text}, 0)" if axis == "row" else f"gl_table_column({table.text}, {skipped}, 0)"
    )
    found = table.function(f"gl_first_disorder({series}, {int(may_repeat)})")(table.ready)[0]
    position = evaluator.dae.derived("the order of a table", found).symbol
    rule = "must not decrease, but does" if may_repeat else "must increase, but does not"
    parts = (f"the table's first {axis} {rule} at its entry ", scalars.add(position, skipped))
    evaluator.check(position, Message(parts), "error", scope)


def _refuse_unknown_cells(place: str, *_: Sequence[Scalar]) -> list[Scalar]:
    raise UnsupportedError(
        f"{place}: a table that depends on its own results is not supported by the embedded compiler."
    )
