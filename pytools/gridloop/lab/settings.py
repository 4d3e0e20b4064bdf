"""A study's `[compare]` and `[calibrate]` tables, with a call's options laid over them."""

from collections.abc import Mapping
from typing import Any

from gridloop.documents.document import Table
from gridloop.documents.fields import Section, validated
from gridloop.documents.python_data import captured
from gridloop.errors import InputError, did_you_mean
from gridloop.study import Study
from gridloop.study.definition.lab_schema import CalibrateTable, CompareTable, by_signal


class Settings(Section):
    """Both tables, checked."""

    compare: CompareTable
    calibrate: CalibrateTable


def _place(key: str) -> str:
    return "--fit" if key == "parameters" else f"--{key.replace('_', '-')}"


def _mapped(entries: Table, changes: Mapping[str, Any]) -> Table:
    """A change with a column replaces the signal's entry; one without adds to it."""
    for signal, change in by_signal(changes).items():
        if isinstance(change, Mapping) and "column" not in change:
            if signal not in entries:
                hint = did_you_mean(signal, entries) or f" Add --map {signal}=COLUMN."
                raise InputError(
                    f'{_place(next(iter(change), "map"))}: "{signal}" is not mapped to a column.{hint}'
                )
            entry = entries[signal]
            change = {**({"column": entry} if isinstance(entry, str) else entry), **change}
        entries.put(signal, change, f"--map {signal}")
    return entries


def laid_over(study: Study, options: Mapping[str, Any]) -> Table:
    """The two tables as a study file would hold them. Options that are None change nothing."""
    document = study.base.document
    tables = Table(document.place)
    for name, named_entries in (("compare", "map"), ("calibrate", "parameters")):
        table = document.get(name, Table(document.place)).copy()
        table.put(named_entries, by_signal(table.get(named_entries, {})), table.place_of(named_entries))
        tables.put(name, table, table.place)
    for key, value in options.items():
        value = captured(value, _place(key), (key,))
        table = tables["calibrate" if key in CalibrateTable.model_fields else "compare"]
        if key == "map":
            table[key] = _mapped(table[key], value or {})
        elif key == "offset" and value == "auto":
            table.pop(key, None)
        elif value is not None:
            table.put(key, list(value) if isinstance(value, tuple) else value, _place(key))
    return tables


def checked(tables: Table, study: Study) -> Settings:
    """Raises for the first mistake, with its line or its option."""
    return validated(Settings, tables, study.base.value)
