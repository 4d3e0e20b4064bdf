"""An external call's arguments as C has them, by the Modelica specification's section 12.9."""

import math
import re
from dataclasses import dataclass, field

from gridloop.compiler.lowering import arrays
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.model import flat, resources
from gridloop.compiler.model.externals import Wrapper
from gridloop.compiler.scalars import NotSupported, Scalar, is_symbolic

MOST_NUMBERS = 20_000  # they lie on the stack

_C_TYPES = {"Real": "double", "String": "const char *", "Object": "void *", "size": "size_t"}
_READERS = {"Real": "{}", "String": "gl_strings[(int){}]", "Object": "gl_objects[(int){}]"}


@dataclass(eq=False)
class ExternalObject:
    """`handle` is the parameter that has its number once it is made."""

    handle: Scalar
    is_sampled: bool = False


@dataclass
class Signature:
    """A wrapper, the `numbers` to give it, and where among its `size` results each output begins.

    `sources` say which element of which input a number is, where that has a derivative.
    """

    wrapper: Wrapper = field(init=False)
    numbers: list[Scalar] = field(default_factory=list)
    sources: dict[tuple[str, int], int] = field(default_factory=dict)
    objects: list[ExternalObject] = field(default_factory=list)
    starts: dict[str, int] = field(default_factory=dict)
    size: int = 0


def signature(
    evaluator: Evaluator, name: str, function: flat.Function, scope: Scope, makes: int | None = None
) -> Signature:
    """`makes` is the number of the object, for a constructor."""
    external, found = function.external, Signature()
    assert external
    if not re.fullmatch(r"[A-Za-z_]\w*", external.name, re.ASCII):
        raise NotSupported(f"the external function {external.name}")
    variables = {one.name: one for one in (*function.inputs, *function.outputs, *function.locals)}
    found.numbers += [] if makes is None else [makes]
    before, after, passed, types, total = [], [], [], [], 0
    for position, argument in enumerate(external.arguments):
        value = evaluator.text(evaluator.value(argument, scope))
        items, variable = (
            arrays.items(value),
            variables.get(argument.name) if isinstance(argument, flat.Name) else None,
        )
        kind, local = _kind(argument, items, variables), f"gl_{position}"
        is_written = variable is not None and variable not in function.inputs
        if any(item is None or isinstance(item, dict) for item in items) or (
            is_written and kind in ("String", "Object")
        ):
            raise NotSupported(f"a record, or a result that is a String, in the external function {name}")
        c_type, total = _C_TYPES.get(kind, "int"), total + len(items)
        each = f"for (int gl_i = 0; gl_i < {len(items)}; gl_i++)"
        before.append(f"{c_type} {local}[{max(len(items), 1)}] = {{0}};")
        if not is_written or any(is_symbolic(item) or item for item in items):
            first = len(found.numbers)
            reader = _READERS.get(kind, f"({c_type}){{}}").format(f"gl_x[{first} + gl_i]")
            before.append(f"{each} {local}[gl_i] = {reader};")
            found.numbers += [_number(evaluator, found, item) for item in items]
            if variable and kind == "Real":
                found.sources |= {(variable.name, i): first + i for i in range(len(items))}
        if variable and variable in function.outputs:
            found.starts[variable.name] = found.size
            after.append(f"{each} gl_y[{found.size} + gl_i] = {_result(f'{local}[gl_i]', kind)};")
            found.size += len(items)
        is_pointer = is_written or arrays.is_array(value)
        passed.append(local if is_pointer else f"{local}[0]")
        is_constant = is_pointer and not is_written and kind not in ("String", "Object")
        types.append("const " * is_constant + c_type + " *" * is_pointer)
    if total > MOST_NUMBERS:
        raise NotSupported(f"passing more than {MOST_NUMBERS:,} numbers to the external function {name}")
    call, returned = f"{external.name}({', '.join(passed)})", "void"
    if external.result:
        result = variables[external.result]
        if (
            result.record_fields
            or result.shape
            or result.type == "String"
            or (result.type == "Object" and makes is None)
        ):
            raise NotSupported(f"a record, or a result that is a String, in the external function {name}")
        returned = _C_TYPES.get(result.type, "int")
        if makes is None:
            call, found.starts[result.name] = f"gl_y[{found.size}] = {_result(call, result.type)}", found.size
            found.size += 1
        else:
            call = f"gl_objects[(int)gl_x[0]] = {call}"
    prototype = f"{returned} {external.name}({', '.join(types) or 'void'});"
    found.wrapper = Wrapper(
        name,
        external.name,
        prototype,
        (*before, f"{call};", *after),
        bool(found.objects),
        bool(external.includes),
    )
    return found


def outputs(function: flat.Function, found: Signature, results: list[Scalar], scope: Scope) -> list[Value]:
    """An output that C is not given keeps its default."""
    values = []
    for output in function.outputs:
        value, first = scope.names[output.name], found.starts.get(output.name)
        shape = arrays.shape_of(value)
        values.append(
            value if first is None else arrays.shaped(results[first : first + math.prod(shape)], shape)
        )
    return values


def _result(text: str, kind: str) -> str:
    return f"{text} != 0" if kind == "Boolean" else text


def _kind(argument: flat.Expression, items: list[Scalar], variables: dict[str, flat.Local]) -> str:
    match argument:
        case flat.Builtin("size"):
            return "size"
        case flat.Name(name) | flat.Index(flat.Name(name)) if name in variables:
            return variables[name].type
    if items and all(isinstance(item, int) for item in items):
        return "Integer"
    return "String" if items and isinstance(items[0], str) else "Real"


def _number(evaluator: Evaluator, found: Signature, item: Scalar) -> Scalar:
    externals = evaluator.dae.externals
    if isinstance(item, str):
        strings = externals.code.strings
        return strings.setdefault(resources.portable(externals, item), len(strings))
    if isinstance(item, ExternalObject):
        found.objects.append(item)
        return item.handle
    if not (is_symbolic(item) or isinstance(item, int | float)):
        raise NotSupported("a table of the MSL, or a function, as an argument of C code")
    return item
