"""The components that are a `system` or a `transfer` function, with a case's values in them."""

from typing import Any

from gridloop.cosim.state_space import LinearBlock, transfer_block
from gridloop.documents.document import Table
from gridloop.errors import InputError
from gridloop.study.definition.case import Case


def linear_block(case: Case, name: str) -> LinearBlock | None:
    """None for any other kind of component."""
    component = case.definition.components[name]
    block, key = component.system, "transfer"

    def value(constant: str) -> Any:
        if constant == "z" and constant not in case.definition.constants:
            raise InputError('a transfer function is in s. Give a sampled one as a "system" with its dt.')
        return case.value(constant)

    try:
        if component.transfer is not None:
            if "s" in case.definition.constants:
                raise InputError('"s" is the Laplace variable here, so no constant may have this name.')
            block = transfer_block(component.transfer, value)
        if block and component.initial_state is not None:
            key = "initial_state"
            return block.starting_from(component.initial_state)
        if block and component.initial_output is not None:
            key = "initial_output"
            return block.resting_at(component.initial_output)
    except InputError as error:
        raise InputError(
            f"{case.place('components', name, key)}: components.{name}.{key}: {error}"
        ) from error
    return block


def without_python_control(case: Case) -> Table:
    """A copy of the document that holds each system as its block, which is quick to send and to hash."""
    document = case.document.copy()
    components = document["components"] = document["components"].copy()
    for name, component in case.definition.components.items():
        if component.system:
            components[name] = components[name].copy()
            components[name]["system"] = component.system
    return document
