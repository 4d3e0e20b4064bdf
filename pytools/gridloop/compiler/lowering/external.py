"""Calls of external functions."""

from collections.abc import Mapping

from gridloop.compiler import flat, scalars
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.scalars import NotSupported


def call(
    evaluator: Evaluator, functions: Mapping[str, flat.Function], function: flat.Function, scope: Scope
) -> list[Value]:
    """The results of an external function, whose inputs and outputs are the names of `scope`."""
    external = function.external
    assert external
    if external.name not in scalars.FUNCTIONS or len(function.outputs) != 1:
        raise NotSupported(f"the external function {external.name}")
    return [scalars.FUNCTIONS[external.name](*(evaluator.value(one, scope) for one in external.arguments))]
