"""How a study that extends another, a variant, `--set` and a sweep each change a study's document."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from gridloop.documents.document import Table
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.component_schema import ORIGINS
from gridloop.study.definition.schema import (
    INPUT_SOURCES,
    OVERRIDABLE,
    STUDY_WIDE,
    ConnectionTable,
    SimulationTable,
)

_LINK_KEYS = {field.alias or name for name, field in ConnectionTable.model_fields.items()}
_DEFINING = {*ORIGINS, "kind", "formula"}  # A key that makes a new entry needs none to be there.


class MissingTarget(InputError):
    """An override names a constant, component or connection that this document lacks."""


def normalised(document: Table) -> Table:
    """A file's content with its connections keyed by target, and with `a.b = 1` read as `"a.b" = 1`."""
    document = document.copy()
    if document.get("connections", False) is not False:
        document["connections"] = _by_target(document["connections"], document.places["connections"])
    if isinstance(inputs := document.get("inputs"), Table):
        document["inputs"] = flat(inputs, depth=2)
        for target in document["inputs"].keys() & (document.get("connections") or {}):
            raise InputError(
                f'{document["inputs"].places[target]}: "{target}" has an input here and a connection at '
                f"{document['connections'].places[target]}. Remove one of them."
            )
    for _, component in _tables(document.get("components")):
        if isinstance(component.get("parameters"), Table):
            component["parameters"] = flat(component["parameters"])
    for name, variant in _tables(document.get("variants")):
        document["variants"][name] = flat(variant)
    if isinstance(sweep := document.get("sweep"), Table):
        if isinstance(sweep.get("vary"), Table):
            sweep["vary"] = flat(sweep["vary"], leaf=("min", "max", "count", "mean", "std", "values"))
        for name, mark in _tables(sweep.get("marks")):
            sweep["marks"][name] = flat(mark)
    return document


def extended(base: Table, change: Table) -> Table:
    """`base` with the keys of `change` laid over it. Neither is modified."""
    result = _merged(base, change, ())
    if "assumptions" in base and change.get("assumptions", False) is not False:
        parts = [file["assumptions"] for file in (base, change)]
        result["assumptions"] = [
            item for part in parts for item in (part if isinstance(part, list) else [part])
        ]
    # A target has one driver, so the later of an input and a connection wins.
    for winner, loser in (("inputs", "connections"), ("connections", "inputs")):
        if isinstance(change.get(winner), Table):
            _drop(result, loser, [key for key in result.get(loser, ()) if key in change[winner]])
    if isinstance(change.get("components"), Table):
        gone = tuple(f"{name}." for name, value in change["components"].items() if value is False)
        links = result.get("connections", {}).items() if gone else ()
        _drop(result, "connections", [to for to, link in links if str(link.get("from")).startswith(gone)])
        for table in ("inputs", "connections") if gone else ():
            _drop(result, table, [target for target in result.get(table, ()) if target.startswith(gone)])
    return result


def overridden(document: Table, overrides: Table) -> Table:
    """`document` with each override applied: a parameter, an input, a constant or a path into the file."""
    overrides = flat(overrides)
    for key, value in overrides.items():
        place = overrides.places[key]
        for part in reversed(path_of(key, value, document, place)):
            change = Table(place)
            change.put(part, value, place)
            value = change
        document = extended(document, value)
    return document


def overridden_where_possible(
    document: Table, overrides: Iterable[Table], others: Sequence[Table]
) -> tuple[Table, dict[str, str]]:
    """As `overridden`, and the keys left out, with their places, since only `others` have what they name."""
    left_out = {}
    for table in map(flat, overrides):
        for key, value in table.items():
            one = Table(table.place)
            one.put(key, value, table.places[key])
            if not _has_target(key, value, document) and any(_has_target(key, value, it) for it in others):
                left_out[key] = table.places[key]
            else:
                document = overridden(document, one)
    return document, left_out


def _has_target(key: str, value: Any, document: Table) -> bool:
    try:
        head, *rest = path_of(key, value, document, "")
    except MissingTarget:
        return False
    changes_entry = rest[1] not in _DEFINING if len(rest) > 1 else value is False
    if head in ("components", "metrics", "signals") and changes_entry:
        return rest[0] in (document.get(head) or ())
    return True


