"""Calls of external functions: the C library's, the MSL's, and users' own."""

from collections.abc import Mapping

from gridloop.compiler import flat, resources, scalars
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.lowering.external import noise, strings, tables
from gridloop.compiler.scalars import NotSupported


def call(
    evaluator: Evaluator, functions: Mapping[str, flat.Function], function: flat.Function, scope: Scope
) -> list[Value]:
    """The results of an external function, whose inputs and outputs are the names of `scope`."""
    external = function.external
    assert external
    name, arguments = external.name, [evaluator.value(one, scope) for one in external.arguments]
    if (
        name in scalars.FUNCTIONS
        and len(function.outputs) == 1
        and not (external.includes or external.libraries)
    ):
        return [scalars.FUNCTIONS[name](*arguments)]
    if name.startswith(tables.PREFIX):
        return [tables.call(evaluator, name, arguments, scope)]
    if name in noise.FUNCTIONS:
        return noise.call(evaluator.dae, name, arguments)
    if name in strings.FUNCTIONS:
        return strings.call(evaluator, name, arguments)
    if name == "ModelicaInternal_fullPathName":
        return [resource(evaluator, arguments[0], scope)]
    raise NotSupported(f"the external function {name}")


def resource(evaluator: Evaluator, uri: Value, scope: Scope) -> str:
    """`loadResource(uri)`: the file goes into the FMU, and the result stands for its path there."""
    if not isinstance(uri, str):
        raise NotSupported("a file name that is known only at run time")
    return resources.pack(evaluator.dae.externals, uri)
