"""What flat expressions and statements mention and assign."""

from collections.abc import Iterable, Iterator
from dataclasses import is_dataclass
from typing import Any

from gridloop.compiler.lowering.namespace import path
from gridloop.compiler.model import flat


def nodes(root: object) -> Iterator[Any]:
    """The expressions, statements and sections in `root`, itself among them, as they are written."""
    stack: list[Any] = [root]
    while stack:
        node = stack.pop()
        if isinstance(node, tuple | list):
            stack += node[::-1]
        elif is_dataclass(node):
            yield node
            stack += [getattr(node, name) for name in reversed(node.__dataclass_fields__)]


def locals_in(root: object) -> list[str]:
    """The first parts of the names in `root`, which are what a function's variables are known by."""
    return [path(node.name)[0][0] for node in nodes(root) if isinstance(node, flat.Name)]


def targets(body: Iterable[flat.Statement], in_when_only: bool = False) -> Iterator[flat.Expression]:
    """The left sides of assignments."""
    for statement in body:
        match statement:
            case flat.Assign(flat.Results(several)) if not in_when_only:
                yield from (target for target in several if target is not None)
            case flat.Assign(target) if not in_when_only:
                yield target
            case flat.For() | flat.While():
                yield from targets(statement.body, in_when_only)
            case flat.If(branches) | flat.When(branches):
                for _, branch in branches:
                    yield from targets(branch, in_when_only and isinstance(statement, flat.If))


def locals_assigned(body: Iterable[flat.Statement]) -> list[str]:
    """The variables of a function that `body` assigns, wholly or in part."""
    return list(dict.fromkeys(locals_in(target)[0] for target in targets(body)))


def whole(target: flat.Expression, last: bool = True) -> flat.Expression:
    """An algorithm that assigns an element determines the whole array."""
    match target:
        case flat.Field(base, name):
            return flat.Field(whole(base, last=False), name)
        case flat.Index(base, subscripts):
            kept = tuple(one if isinstance(one, int) and not last else None for one in subscripts)
            return flat.Index(whole(base, last=False), kept)
    return target