def path_of(key: str, value: Any, document: Table, place: str) -> tuple[str, ...]:
    """The keys, from the top of the document, of the item that an override sets."""
    head, _, rest = key.partition(".")
    if key in STUDY_WIDE:
        return (key,)
    if not rest or head == "constants":
        name, known = rest or head, document.get("constants", {})
        if name not in known:
            parameters = [
                f"{c}.{p}" for c, t in _tables(document["components"]) for p in t.get("parameters", ())
            ]
            paths = [*parameters, *(f"simulation.{key}" for key in SimulationTable.model_fields)]
            meant = next((full for full in paths if full.endswith(f".{name}")), name)
            hint = did_you_mean(meant, [*known, *paths]) or ' A parameter is named "component.parameter".'
            raise MissingTarget(f'{place}: the study has no constant "{name}".{hint}')
        return ("constants", name)
    if head == "connections":
        return _link_path(rest, document, place)
    if head == "inputs":
        return (head, rest)
    if head in OVERRIDABLE:
        return (head, *rest.split(".", 2 if head == "components" else -1))
    if head not in document["components"]:
        known = document["components"]
        hint = did_you_mean(head, [*known, *OVERRIDABLE]) or f" Its components are {', '.join(known)}."
        raise MissingTarget(f'{place}: the study has no component "{head}".{hint}')
    if isinstance(value, dict) or key in document.get("inputs", ()) or key in document.get("connections", ()):
        return ("inputs", key)
    return ("components", head, "parameters", rest)


def _link_path(rest: str, document: Table, place: str) -> tuple[str, ...]:
    links = document.get("connections", {})
    target, _, setting = rest.rpartition(".")
    if rest in links:
        return ("connections", rest)
    if target in links or (setting == "from" and "." in target):
        return ("connections", target, setting)
    target = target if setting in _LINK_KEYS else rest
    raise MissingTarget(
        f'{place}: no connection goes to "{target}".'
        + (did_you_mean(target, links) or ' A setting is named "connections.component.input.delay".')
    )


def _merged(base: Table, change: Table, keys: tuple[str, ...]) -> Table:
    result = base.copy()
    holds_values = keys[:1] in (("inputs",), ("constants",)) or keys[-1:] in (("parameters",), ("vary",))
    holds_values |= keys[:1] == ("variants",) and len(keys) == 2
    if keys[:1] == ("components",) and len(keys) == 2 and change.keys() & ORIGINS:
        stale = {*ORIGINS, *(() if "model" in change else ("source",))}
        if not change.keys() & {"transfer", "system"}:
            stale |= {"initial_state", "initial_output"}
        if "function" not in change:
            stale |= {"inputs", "outputs", "units"}
        for key in stale:
            result.pop(key, None)
    for key, value in change.items():
        old = result.get(key)
        if value is False and isinstance(old, dict | list) and not holds_values:
            del result[key]
        elif isinstance(old, Table) and isinstance(value, Table) and not holds_values:
            result[key] = _merged(old, value, (*keys, key))
        elif keys == ("connections",) and isinstance(value, Table):
            result.put(key, value.copy(), change.places[key])
            result[key].put("to", key, change.places[key])
        elif not keys and key == "connections" and isinstance(value, Table):
            result.put(key, _merged(Table(value.place), value, (key,)), value.place)
        else:
            result.put(key, value, change.places[key])
    return result


def _drop(document: Table, table: str, keys: list[str]) -> None:
    if keys:
        document[table] = document[table].copy()
        for key in keys:
            del document[table][key]


def _tables(table: Any) -> list[tuple[str, Table]]:
    return [item for item in table.items() if isinstance(item[1], Table)] if isinstance(table, dict) else []


def _by_target(connections: Any, place: str) -> Table:
    if not isinstance(connections, list) or not all(isinstance(link, Table) for link in connections):
        raise InputError(f"{place}: each connection needs its own [[connections]], with double brackets.")
    links = Table(place)
    for link in connections:
        for key in link.keys() - _LINK_KEYS:
            hint = did_you_mean(key, _LINK_KEYS) or f" Its keys are {', '.join(sorted(_LINK_KEYS))}."
            raise InputError(f'{link.places[key]}: a connection has no key "{key}".{hint}')
        targets = link.get("to") if isinstance(link.get("to"), list) else [link.get("to")]
        if not targets or not all(isinstance(target, str) for target in targets):
            raise InputError(f'{link.place_of("to")}: a connection needs "to": an input or a list of them.')
        for target in map(str, targets):
            if target in links:
                raise InputError(
                    f'{link.places["to"]}: "{target}" is already connected at {links.places[target]}.'
                )
            links.put(target, link.copy(), link.place)
            links[target]["to"] = target
    return links


def flat(table: Table, depth: int = 99, leaf: tuple[str, ...] = INPUT_SOURCES) -> Table:
    """Nested keys joined by dots, down to `depth` parts or to a table that has one of the `leaf` keys."""

    def entries(node: Table, prefix: str) -> Iterator[tuple[str, Any, str]]:
        for key, value in node.items():
            name = prefix + key
            is_path = name.startswith(("metrics.", "signals."))
            is_whole = name.startswith("components.") and name.split(".")[2:] == ["system"]
            if isinstance(value, Table) and value and not is_whole and name.count(".") + 1 < depth:  # noqa: SIM102
                if not value.keys() & leaf or (leaf is INPUT_SOURCES and (is_path or "." not in name)):
                    yield from entries(value, f"{name}.")
                    continue
            yield name, value, node.places[key]

    flat = Table(table.place)
    for name, value, place in entries(table, ""):
        flat.put(name, value, place)
    return flat
