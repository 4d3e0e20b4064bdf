"""Write the manual's tables of keys and of metrics from the source: `python docs/generators/key_tables.py`.

A page holds each table between `<!-- generated: NAME -->` and `<!-- end -->`, with a name of `tables`.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from pydantic.fields import FieldInfo

from gridloop.documents.fields import Key, Section
from gridloop.study.definition import lab_schema, schema
from gridloop.study.definition.reader_schema import ReaderKeys
from gridloop.study.definition.sweep_schema import SweepTable
from gridloop.study.metrics.kinds import KINDS
from gridloop.synthesis import schema as design

DOCS = Path(__file__).resolve().parents[1]
MARKED = re.compile(r"(<!-- generated: (.+) -->\n)(?s:.*?)(<!-- end -->)")


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "|" + "".join(" " + cell.replace("|", "\\|") + " |" if cell else " |" for cell in cells) + "\n"

    return line(header) + "|---" * len(header) + "|\n" + "".join(map(line, rows))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "needed"
    match value := field.get_default(call_default_factory=True):
        case bool():
            return f"`{str(value).lower()}`"
        case int() | float():
            return f"{value:g}".replace("e-0", "e-")
    return f'`"{value}"`' if value else ""


def keys(
    section: type[Section], *columns: str, first: str = "Key", top: str = "", last_row: Sequence[str] = ()
) -> str:
    """A row for each `Key` of a section, from the keys named in `top` on. Inherited ones are left out."""
    declared, groups = section.declared(), dict[Key, dict[str, FieldInfo]]()
    for name in [*top.split(), *section.__annotations__]:
        if name not in declared:
            raise TypeError(f"{section.__name__}.{name} needs a Key, which gives its row of the manual.")
        field = section.model_fields[name]
        groups.setdefault(declared[name], {})[field.alias or name] = field
    rows = []
    for key, fields in groups.items():
        default = key.default or ", ".join(filter(None, map(_default, fields.values())))
        cells = {
            **dict.fromkeys(("Meaning", "Needed when"), key.meaning.replace("{default}", default)),
            **dict.fromkeys(("Flag", "Option"), key.flag),
            "Default": default,
            "Example": key.example,
        }
        rows.append([_names(fields), *(cells[column] for column in columns)])
    return _table([first, *columns], [*rows, last_row] if last_row else rows)


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def tables() -> dict[str, str]:
    """Each table, by the name in its marker."""
    reader = "[Options of the reader](recordings.md), for a file that leaves them open"
    return {
        "top level": keys(schema.Definition, "Meaning"),
        "simulation": keys(schema.SimulationTable, "Default", "Meaning", top="step"),
        "components": keys(schema.ComponentTable, "Default", "Meaning", top="model source fmu parameters"),
        "connections": keys(schema.ConnectionTable, "Default", "Meaning"),
        "inputs": keys(schema.InputTable, "Meaning", last_row=[_names(ReaderKeys.model_fields), reader]),
        "signals": keys(schema.SignalTable, "Meaning"),
        "metrics": keys(schema.MetricTable, "Meaning", top="kind signal window reference"),
        "kinds": _table(["Kind", "Value"], ([f"`{name}`", kind.meaning] for name, kind in KINDS.items())),
        "expect": keys(schema.Bounds, "Meaning"),
        "published": keys(schema.Figure, "Meaning"),
        "expectations": keys(schema.ExpectationTable, "Meaning"),
        "plots": keys(schema.PlotTable, "Meaning", top="signals desired labels"),
        "sweep": keys(SweepTable, "Option", "Meaning"),
        "reader": keys(ReaderKeys, "Needed when", "Example", first="Option"),
        "compare": keys(lab_schema.CompareTable, "Flag", "Meaning", "Default"),
        "map": keys(lab_schema.MapTable, "Flag", "Meaning"),
        "calibrate": keys(
            lab_schema.CalibrateTable, "Flag", "Meaning", "Default", first="Key of `[calibrate]`"
        ),
        "specification": keys(design.Definition, "Meaning", first="Top level", top="sample_period package"),
        "desired": keys(design.DesiredTable, "Default", "Meaning"),
        "devices": keys(design.DeviceTable, "Meaning", first="`[devices.NAME]`", top="model"),
        "channels": keys(design.ChannelTable, "Default", "Meaning", first="`[devices.NAME.p]`, `.q`"),
    }


def pages() -> dict[Path, str]:
    """Each page that holds a table, as it should be."""
    written = tables()
    texts = {page: page.read_text(encoding="utf-8") for page in sorted(DOCS.glob("*.md"))}
    # Without the empty line, some readers of Markdown take the closing marker for a row.
    return {
        page: MARKED.sub(lambda found: f"{found[1]}\n{written[found[2]]}\n{found[3]}", text)
        for page, text in texts.items()
        if MARKED.search(text)
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8", newline="\n")
