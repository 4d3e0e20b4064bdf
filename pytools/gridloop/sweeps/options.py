"""The arguments of a sweep, from the command line or Python, laid over the study's `[sweep]` table."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gridloop.documents.document import Table, parse_value, table_of
from gridloop.documents.formula import parse
from gridloop.documents.python_data import captured
from gridloop.errors import InputError
from gridloop.study import Study
from gridloop.study.definition.references import check_references

_FORMS = "LO:HI:N, LO:HI:N:log, LO:HI, a list such as 1,2,5, or a formula of other varied keys"


def with_sweep(study: Study, vary: Mapping[str, Any] | None, keys: Mapping[str, Any]) -> Study:
    """`study` with these `keys` of `[sweep]` set. `vary` or `cases` replace the table's points."""
    study = replace(study, document=with_sweep_table(study.document, vary, keys))
    check_references(list(study.cases.values()))
    return study


def with_sweep_table(document: Table, vary: Mapping[str, Any] | None, keys: Mapping[str, Any]) -> Table:
    """As `with_sweep`, for the document of a study or a specification."""
    document, keys = document.copy(), {key: value for key, value in keys.items() if value is not None}
    table = document["sweep"].copy() if "sweep" in document else Table(document.place)
    if vary or "cases" in keys:
        for key in ("vary", "cases", "marks", "method", "samples"):
            table.pop(key, None)
    if keys.get("method") == "grid":
        table.pop("samples", None)
    for key, value in keys.items():
        table.put(key, captured(value, f"--{key}", (key,)), f"--{key}")
    if vary:
        table.put("vary", Table("--vary"), "--vary")
        for key, entry in vary.items():
            place = f"--vary {key}={entry}" if isinstance(entry, str) else f"--vary {key}"
            entry = _parsed(entry, vary, place) if isinstance(entry, str) else entry
            table["vary"].put(key, table_of(entry, place) if isinstance(entry, Mapping) else entry, place)
    document.put("sweep", table, table.place)
    return document


def _parsed(text: str, varied: Mapping[str, Any], place: str) -> Any:
    """What `--vary KEY=text` means, in the terms of `[sweep.vary]`."""
    with suppress(InputError):
        if text.startswith("=") or varied.keys() & parse(text).names:
            return f"={text.removeprefix('=')}"
    if text.startswith(("[", "{")):
        return parse_value(text, place)
    if re.fullmatch(r"-?\d[\d.]{0,20} *(\.\.|-|to) *-?\d[\d.]*", text):
        raise InputError(f"{place}: write {_FORMS}.")
    if ":" not in text:
        return [parse_value(item.strip(), place) for item in text.split(",") if item.strip()]
    parts = [part.strip() for part in text.split(":")]
    scale = {"log": bool(parts.pop())} if parts[-1] == "log" else {}
    try:
        entry = dict(zip(("min", "max", "count")[: max(2, len(parts))], map(float, parts), strict=True))
    except ValueError:
        raise InputError(f"{place}: write {_FORMS}.") from None
    if "count" in entry and (entry["min"] >= entry["max"] or entry["count"] % 1):
        raise InputError(
            f"{place}: write LO:HI:N, not START:STEP:STOP, with LO below HI and a whole number N of values."
        )
    return entry | scale
