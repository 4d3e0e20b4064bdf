"""The fields of a function's record whose defaults read fields that a modifier has given a value."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from gridloop.compiler.frontends.omc.respelling import MODIFIED
from gridloop.compiler.frontends.omc.syntax import bare_name
from gridloop.compiler.model import flat
from gridloop.errors import UnsupportedError


class Field(NamedTuple):
    name: str
    type: str
    default: flat.Expression | None


def with_dependent_fields(
    body: tuple[flat.Statement, ...], kinds: Mapping[str, str], fields_of: Callable[[str], list[Field]]
) -> tuple[flat.Statement, ...]:
    """The body, with those defaults assigned after the modifiers. `kinds` are the types of the variables."""
    marks = (
        at
        for at, one in enumerate(body)
        if isinstance(one, flat.Assign) and one.target == flat.Name(MODIFIED)
    )
    if (end := next(marks, None)) is None:
        return body
    place = body[end].place
    given = {bare_name(one.target) for one in body[:end] if isinstance(one, flat.Assign)}

    def defaults(owner: str, kind: str) -> Iterator[flat.Statement]:
        members = {one.name: one for one in fields_of(kind) if f"{owner}.{one.name}" not in given}
        known = {one.name for one in fields_of(kind)}
        reads = {
            name: {read.partition(".")[0] for read in names_in(one.default)} & known
            for name, one in members.items()
        }
        for name in filter(members.__contains__, TopologicalSorter(reads).static_order()):
            if any(path.startswith(f"{owner}.{name}.") for path in given):
                if members[name].default is not None:
                    raise CycleError
                yield from defaults(f"{owner}.{name}", members[name].type)
            elif reads[name]:
                yield flat.Assign(
                    flat.Name(f"{owner}.{name}"), _inside(members[name].default, owner, known), place
                )

    try:
        added = [
            one
            for name in sorted({path.partition(".")[0] for path in given})
            for one in defaults(name, kinds.get(name, ""))
        ]
    except CycleError:
        raise UnsupportedError(
            f"{place}: these modifiers on a function's record are not supported by the embedded compiler."
        ) from None
    return (*body[:end], *added, *body[end + 1 :])


def nodes_in(node: object) -> Iterator[object]:
    """All that an expression, a statement or a section consists of, at any depth."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, tuple | list):
            waiting += node
        elif is_dataclass(node) and not isinstance(node, flat.Name):
            waiting += (getattr(node, one.name) for one in fields(node))


def names_in(node: object) -> Iterator[str]:
    """The names that an expression reads."""
    return (one.name for one in nodes_in(node) if isinstance(one, flat.Name))


def _inside(node: Any, owner: str, known: set[str]) -> Any:
    """An expression of a record's fields, as it reads from outside the record `owner`."""
    if isinstance(node, flat.Name):
        return flat.Name(f"{owner}.{node.name}") if node.name.partition(".")[0] in known else node
    if isinstance(node, tuple):
        return tuple(_inside(part, owner, known) for part in node)
    if is_dataclass(node) and not isinstance(node, type):
        return replace(
            node, **{one.name: _inside(getattr(node, one.name), owner, known) for one in fields(node)}
        )
    return node
