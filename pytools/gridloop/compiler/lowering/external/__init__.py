"""Calls of external functions: the C library's, the MSL's, and users' own."""

import re
from collections.abc import Mapping

from gridloop.compiler import scalars
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.lowering.external import c_sources, noise, strings, tables, user_functions
from gridloop.compiler.model import flat, resources
from gridloop.compiler.scalars import NotSupported

_OF_THE_MSL = re.compile(r"Modelica(StandardTables|Random|Strings|Internal|Streams|IO|FFT)_")


def call(
    evaluator: Evaluator, functions: Mapping[str, flat.Function], function: flat.Function, scope: Scope
) -> list[Value]:
    """The results of an external function, whose variables are the names of `scope`. print() does nothing."""
    external = function.external
    assert external
    name = external.name
    is_mathematical = (
        name in scalars.FUNCTIONS and len(function.outputs) == 1 and _is_from_c_library(external)
    )
    if not is_mathematical and not _OF_THE_MSL.match(name):
        return user_functions.call(evaluator, functions, function, scope)
    if name == "ModelicaInternal_print":
        if evaluator.text(evaluator.value(external.arguments[1], scope)) != "":
            raise NotSupported("printing to a file")
        return []
    arguments = [evaluator.text(evaluator.value(one, scope)) for one in external.arguments]
    if is_mathematical:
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


def _is_from_c_library(external: flat.External) -> bool:
    has_own_code = any("".join(text.split()) != "#include<math.h>" for text in external.includes)
    return not has_own_code and c_sources.SYSTEM_LIBRARIES.issuperset(external.libraries)


def resource(evaluator: Evaluator, uri: Value, scope: Scope) -> str:
    """`loadResource(uri)`: the file goes into the FMU, and the result stands for its path there."""
    return resources.pack(evaluator.dae.externals, evaluator.text(uri))
