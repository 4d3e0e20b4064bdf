"""Plain data written as TOML."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from gridloop.documents.document import Keys
from gridloop.errors import InputError


def toml_text(content: Mapping[str, Any], place: str) -> str:
    """The file that holds `content`. Raises, with its key, for a value that TOML has nothing like."""
    _check(content, (), place)
    return "\n".join(_lines(content)) + "\n"


def _check(value: Any, keys: Keys, place: str) -> None:
    if isinstance(value, Mapping | list):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            _check(item, (*keys, key), place)
    elif not isinstance(value, str | int | float) or (
        isinstance(value, str) and re.search("[\ud800-\udfff]", value)
    ):
        kind = "function" if callable(value) else type(value).__name__
        what = "text that is not Unicode" if isinstance(value, str) else f"a Python {kind}"
        raise InputError(f"{place}: {'.'.join(map(str, keys))} cannot be saved: a file cannot hold {what}.")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(key)} = {_value(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return (
        repr(value)
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    )


def _lines(table: Mapping[str, Any], keys: tuple[str, ...] = ()) -> Iterator[str]:
    """TOML with a header for each table down to a component's parameters, and inline tables below that."""

    def has_header(key: str, value: Any) -> bool:
        is_named_table = len(keys) == 1 and keys[0] not in ("inputs", "signals")
        return isinstance(value, Mapping) and (not keys or is_named_table or key == "parameters")

    def is_repeated(value: Any) -> bool:
        return not keys and isinstance(value, list) and bool(value) and isinstance(value[0], Mapping)

    plain = {
        key: value for key, value in table.items() if not has_header(key, value) and not is_repeated(value)
    }
    if keys and (plain or not table):
        yield f"\n[{'.'.join(map(_key, keys))}]"
    yield from (f"{_key(key)} = {_value(value)}" for key, value in plain.items())
    for key, value in table.items():
        if has_header(key, value):
            yield from _lines(value, (*keys, key))
        for entry in value if is_repeated(value) else ():
            yield f"\n[[{_key(key)}]]"
            yield from (f"{_key(name)} = {_value(item)}" for name, item in entry.items())
