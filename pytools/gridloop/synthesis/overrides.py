"""How `--set` and a sweep change a specification: by a constant's name, or by a path into the file."""

from collections.abc import Mapping
from typing import Any

from gridloop.documents.document import Table, table_of, texts
from gridloop.documents.fields import computed, is_formula
from gridloop.documents.formula import parse
from gridloop.documents.python_data import captured
from gridloop.documents.wording import spelt
from gridloop.errors import InputError, did_you_mean
from gridloop.synthesis.schema import Definition
from gridloop.synthesis.specification import MAX_CHAIN, Specification

# Below these tables a name may hold dots itself, as the parameter `pid.k` does.
_NAMED_BY_THE_MODEL = ("parameters", "inputs", "limits", "noise")


def with_values(spec: Specification, values: Mapping[str, Any], place: str = "values") -> Specification:
    """The specification with all these values at once, since shares must add up. A Table has its places."""
    given = values if isinstance(values, Table) else table_of(captured(dict(values), place), place)
    # The earlier ones are set again, so that their formulas follow.
    document, overrides = spec.document, spec.overrides.copy()
    for key, value in given.items():
        overrides.put(key, value, given.places[key])
    for key, value in _worked_out(spec, overrides).items():
        place = overrides.places[key]
        document = _with_item(document, path_of(spec, key, place), value, place)
    return Specification.of(spec.path, document, overrides)


def declared(spec: Specification) -> Specification:
    """The specification with its overrides in its description, which the report and the package show."""
    if not spec.overrides:
        return spec
    values = ", ".join(f"{key} = {spelt(value)}" for key, value in spec.overrides.items())
    words = f"{spec.definition.description}\n\nSet in place of the values in {spec.path.name}: {values}."
    document = _with_item(spec.document, ("description",), words.strip(), spec.place())
    return Specification.of(spec.path, document, spec.overrides)


def value_of(spec: Specification, key: str, values: Mapping[str, Any] | None = None) -> Any:
    """What a constant or a path comes to, with these `values` in place of the file's."""
    pending: list[str] = []

    def value(key: str) -> Any:
        if key in pending or len(pending) > MAX_CHAIN:
            raise InputError(f"{' → '.join([*pending, key])}: these formulas depend on each other.")
        pending.append(key)
        try:
            found = values[key] if values and key in values else _written(spec, key)
            is_constant = key.removeprefix("constants.") in spec.definition.constants
            return computed(f"={found}" if is_constant and not is_formula(found) else found, value)
        finally:
            pending.pop()

    return value(key)


def _worked_out(spec: Specification, values: Table) -> dict[str, Any]:
    """The values, with numbers for those formulas that read a path, which the file's own cannot."""
    done = dict(values)
    for key, given in values.items():
        try:
            if is_formula(given) and any("." in name for name in parse(given).names):
                done[key] = value_of(spec, key, values)
        except InputError as error:
            raise InputError(f"{values.places[key]}: {error}") from error
    return done


def check_key(spec: Specification, key: str, place: str) -> None:
    """Refuse a key that no value would suit."""
    document = _with_item(spec.document, path_of(spec, key, place), 1.0, place)
    try:
        Specification.of(spec.path, document, spec.overrides)
    except InputError as error:
        if " has no key " in str(error):
            raise


def path_of(spec: Specification, key: str, place: str) -> tuple[str, ...]:
    """The keys, from the top of the file, of the item that `key` names."""
    head, *rest = key.split(".")
    constants, devices = spec.definition.constants, spec.definition.devices
    if (name := key.removeprefix("constants.")) in constants:
        if not any(name in _words(text) for text in _formulas(spec.document)):
            raise InputError(f'{place}: nothing reads the constant "{name}".')
        return ("constants", name)
    if head not in Definition.model_fields or head in ("constants", "sweep"):
        paths = [*constants, *_paths(spec.document)]
        meant = next((path for path in paths if path.endswith(f".{key}")), name)
        hint = did_you_mean(meant, paths) or " A key is a constant, or a path such as devices.NAME.p.tau."
        raise InputError(f'{place}: the specification has no constant or key "{key}".{hint}')
    if head == "devices" and rest and rest[0] not in devices:
        hint = did_you_mean(rest[0], devices) or f" Its devices are {', '.join(devices)}."
        raise InputError(f'{place}: the specification has no device "{rest[0]}".{hint}')
    cut = next((n + 1 for n, part in enumerate(rest[:-1]) if n and part in _NAMED_BY_THE_MODEL), None)
    return (head, *rest) if cut is None else (head, *rest[:cut], ".".join(rest[cut:]))


def _formulas(document: Table) -> list[str]:
    return list(texts([document.get(key) for key in document if key not in ("title", "description")]))


def _words(text: str) -> list[str]:
    return "".join(letter if letter.isalnum() or letter == "_" else " " for letter in text).split()


def _paths(table: Table, prefix: str = "") -> list[str]:
    return [
        path
        for key, value in table.items()
        if prefix or key not in ("constants", "sweep")
        for path in (_paths(value, f"{prefix}{key}.") if isinstance(value, Table) else [prefix + key])
    ]


def _written(spec: Specification, key: str) -> Any:
    if (name := key.removeprefix("constants.")) in spec.definition.constants:
        return spec.document["constants"][name]
    item: Any = spec.document
    for part in path_of(spec, key, "in the formula"):
        if not isinstance(item, dict) or part not in item:
            raise InputError(f'the specification gives "{key}" no value.')
        item = item[part]
    return item


def _with_item(table: Table, path: tuple[str, ...], value: Any, place: str) -> Table:
    """A copy. A table as the value replaces only the keys that it has."""
    changed, key = table.copy(), path[0]
    inner = table.get(key, Table(place))
    if path[1:] and not isinstance(inner, Table):
        raise InputError(f'{place}: "{key}" is a value, not a table with the key "{path[1]}".')
    if path[1:]:
        changed.put(key, _with_item(inner, path[1:], value, place), table.places.get(key, place))
    elif isinstance(value, dict) and value and isinstance(inner, Table):
        for name, item in value.items():
            changed = _with_item(changed, (key, name), item, place)
    else:
        changed.put(key, table_of(value, place) if isinstance(value, dict) else value, place)
    return changed
